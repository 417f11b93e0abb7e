"""The lab's instruments file: each instrument's errors and calibration, stated once for every campaign."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import relative_name, shown_name
from colburn.base.findings import Finding, Severity
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.dates import last_day
from colburn.campaign.keys import InputEntry, Uncertainties
from colburn.campaign.loading import CampaignFile, parse_toml, validated
from colburn.campaign.value_types import Text
from colburn.sheets.encoding import as_utf8, read_bytes

_OTHER_NAMES = {
    "serial": ("serial_number", "serial_no", "sn"),
    "certificate": ("certificate_number", "certificate_no", "calibration_certificate", "cert"),
    "due": ("due_date", "calibration_due", "calibration_due_date", "cal_due", "next_calibration", "expires"),
    "description": ("model", "type"),
}
_USUAL_NAME = {other: usual for usual, others in _OTHER_NAMES.items() for other in others}
_PREFIXES = ("instruments", "instrument")
_CALIBRATION = ("systematic", "accuracy")
_ISO = "Write it as year-month-day, such as 2026-03-04."


class Instrument(Uncertainties):
    description: Text | None = None
    serial: Text | None = None
    certificate: Text | None = None
    due: Text | None = None
    notes: Text | None = None


@dataclass(frozen=True, kw_only=True)
class _Listing:
    """The file's text, in which to find the line of an instrument or of one of its keys."""

    name: str = ""
    text: str = ""

    @property
    def file_name(self) -> str:
        """For findings, which are stored and must not depend on the working folder."""
        return PurePath(self.name).name

    def problem(self, cause: str, instrument: str, key: str = "") -> Problem:
        return Problem(f"instrument {quoted(instrument)}: {cause}", self.name, self._line(instrument, key))

    def _line(self, instrument: str, key: str) -> int | None:
        named = re.compile(rf"""\s*\[?\s*(instruments?\s*\.\s*)?["']?{re.escape(instrument)}["']?\s*[\]=.]""")
        start = None
        for number, line in enumerate(self.text.split("\n"), start=1):
            if start is None:
                start = number if named.match(line) else None
            elif line.lstrip().startswith("["):
                break
            elif key and _usual(line.partition("=")[0].strip(" \t\"'")) == _usual(key):
                return number
        return start


@dataclass(frozen=True, kw_only=True)
class Instruments:
    """Those that a campaign uses. ``inputs`` has the inputs that each serves, and ``files`` the file's digest."""

    used: dict[str, Instrument] = field(default_factory=dict)
    inputs: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    listing: _Listing = _Listing()
    taken: dict[tuple[str, str], str] = field(default_factory=dict)  # an input and a key -> the instrument it is from

    def placed(self, error: InputError) -> InputError:
        """An amount that is refused, and came from the instruments file, is to be mended there."""
        return InputError(map(self._place, error.problems))

    def _place(self, problem: Problem) -> Problem:
        for (name, key), instrument in self.taken.items():
            start = f"[inputs] {name}: {key}: "
            if not problem.file and problem.cause.startswith(start):
                return self.listing.problem(f"{key}, for {name}: {problem.cause.removeprefix(start)}", instrument, key)
        return problem


def with_instruments(file: CampaignFile) -> tuple[CampaignFile, Instruments]:
    """The campaign with its instruments' errors written into its inputs, and those instruments."""
    campaign = file.campaign
    if campaign.instruments is None:
        return file, Instruments()
    path = file.folder / campaign.instruments.replace("\\", "/")
    try:
        data, digest = read_bytes(path, limits.CAMPAIGN_BYTES)
    except (InputError, ValueError) as error:
        cause = error.problems[0].cause if isinstance(error, InputError) else "this is no file's name."
        advice = "The path is taken from the campaign file's folder."
        raise file.placed(InputError(f"instruments = {quoted(campaign.instruments)}: {cause} {advice}")) from None
    source, known = _read(data, shown_name(path))

    inputs: dict[str, list[str]] = {}
    for name, entry in campaign.inputs.items():
        if entry.instrument:
            inputs.setdefault(entry.instrument, []).append(name)
    if problems := list(_disagreements(campaign.inputs, inputs, known, source)):
        raise file.placed(InputError(problems))

    used = {name: known[name] for name in inputs if name in known}
    entries = dict(campaign.inputs)
    taken: dict[tuple[str, str], str] = {}
    for name, instrument in used.items():
        is_shared = instrument.is_calibrated or any(entries[served].is_calibrated for served in inputs[name])
        for served in inputs[name]:
            amounts = _amounts_for(entries[served], instrument)
            taken |= {(served, key): name for key in amounts}
            entries[served] = entries[served].model_copy(update=amounts | {"instrument": name if is_shared else None})
    findings = [*_unlisted(inputs, known, source), *_calibration(used, campaign.report.tested, source)]
    return replace(file, campaign=campaign.model_copy(update={"inputs": entries})), Instruments(
        used=used,
        inputs=inputs,
        files={relative_name(path, file.folder): digest},
        findings=findings,
        listing=source,
        taken=taken,
    )


def _amounts_for(entry: InputEntry, instrument: Instrument) -> dict[str, Any]:
    """An input's own random error stands, since scatter comes from the rig as well as from the instrument."""
    offered = {key: getattr(instrument, key) for key in ("random", *_CALIBRATION)}
    return {key: amount for key, amount in offered.items() if amount is not None and getattr(entry, key) is None}


def _usual(key: str) -> str:
    plain = re.sub(r"[ -]", "_", key.lower())
    return _USUAL_NAME.get(plain, plain)


def _read(data: bytes, name: str) -> tuple[_Listing, dict[str, Instrument]]:
    try:
        source = _Listing(name=name, text=as_utf8(data)[0].decode("utf-8"))
        parsed = parse_toml(source.text)
    except InputError as error:
        raise InputError(replace(problem, file=name) for problem in error.problems) from None
    known: dict[str, Instrument] = {}
    problems = []
    for instrument, table in _tables(parsed):
        if instrument in known:
            problems.append(source.problem("it is in the file twice. Keep one.", instrument))
        try:
            known[instrument] = _instrument(table)
        except InputError as error:
            problems += [source.problem(one.cause, instrument, _key_at_fault(one, table)) for one in error.problems]
    if problems:
        raise InputError(problems)
    return source, known


def _tables(parsed: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, table in parsed.items():
        if name in _PREFIXES and isinstance(table, dict) and all(isinstance(one, dict) for one in table.values()):
            yield from table.items()
        else:
            yield name, table


def _instrument(table: Any) -> Instrument:
    if not isinstance(table, dict):
        raise InputError('give each instrument a table of its own, under a line such as  ["tunnel anemometer"].')
    for key in table:
        if len(alike := [other for other in table if _usual(other) == _usual(key)]) > 1:
            raise InputError(f"{_usual(key)} is given twice, since {join_words(alike)} mean the same. Keep one.")
    return validated(Instrument, {_usual(key): value for key, value in table.items()})


def _key_at_fault(problem: Problem, table: Any) -> str:
    keys = table if isinstance(table, dict) else ()
    return next((key for key in keys if re.match(rf"\[?{re.escape(_usual(key))}\b", problem.cause)), "")


def _disagreements(
    entries: Mapping[str, InputEntry],
    inputs: Mapping[str, list[str]],
    known: Mapping[str, Instrument],
    source: _Listing,
) -> Iterator[Problem]:
    for name, served in inputs.items():
        stating = [one for one in served if entries[one].is_calibrated]
        if name not in known and not stating:
            hint = did_you_mean(name, known) or f" It has {join_words([quoted(one) for one in known]) or 'none'}."
            yield Problem(f"[inputs] {served[0]}: the instrument {quoted(name)} is not in {source.name}.{hint}")
        for one in stating if name in known and known[name].is_calibrated else ():
            if any(getattr(entries[one], key) != getattr(known[name], key) for key in _CALIBRATION):
                yield Problem(
                    f"[inputs] {one}: this and {source.name} state different errors for the instrument {quoted(name)}. "
                    "Take accuracy and systematic out of one of them."
                )


def _finding(severity: Severity, message: str) -> Finding:
    return Finding(code="calibration-due", severity=severity, message=message)


def _unlisted(inputs: Mapping[str, list[str]], known: Mapping[str, Instrument], source: _Listing) -> Iterator[Finding]:
    for name in (name for name in inputs if name not in known):
        yield _finding(
            "note",
            f"The instrument {quoted(name)} is not in {source.file_name}, so its calibration was not checked."
            f"{did_you_mean(name, known)}",
        )


def _calibration(used: Mapping[str, Instrument], tested: str | None, source: _Listing) -> Iterator[Finding]:
    """A test on the due date itself is in time."""
    dues = {name: last_day(instrument.due) for name, instrument in used.items() if instrument.due}
    for name in (name for name, due in dues.items() if due is None):
        cause = f"its due date, {quoted(used[name].due)}, cannot be read, so its calibration was not checked. {_ISO}"
        yield _finding("warning", str(replace(source.problem(cause, name, "due"), file=source.file_name)))
    if not any(dues.values()):
        return
    if not tested:
        yield _finding("note", "The instruments' due dates were not checked. Give the date as tested, under [report].")
        return
    if (test := last_day(tested)) is None:
        yield _finding(
            "warning",
            f"The date of the test, {quoted(tested)}, cannot be read, so the instruments' due dates were not checked. "
            f"{_ISO}",
        )
        return
    for name, due in dues.items():
        dates = f"The calibration of {quoted(name)} was due on {used[name].due}, and the test is dated {tested}."
        if due and test.earliest > due.latest:
            yield _finding("warning", f"{dates} It was overdue, so its stated error may not hold. Have it checked.")
        elif due and test.latest > due.earliest:
            yield _finding("warning", f"{dates} As the dates are written, it may have been overdue. {_ISO}")
