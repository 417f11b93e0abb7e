"""The lab's instruments file: each instrument's uncertainties and calibration, stated once for all campaigns."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any

from colburn.base import limits
from colburn.base.errors import InputError, KeyPath, Problem
from colburn.base.files import path_for_message, relative_path
from colburn.base.findings import Finding, Severity
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.dates import DateRange, parse_last_date
from colburn.campaign.key_lines import find_key_lines
from colburn.campaign.keys import InputEntry, Uncertainties
from colburn.campaign.loading import CampaignFile, parse_toml, validate_keys
from colburn.campaign.value_types import Text
from colburn.sheets.encoding import as_utf8, read_bytes

_KEY_ALIASES = {
    "serial": ("serial_number", "serial_no", "sn"),
    "certificate": ("certificate_number", "certificate_no", "calibration_certificate", "cert"),
    "due": ("due_date", "calibration_due", "calibration_due_date", "cal_due", "next_calibration", "expires"),
    "description": ("model", "type"),
}
_PARENT_TABLES = ("instruments", "instrument")  # as in [instruments.logger], which means the same as [logger]
_SYSTEMATIC_KEYS = ("systematic", "accuracy")
_DATE_ADVICE = "Write it as year-month-day, such as 2026-03-04."


class Instrument(Uncertainties):
    """One table of the instruments file. ``due`` is the date on which the next calibration is due."""

    description: Text | None = None
    serial: Text | None = None
    certificate: Text | None = None
    due: Text | None = None
    notes: Text | None = None


@dataclass(frozen=True, kw_only=True)
class _InstrumentsFile:
    """The file's path as messages show it, and the line of each of its keys."""

    display_path: str = ""
    key_lines: Mapping[KeyPath, int] = field(default_factory=dict)

    @property
    def file_name(self) -> str:
        """Return the name without its folder. Findings are stored, so they must not depend on the working folder."""
        return PurePath(self.display_path).name

    def problem(self, cause: str, instrument: str, key: str = "") -> Problem:
        line = self._find_line(instrument, key)
        return Problem(f"instrument {quoted(instrument)}: {cause}", self.display_path, line)

    def _find_line(self, instrument: str, key: str) -> int | None:
        """Return the line of an instrument's key, or else the line on which the instrument begins."""
        for table in ((instrument,), *((parent, instrument) for parent in _PARENT_TABLES)):
            if table not in self.key_lines:
                continue
            for path, line in self.key_lines.items():
                if path[:-1] == table and _standard_key(str(path[-1])) == key:
                    return line
            return self.key_lines[table]
        return None


@dataclass(frozen=True, kw_only=True)
class Instruments:
    """What a campaign takes from the instruments file.

    Attributes
    ----------
    used
        The instruments of the file that the campaign names.
    inputs
        For each instrument that the campaign names, the inputs that it measures.
    files
        The checksum of the instruments file, by its path.
    findings
        The warnings and notes about calibration dates.
    file
        The path and the lines of the instruments file.
    tolerance_origins
        For the key of each tolerance that was copied from the file, the name of the instrument.
    """

    used: dict[str, Instrument] = field(default_factory=dict)
    inputs: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    file: _InstrumentsFile = _InstrumentsFile()
    tolerance_origins: dict[KeyPath, str] = field(default_factory=dict)

    def add_locations(self, error: InputError) -> InputError:
        """Give each problem with a tolerance that came from the instruments file its line in that file."""
        return InputError(map(self._add_location, error.problems))

    def _add_location(self, problem: Problem) -> Problem:
        if problem.file or problem.key not in self.tolerance_origins:
            return problem
        _, input_name, key = problem.key
        cause = f"{key}, for {input_name}: {problem.reason}"
        return self.file.problem(cause, self.tolerance_origins[problem.key], str(key))


def apply_instruments_file(campaign_file: CampaignFile) -> tuple[CampaignFile, Instruments]:
    """Return the campaign with its instruments' tolerances copied into its inputs, and those instruments."""
    campaign = campaign_file.campaign
    if campaign.instruments is None:
        return campaign_file, Instruments()
    path = campaign_file.folder / campaign.instruments.replace("\\", "/")
    data, digest = _read_file(path, campaign_file)
    file, listed = _parse_instruments(data, path_for_message(path))

    inputs_by_instrument = _inputs_by_instrument(campaign.inputs)
    if problems := list(_conflicts(campaign.inputs, inputs_by_instrument, listed, file)):
        raise campaign_file.add_locations(InputError(problems))

    used = {name: listed[name] for name in inputs_by_instrument if name in listed}
    entries, tolerance_origins = _copy_tolerances(campaign.inputs, inputs_by_instrument, used)
    findings = [
        *_unlisted_instrument_notes(inputs_by_instrument, listed, file),
        *_check_due_dates(used, campaign.report.tested, file),
    ]
    instruments = Instruments(
        used=used,
        inputs=inputs_by_instrument,
        files={relative_path(path, campaign_file.folder): digest},
        findings=findings,
        file=file,
        tolerance_origins=tolerance_origins,
    )
    return replace(campaign_file, campaign=campaign.model_copy(update={"inputs": entries})), instruments


def _read_file(path: Path, campaign_file: CampaignFile) -> tuple[bytes, str]:
    """Return the file's bytes and checksum, or refuse the campaign's key ``instruments``."""
    try:
        return read_bytes(path, limits.CAMPAIGN_BYTES)
    except InputError as error:
        cause = error.problems[0].reason
    except ValueError:
        cause = "this is not a valid file name."
    message = (
        f"{quoted(campaign_file.campaign.instruments)}: {cause} The path is relative to the campaign file's folder."
    )
    raise campaign_file.add_locations(InputError(message, key=("instruments",)))


def _inputs_by_instrument(entries: Mapping[str, InputEntry]) -> dict[str, list[str]]:
    inputs: dict[str, list[str]] = {}
    for input_name, entry in entries.items():
        if entry.instrument:
            inputs.setdefault(entry.instrument, []).append(input_name)
    return inputs


def _copy_tolerances(
    entries: Mapping[str, InputEntry], inputs_by_instrument: Mapping[str, list[str]], used: Mapping[str, Instrument]
) -> tuple[dict[str, InputEntry], dict[KeyPath, str]]:
    """Return the input entries with their instruments' tolerances filled in, and the origin of each such tolerance."""
    updated_entries = dict(entries)
    origins: dict[KeyPath, str] = {}
    for name, instrument in used.items():
        input_names = inputs_by_instrument[name]
        has_systematic_error = instrument.has_systematic_uncertainty or any(
            entries[input_name].has_systematic_uncertainty for input_name in input_names
        )
        for input_name in input_names:
            updates = _tolerances_to_copy(entries[input_name], instrument)
            origins |= {("inputs", input_name, key): name for key in updates}
            if not has_systematic_error:
                updates["instrument"] = None  # the inputs have no error to share
            updated_entries[input_name] = entries[input_name].model_copy(update=updates)
    return updated_entries, origins


def _tolerances_to_copy(entry: InputEntry, instrument: Instrument) -> dict[str, Any]:
    """Return the instrument's tolerances that the input does not state itself.

    An input's own ``random`` is kept, since scatter comes from the rig as well as from the instrument.
    """
    tolerances = {}
    for key in ("random", *_SYSTEMATIC_KEYS):
        tolerance = getattr(instrument, key)
        if tolerance is not None and getattr(entry, key) is None:
            tolerances[key] = tolerance
    return tolerances


def _standard_key(key: str) -> str:
    """Return the standard name of a key: "Serial number" gives "serial"."""
    normalised = re.sub(r"[ -]", "_", key.lower())
    for standard_key, aliases in _KEY_ALIASES.items():
        if normalised in aliases:
            return standard_key
    return normalised


def _parse_instruments(data: bytes, display_path: str) -> tuple[_InstrumentsFile, dict[str, Instrument]]:
    """Return the file and all of its instruments, or refuse the file."""
    try:
        text = as_utf8(data)[0].decode("utf-8")
        content = parse_toml(text)
    except InputError as error:
        raise InputError(replace(problem, file=display_path) for problem in error.problems) from None
    file = _InstrumentsFile(display_path=display_path, key_lines=find_key_lines(text))
    listed: dict[str, Instrument] = {}
    problems = []
    for name, table in _instrument_tables(content):
        if name in listed:
            problems.append(file.problem("it is in the file twice. Keep one.", name))
        try:
            listed[name] = _validate_instrument(table)
        except InputError as error:
            for problem in error.problems:
                key = str(problem.key[0]) if problem.key else ""
                problems.append(file.problem(problem.cause, name, key))
    if problems:
        raise InputError(problems)
    return file, listed


def _instrument_tables(content: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield each instrument's name and table, whether it is written as [logger] or as [instruments.logger]."""
    for name, table in content.items():
        holds_only_tables = isinstance(table, dict) and all(isinstance(value, dict) for value in table.values())
        if name in _PARENT_TABLES and holds_only_tables:
            yield from table.items()
        else:
            yield name, table


def _validate_instrument(table: Any) -> Instrument:
    if not isinstance(table, dict):
        raise InputError('give each instrument a table of its own, under a line such as  ["tunnel anemometer"].')
    spellings_by_key: dict[str, list[str]] = {}
    for key in table:
        spellings_by_key.setdefault(_standard_key(key), []).append(key)
    for key, spellings in spellings_by_key.items():
        if len(spellings) > 1:
            raise InputError(f"it is given twice, since {join_words(spellings)} mean the same. Keep one.", key=(key,))
    return validate_keys(Instrument, {_standard_key(key): value for key, value in table.items()})


def _conflicts(
    entries: Mapping[str, InputEntry],
    inputs_by_instrument: Mapping[str, list[str]],
    listed: Mapping[str, Instrument],
    file: _InstrumentsFile,
) -> Iterator[Problem]:
    """Yield a problem where an instrument is defined in neither file, or where the two files disagree about it."""
    for name, input_names in inputs_by_instrument.items():
        inputs_with_systematic = [
            input_name for input_name in input_names if entries[input_name].has_systematic_uncertainty
        ]
        if name not in listed:
            if not inputs_with_systematic:
                yield Problem(
                    f"the instrument {quoted(name)} is not in {file.display_path}.{_suggest_instrument(name, listed)}",
                    key=("inputs", input_names[0]),
                )
            continue
        if not listed[name].has_systematic_uncertainty:
            continue
        for input_name in inputs_with_systematic:
            if any(getattr(entries[input_name], key) != getattr(listed[name], key) for key in _SYSTEMATIC_KEYS):
                yield Problem(
                    f"this input and {file.display_path} state different errors for the "
                    f"instrument {quoted(name)}. Remove accuracy and systematic from one of them.",
                    key=("inputs", input_name),
                )


def _suggest_instrument(name: str, listed: Mapping[str, Instrument]) -> str:
    """Return a sentence, with a leading space, that suggests a similar name or lists the file's instruments."""
    if suggestion := did_you_mean(name, listed):
        return suggestion
    if not listed:
        return " That file has no instruments."
    return f" That file has {join_words([quoted(listed_name) for listed_name in listed])}."


def _calibration_finding(severity: Severity, statement: str, remedy: str) -> Finding:
    return Finding("calibration-due", severity, statement, remedy)


def _unlisted_instrument_notes(
    names: Iterable[str], listed: Mapping[str, Instrument], file: _InstrumentsFile
) -> Iterator[Finding]:
    for name in names:
        if name not in listed:
            yield _calibration_finding(
                "note",
                f"The instrument {quoted(name)} is not in {file.file_name}, so its calibration was not checked.",
                did_you_mean(name, listed).strip() or "To have it checked, add it to that file.",
            )


def _check_due_dates(
    used: Mapping[str, Instrument], test_date_text: str | None, file: _InstrumentsFile
) -> Iterator[Finding]:
    """Compare the date of the test with each instrument's due date. A test on the due date itself is not overdue."""
    due_dates: dict[str, DateRange] = {}
    for name, instrument in used.items():
        if not instrument.due:
            continue
        if due_date := parse_last_date(instrument.due):
            due_dates[name] = due_date
        else:
            yield _unreadable_due_date_warning(name, instrument.due, file)
    if not due_dates:
        return
    if not test_date_text:
        yield _calibration_finding(
            "note",
            "The instruments' due dates were not checked.",
            'Give the test date with  tested = "..."  under [report].',
        )
        return
    test_date = parse_last_date(test_date_text)
    if test_date is None:
        yield _calibration_finding(
            "warning",
            f"The date of the test, {quoted(test_date_text)}, cannot be read, so the instruments' due dates were not "
            "checked.",
            _DATE_ADVICE,
        )
        return
    for name, due_date in due_dates.items():
        dates = (
            f"The calibration of {quoted(name)} was due on {used[name].due}, and the test is dated {test_date_text}."
        )
        if test_date.earliest > due_date.latest:
            yield _calibration_finding(
                "warning", f"{dates} It was overdue, so its stated uncertainty may not be valid.", "Have it checked."
            )
        elif test_date.latest > due_date.earliest:
            yield _calibration_finding(
                "warning", f"{dates} A date is ambiguous, so the calibration may have been overdue.", _DATE_ADVICE
            )


def _unreadable_due_date_warning(name: str, due_text: str, file: _InstrumentsFile) -> Finding:
    cause = f"its due date, {quoted(due_text)}, cannot be read, so its calibration was not checked."
    problem = replace(file.problem(cause, name, "due"), file=file.file_name)
    return _calibration_finding("warning", str(problem), _DATE_ADVICE)
