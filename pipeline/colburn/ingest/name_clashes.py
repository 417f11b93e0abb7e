"""Names with two meanings: a group, a factor or a part of a formula that also has a name of an input."""

import re
from dataclasses import dataclass
from typing import Literal

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding, Severity
from colburn.base.units import parse_unit
from colburn.base.wording import format_number, quoted
from colburn.ingest.column_matching import column_in_toml
from colburn.ingest.input_reading import Reading
from colburn.ingest.requirements import Input
from colburn.sheets.conversion import convert_column, convert_flags
from colburn.sheets.table import Column, Table

Role = Literal["group", "factor", "formula"]

_ROLE_DESCRIPTIONS = {
    "group": "gives the groups",
    "factor": "is a factor of the fit",
    "formula": "is used in a formula",
}
_LONGEST_SYMBOL = 2  # letters


@dataclass(frozen=True, kw_only=True)
class NameClash:
    """A column that has a role in the campaign, and whose header is also a name of one of the method's inputs."""

    table: Table
    column: Column
    role: Role
    spec: Input
    is_input_name: bool = False  # the factor has the input's own name, so that the two are one entry

    @property
    def _subject(self) -> str:
        return f"column {quoted(self.column.label)} {_ROLE_DESCRIPTIONS[self.role]}"

    @property
    def _header(self) -> str:
        return column_in_toml(self.column, [self.table])

    @property
    def _remedy(self) -> str:
        name, column = self.spec.name, self._header
        if_it_is = f"If it is also the {_in_words(name)}, add  {name} = {{ column = {column} }}  under [inputs]."
        if self.is_input_name:
            return (
                f"{if_it_is} If not, give the factor another name: add  my_{name} = {{ column = {column} }}  under "
                f"[inputs], and write my_{name} under [fit] factors."
            )
        return f"{if_it_is} If not, add  ignore = [{column}]  under [sheet]."

    def taken_warning(self) -> Finding:
        """Return the warning that the column has both meanings."""
        statement = (
            f"The {self._subject}, and was also taken as the {_in_words(self.spec.name)} because of its header. If it "
            "is another quantity, the results may be wrong."
        )
        remedy = self._remedy
        if self.is_input_name and self.spec.meaning_if_ambiguous:  # to list it would not say which is meant
            remedy = _renaming_remedy(self.spec, f"add  {_renamed_entry(self.spec, self._header)}  under [inputs]")
        return Finding("ambiguous-name", "warning", statement, remedy)

    def not_taken_findings(self) -> list[Finding]:
        """Return a finding if the column holds numbers, and so may have been meant as the input too."""
        if self.column.numbers.row_errors or not _has_clear_header(self.column, self.spec):
            return []
        name = self.spec.name
        statement = (
            f"The {self._subject}. It was not also taken as the {_in_words(name)}, since it lacks a suitable unit."
        )
        remedy = (
            f'If it is the {_in_words(name)}, add  {name} = {{ column = {self._header}, unit = "..." }}  under '
            f"[inputs], with its unit. If not, add  ignore = [{self._header}]  under [sheet]."
        )
        severity: Severity = "note" if self.spec.default is None else "warning"
        return [Finding("ambiguous-name", severity, statement, remedy)]

    def needed_input_problem(self) -> Problem:
        """Return the refusal for a column that cannot be the input, where the method needs that input."""
        cause = (
            f"this column {_ROLE_DESCRIPTIONS[self.role]}, and its header is also a name of the input "
            f"{self.spec.name}, which is needed. It cannot be read as that input, which takes numbers in a unit like "
            f"{self.spec.unit or '-'}. Correct the column, or give {self.spec.name} under [inputs]."
        )
        return self.table.problem(cause, column=self.column)

    def refused_input_problem(self) -> Problem:
        """Return the problem that explains why the column's values were checked as those of the input."""
        cause = f"this column {_ROLE_DESCRIPTIONS[self.role]}, and is also the input {self.spec.name} by its header."
        return self.table.problem(f"{cause} {self._remedy}", column=self.column)

    @property
    def has_weak_evidence(self) -> bool:
        """Check whether the header is only a symbol that other quantities have too, such as p, L or eps."""
        return not _has_clear_header(self.column, self.spec)

    @property
    def is_impossible(self) -> bool:
        """Check whether no cell of the column can be the input: it lacks the unit, or holds text or impossible values.

        A few faulty cells decide nothing, since their runs may be excluded.
        """
        try:
            if self.spec.flag:
                converted = convert_flags(self.column)
            else:
                converted = convert_column(self.table, self.column, None, self.spec.unit)
        except InputError:
            return True
        if len(converted.row_errors) == len(self.table):
            return True
        if is_dimensional(self.spec) or self.spec.flag:  # the right unit is evidence enough
            return False
        return self.has_weak_evidence and not self.spec.within_bounds(converted.values).any()


def _in_words(name: str) -> str:
    return name.replace("_", " ")


def _has_clear_header(column: Column, spec: Input) -> bool:
    names = [name for name in (spec.name, *spec.aliases) if column.header.match_rank(name)]
    return any(_is_clear_name(name, spec) for name in names)


def _is_clear_name(alias: str, spec: Input) -> bool:
    """Check whether a name can hardly mean another quantity, as T_air, Ts, p_atm and RH can."""
    words = re.split("[ _]", spec.name)
    is_initials = len(words) > 1 and alias.lower() == "".join(word[0] for word in words)
    if is_initials or set(words) & set(re.split("[ _]", alias.lower())):
        return True
    if not spec.unit:
        return False
    return len(alias) > _LONGEST_SYMBOL or (spec.unit == "K" and len(alias) > 1)


def _renamed_entry(spec: Input, header: str) -> str:
    return f"my_{spec.name} = {{ column = {header} }}"


def _renaming_remedy(spec: Input, if_another_quantity: str) -> str:
    name = spec.name
    return (
        f"Give the factor another name: write my_{name} under [fit] factors. If it is also the "
        f'{spec.meaning_if_ambiguous}, add  my_{name} = {{ formula = "{name}" }}  under [inputs]. If not, '
        f"{if_another_quantity}."
    )


def listed_factor_warning(reading: Reading, spec: Input, result_name: str, change: float) -> Finding:
    """Return the warning that a listed factor is also an input, which changes the result by up to this fraction."""
    name = spec.name
    statement = (
        f"The factor {name} was also taken as the {spec.meaning_if_ambiguous}, because that input has the same name. "
        f"This changes {result_name} by up to {format_number(change * 100, 2)} %. If the factor is another quantity, "
        "the results are wrong."
    )
    if reading.entry.has_value_source:
        if_another_quantity = f"rename {name} to my_{name} under [inputs], and in any formula that uses it"
    else:
        entry = _renamed_entry(spec, column_in_toml(reading.columns[0][0], ()))
        if_another_quantity = f"replace the entry {name} under [inputs] by  {entry}"
    return Finding("ambiguous-name", "warning", statement, _renaming_remedy(spec, if_another_quantity))


def is_dimensional(spec: Input) -> bool:
    """Check whether an input has a dimension, which a factor cannot have."""
    return bool(parse_unit(spec.unit).dimension)


def factor_name_problem(spec: Input) -> Problem:
    """Return the refusal of a factor that has the name of an input, and cannot be that input."""
    name = spec.name
    return Problem(
        f"{name} is also the name of an input of this method, so the factor is read as that input. If it is another "
        f'quantity, give it another name, as in  my_{name} = {{ column = "..." }}  under [inputs]. A factor must be '
        "dimensionless.",
        key=("fit", "factors"),
    )
