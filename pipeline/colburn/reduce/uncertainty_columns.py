"""Warnings for columns such as u_Nu, which hold the uncertainty of an input but are not used unless a key names them.

Colburn cannot tell whether such a column is random or systematic, so it never takes one by its header.
"""

import re
from collections.abc import Mapping

from colburn.base.findings import Finding, Severity
from colburn.base.units import unit_or_none
from colburn.base.wording import join_words, quoted
from colburn.ingest.exclusions import is_runs_csv
from colburn.ingest.input_reading import Reading
from colburn.reduce.calculation import Preparation
from colburn.reduce.unused_columns import column_key, has_numbers, unused_columns
from colburn.sheets.headers import normalise_name
from colburn.sheets.table import Column, Table

# Patterns for the parts of a header that mark an uncertainty, in lower case. "±" and "+/-" are spelled "pm" first.
_WORD = (
    "(?:u|uc|ur|σ|pm|delta|sigma|sd|se|sem|std|stdev|stddev|standarddeviation|ci|unc|uncert|uncertainty|"
    "uncertainties|err|error|errors|unsicherheit|fehler|incertitude|incertidumbre)"
)
_LETTER = "[wsedδ]"  # only before the name, since after it such a letter is a subscript
_EXTRA = (
    "(?:of|in|on|std|standard|combined|expanded|total|rel|relative|abs|absolute|rand|random|sys|syst|systematic|"
    "pct|percent|95)*"
)
_MARK = f"{_EXTRA}{_WORD}{_EXTRA}"
_IN_PER_CENT = re.compile("%|pct|per ?cent")
_RELATIVE = re.compile(r"/|(?<![a-z])rel|^u_?r(?![a-z])")
_EXPANDED = re.compile("95|expanded|^ci|ci$")


def flag_unused_uncertainties(preparation: Preparation) -> None:
    """Add a finding that names the unused columns of uncertainties, and the keys that would use them."""
    readings = preparation.readings
    inputs = {name: readings.inputs[name] for name in readings.method_inputs}
    found: dict[str, tuple[Table, Column, Reading]] = {}
    for table, column in unused_columns(preparation):
        reading = _input_of_uncertainty(table, column, inputs)
        if reading and has_numbers(table, column) and _can_be_uncertainty(column, reading):
            found.setdefault(column_key(table, column), (table, column, reading))
    if not found:
        return

    labels = join_words(list(dict.fromkeys(quoted(column.label) for _, column, _ in found.values())))
    statement = f"The uncertainties in {labels} are not used, because they may be random or systematic."
    entries: dict[str, str] = {}
    fractions = []
    for key, (_, column, reading) in found.items():
        header = column.header.name.casefold().replace("+/", "")
        has_unit = column.unit_text() not in (None, "", "-")
        if _IN_PER_CENT.search(header) and not has_unit:
            entries.setdefault(reading.name, f'{{ column = {key}, unit = "%" }}')
        elif _RELATIVE.search(header) and not has_unit:
            fractions.append(quoted(column.label))
        else:
            entries.setdefault(reading.name, f"{{ column = {key} }}")
    sentences = []
    if entries:
        lines = "  and  ".join(f"{name} = {{ systematic = {source} }}" for name, source in entries.items())
        sentences.append(
            f"To use them as errors that all runs share, write  {lines}  under [inputs]. For errors that differ from "
            "run to run, write random in place of systematic."
        )
    if fractions:
        sentences.append(
            f"To use {join_words(fractions)}, write the relative uncertainty in per cent, with [%] in its header, and "
            "name that column under the input's key systematic or random."
        )
    if any(reading.entry.model_fields_set for _, _, reading in found.values()):
        sentences.append("If an input has an entry already, put the key in that entry.")
    tables = readings.rows.tables
    if not all(table.matching_columns(column.label) for _, column, _ in found.values() for table in tables):
        sentences.append("First add such a column to each sheet that lacks it.")
    if any(_EXPANDED.search(_spelled_out(column.header.name)) for _, column, _ in found.values()):
        sentences.append("First divide a 95 % uncertainty by its coverage factor, usually 2, in the sheet.")
    sentences.append(f"To leave them out, add  ignore = [{', '.join(found)}]  under [sheet].")

    severity: Severity = "note"
    if any(_is_lost(table, reading) for table, _, reading in found.values()):
        severity = "warning"
    preparation.findings.append(Finding("uncertainty-missing", severity, statement, " ".join(sentences)))


def _can_be_uncertainty(column: Column, reading: Reading) -> bool:
    """Check that a column has no negative number, and no unit of another dimension than the input's."""
    unit = unit_or_none(column.header.unit or "")
    if unit and not unit.is_percent and unit.dimension != reading.unit.dimension:
        return False
    return not (column.numbers.values < 0).any()


def _is_lost(table: Table, reading: Reading) -> bool:
    """Return whether the user's own column is all that is known of an input's uncertainty."""
    return not (reading.entry.has_uncertainty or is_runs_csv(table))


def _spelled_out(header: str) -> str:
    return normalise_name(re.sub(r"±|\+/?[-−]", "pm", header))


def _input_of_uncertainty(table: Table, column: Column, inputs: Mapping[str, Reading]) -> Reading | None:
    """Return the input whose uncertainty a header names. One that names none, such as "±", is for the column before."""
    headers = {_spelled_out(column.header.name), _spelled_out(column.header.text)}
    for reading in inputs.values():
        own_columns = [own for columns in reading.columns for own in columns]
        names = [own.header.name for own in own_columns]
        if reading.spec:
            names += [reading.spec.name, *reading.spec.aliases]
        if any(_is_uncertainty_of(header, normalise_name(name)) for header in headers for name in names):
            return reading
        follows_input = column.number > 1 and table.columns[column.number - 2] in own_columns
        is_deviation = "%" in column.header.text and "err" in column.header.text.casefold()  # from a theory, usually
        if (
            follows_input
            and not is_deviation
            and any(len(header) > 1 and re.fullmatch(_MARK, header) for header in headers)
        ):
            return reading
    return None


def _is_uncertainty_of(header: str, name: str) -> bool:
    """Return whether a header is this name with a mark of uncertainty, as u_Nu, u(Nu)/Nu and "Nu error" are."""
    name = re.escape(name)
    return bool(re.fullmatch(f"(?:{_MARK}|{_LETTER}){name}{_EXTRA}(?:{name})?|{_EXTRA}{name}{_MARK}", header))
