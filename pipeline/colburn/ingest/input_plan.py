"""The plan of a campaign's inputs: the column, channel, constant or formula that each one comes from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import unit_or_none
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.formula import Formula, FormulaError, parse_formula
from colburn.campaign.keys import Campaign, InputEntry
from colburn.ingest.column_matching import (
    START_AND_END,
    best_matching_columns,
    column_entry,
    has_dimension,
    has_exact_name,
    match_score,
)
from colburn.ingest.name_clashes import NameClash, Role
from colburn.ingest.reference_conditions import reference_input_for
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input, InputRequest
from colburn.ingest.run_names import GROUP_BY_SHEET
from colburn.sheets.conversion import convert_column, holds_times
from colburn.sheets.table import Column, Table

_MAX_FORMULA_DEPTH = 50
_ALIASES_SHOWN = 4
_DURATION_FORMULA = "end - start"
_LEADING_NUMBER = re.compile(r"^[-+\d.eE ]*\d")


@dataclass(kw_only=True)
class InputPlan:
    """The inputs that a campaign uses, and where each one comes from."""

    specs: dict[str, Input]  # all the inputs that the method can take
    entries: dict[str, InputEntry] = field(default_factory=dict)  # the inputs in use, each after those it depends on
    formulas: dict[str, Formula] = field(default_factory=dict)
    columns: dict[str, list[list[Column]]] = field(default_factory=dict)  # for each input, its columns in each sheet
    method_inputs: list[str] = field(default_factory=list)  # the inputs that are passed to the method
    clashes: list[NameClash] = field(default_factory=list)  # the columns that may have been taken by mistake
    ambiguous_factors: list[str] = field(default_factory=list)  # listed, and also inputs that may not have been meant
    problems: list[Problem] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def specs_in_use(self) -> dict[str, Input | None]:
        """Return the specification of each input in use, or None for a helper."""
        return {name: self.specs.get(name) for name in self.entries}

    def formula_inputs(self, name: str) -> tuple[str, ...]:
        """Return the names that an input's formula uses; none if it has no formula."""
        if name not in self.formulas:
            return ()
        return self.formulas[name].names

    def is_logged(self, name: str) -> bool:
        """Return whether an input is a logged channel, or is computed from one."""
        if name not in self.entries:
            return False
        return bool(self.entries[name].channel) or any(map(self.is_logged, self.formula_inputs(name)))

    def used_columns(self) -> list[Column]:
        """Return the columns of all the inputs, in all the sheets."""
        used = []
        for columns_by_sheet in self.columns.values():
            for columns in columns_by_sheet:
                used += columns
        return used


class PlanBuilder:
    """Finds the source of each input that is added to ``plan``, and records the problems that it meets."""

    def __init__(
        self,
        request: InputRequest,
        listed: Mapping[str, InputEntry],
        tables: list[Table],
        campaign: Campaign,
        release: Release,
    ) -> None:
        self.tables = tables
        self.release = release  # by whose rules the columns are found
        self.entries_of_campaign = campaign.inputs
        self.listed = dict(listed)  # the entries under [inputs], to which defaults are added
        self.plan = InputPlan(specs=request.inputs)
        self.refused: set[str] = set()
        self._filled = campaign.sheet.fill or ()
        self._matches: dict[tuple[Table, str, bool], Table] = {}
        self._expected = _expected_inputs(request)
        self._taken_columns = _named_columns(listed, tables)
        self.ignored_columns = self._find_ignored_columns(campaign.sheet.ignore or ())
        self._taken_columns += self.ignored_columns
        self._parse_formulas()
        self.used_in_formulas = {name for formula in self.plan.formulas.values() for name in formula.names}
        for name in (*self.used_in_formulas, *request.factors):
            if name in self.plan.specs and self.plan.specs[name].opt_in:
                del self.plan.specs[name]  # this campaign uses the name for a helper of its own
        self.roles = self._find_roles(request.factors, campaign.fit.group)
        self.passed_over: dict[str, NameClash] = {}  # by input, a column that has its name but cannot be that input
        self.replaced_aliases: dict[str, Column] = {}  # by input, a column that the second release took by mistake
        self._named_inputs = {*listed, *self.used_in_formulas, *request.factors}

    def _find_ignored_columns(self, headers: Sequence[str | int]) -> list[Column]:
        ignored = []
        for header in headers:
            columns = [column for table in self.tables for column in table.matching_columns(header)]
            if self.tables and not columns:
                self.plan.problems.append(Problem(f"there is no column {quoted(header)}.", key=("sheet", "ignore")))
            ignored += columns
        return ignored

    def _find_roles(self, factors: Sequence[str], group: str | int | None) -> dict[Column, Role]:
        """Return the role of each column that is the group, or that a factor or a formula finds by its header."""
        role_by_header: dict[str | int, Role] = dict.fromkeys(sorted(self.used_in_formulas), "formula")
        role_by_header.update(dict.fromkeys(factors, "factor"))
        for name in (*self.plan.specs, *(name for name, entry in self.listed.items() if entry.has_value_source)):
            role_by_header.pop(name, None)
        if group is not None and group != GROUP_BY_SHEET:
            role_by_header.setdefault(group, "group")
        roles: dict[Column, Role] = {}
        for table, (header, role) in product(self.tables, role_by_header.items()):
            for column in table.matching_columns(header):
                if roles.get(column) != "factor":
                    roles[column] = role
        return roles

    def _parse_formulas(self) -> None:
        for name, entry in self.listed.items():
            if entry.formula is None:
                continue
            try:
                self.plan.formulas[name] = parse_formula(entry.formula)
            except FormulaError as error:
                self.refuse(name, str(error))

    def refuse(self, name: str, cause: str) -> None:
        """Record a problem with an input's entry under [inputs]."""
        self.refused.add(name)
        self.plan.problems.append(Problem(cause, key=("inputs", name)))

    def is_expected(self, name: str) -> bool:
        """Return whether the method or the campaign expects the sheet to have an input."""
        return name in self._expected or name in self.listed

    def find_columns(self, table: Table, name: str) -> list[Column]:
        """Return the columns whose headers match an input best.

        For a pressure, a column that is marked as a gauge pressure is preferred.
        """
        spec = self.plan.specs.get(name) or START_AND_END.get(name)
        if spec is None:
            return table.matching_columns(name)
        candidates = self._with_matching_columns(table, spec)
        find = partial(
            best_matching_columns, candidates, spec, is_expected=self.is_expected(name), release=self.release
        )
        columns = find(taken=self._taken_columns)
        if name not in self._named_inputs and (impossible := self._impossible_columns(table, spec, columns)):
            columns = find(taken=self._taken_columns + impossible)
        if spec.absolute:
            gauge_columns = [column for column in columns if needs_reference(column.unit_text(spec.unit))]
            if gauge_columns:
                return gauge_columns
        return columns

    def _with_matching_columns(self, table: Table, spec: Input) -> Table:
        """Return a table with only the columns that match an input. A wide sheet is searched only once for each."""
        is_expected = self.is_expected(spec.name)
        key = table, spec.name, is_expected
        if key not in self._matches:
            columns = [one for one in table.columns if match_score(one, spec, self.release, is_expected=is_expected)]
            self._matches[key] = replace(table, columns=columns)
        return self._matches[key]

    def _impossible_columns(self, table: Table, spec: Input, columns: list[Column]) -> list[Column]:
        """Return those columns that have another role and cannot be this input, and record them as passed over."""
        impossible = []
        for column in columns:
            if column not in self.roles:
                continue
            clash = NameClash(table=table, column=column, role=self.roles[column], spec=spec)
            if clash.is_impossible:
                self.passed_over.setdefault(spec.name, clash)
                impossible.append(column)
        return impossible

    def _has_column(self, name: str) -> bool:
        return any(self.find_columns(table, name) for table in self.tables)

    def _has_start_and_end(self) -> bool:
        return all(map(self.is_available, START_AND_END))

    def is_available(self, name: str) -> bool:
        """Return whether an input is listed or has a column.

        A duration that can be computed from a start and an end is available too, and counts as listed from then on.
        """
        if name in self.listed or self._has_column(name):
            return True
        if name == "duration" and self._has_start_and_end():
            self.listed[name] = InputEntry()
            return True
        return False

    def _columns_found_by_header(self, name: str) -> list[tuple[Table, Column]]:
        """Return an input's columns in all the sheets, unless the campaign lists the input."""
        if name in self.listed:
            return []
        return [(table, column) for table in self.tables for column in self.find_columns(table, name)]

    def needs_opt_in_alias(self, spec: Input) -> bool:
        """Return whether an input that is not listed has a column only because of an opt-in alias."""
        return any(self._has_opt_in_alias(column, spec) for _, column in self._columns_found_by_header(spec.name))

    def _has_opt_in_alias(self, column: Column, spec: Input) -> bool:
        score = match_score(column, spec, self.release, is_expected=self.is_expected(spec.name))
        return score is not None and not score.is_original_name

    def columns_under_opt_in_aliases(self) -> dict[str, Column]:
        """Return, by input, each column that the plan takes for an expected input only because of an opt-in alias."""
        found = {}
        for name, entry in self.plan.entries.items():
            if name not in self._expected or name not in self.plan.specs or entry.has_value_source:
                continue
            for columns in self.plan.columns[name]:
                if self._has_opt_in_alias(columns[0], self.plan.specs[name]):
                    found[name] = columns[0]
        return found

    def matches_an_input(self, column: Column) -> bool:
        """Return whether a column matches any of the method's inputs under the current rules."""
        specs = self.plan.specs.values()
        return any(
            match_score(column, spec, Release.CURRENT, is_expected=self.is_expected(spec.name)) for spec in specs
        )

    def has_unreadable_column(self, spec: Input) -> bool:
        """Return whether an input that is not listed has a column without a unit, or with numbers in few rows."""
        if spec.flag or spec.name in self._filled:
            return False
        for table, column in self._columns_found_by_header(spec.name):
            try:
                row_errors = convert_column(table, column, None, spec.unit).row_errors
            except InputError:
                return True
            if 2 * len(row_errors) > len(table):
                return True
        return False

    def unclaimed_columns(self) -> list[Column]:
        """Return the columns of the first sheet that match no input and no name in a formula."""
        if not self.tables:
            return []
        table = self.tables[0]
        claimed = list(self._taken_columns)
        for name in {*self.plan.specs, *self.used_in_formulas}:
            claimed += self.find_columns(table, name)
        return [column for column in table.columns if column not in claimed]

    def add(self, name: str, dependents: tuple[str, ...] = ()) -> None:
        """Add an input to the plan, after all that it depends on.

        ``dependents`` is the chain of formulas that has led to this input.
        """
        if name in dependents:
            self.refuse(name, f"the formulas depend on each other in a circle: {' -> '.join((*dependents, name))}.")
            return
        if name in self.plan.entries or name in self.refused:
            return
        if len(dependents) > _MAX_FORMULA_DEPTH:
            self.refuse(name, f"formulas depend on each other more than {_MAX_FORMULA_DEPTH} deep, which is the limit.")
            return

        entry = self.listed.get(name, InputEntry())
        if (
            name == "duration"
            and not entry.has_value_source
            and not self._has_column(name)
            and self._has_start_and_end()
        ):
            entry = entry.model_copy(update={"formula": _DURATION_FORMULA})
            self.plan.formulas[name] = parse_formula(_DURATION_FORMULA)
            self._check_start_and_end_columns()
        if entry.formula:
            self._add_formula_inputs(name, dependents)
        if entry.column or not entry.has_value_source:
            self._assign_columns(name, entry)
        if name not in self.refused:
            self._add_reference_input(name, entry)
            self.plan.entries[name] = entry

    def _check_start_and_end_columns(self) -> None:
        """Check that a start or end column that was found by its header holds times."""
        unlisted = [name for name in START_AND_END if name not in self.listed]
        for table, name in product(self.tables, unlisted):
            for column in self.find_columns(table, name):
                if holds_times(column) or has_dimension(column, "s"):
                    continue
                cause = (
                    "these are neither clock times like 09:30 nor numbers with a unit of time. For times typed as "
                    f'0930 or 9.30, add  {name} = {{ unit = "hhmm" }}  or "hh.mm" under [inputs].'
                )
                self.plan.problems.append(table.problem(cause, column=column))

    def _add_formula_inputs(self, name: str, dependents: tuple[str, ...]) -> None:
        for operand in self.plan.formulas[name].names:
            has_default = operand in self.plan.specs and self.plan.specs[operand].default is not None
            if self.is_available(operand) or has_default:
                self.add(operand, (*dependents, name))
            else:
                hint = did_you_mean(operand, self.listed)
                self.refuse(name, f"the formula uses {operand}, which is neither an input nor a column.{hint}")
            if operand in self.refused:
                self.refused.add(name)

    def _add_reference_input(self, name: str, entry: InputEntry) -> None:
        """Add the barometer or the standard temperature, if this input's unit may need it."""
        spec = self.plan.specs.get(name)
        reference = reference_input_for(spec)
        if spec is None or reference is None:
            return
        columns = [column for sheet_columns in self.plan.columns.get(name, []) for column in sheet_columns]
        # The unit of a channel or a cell is not known yet, so a reference that the campaign lists may be needed.
        may_be_needed = bool(entry.channel or entry.cell) and reference.name in self.listed
        if may_be_needed or any(map(needs_reference, _unit_texts(entry, columns, spec))):
            self._taken_columns += columns
            if reference.name not in self.used_in_formulas:
                self.plan.specs[reference.name] = reference
            if self.is_available(reference.name):
                self.add(reference.name)

    def _assign_columns(self, name: str, entry: InputEntry) -> None:
        """Find an input's columns in every sheet."""
        if not self.tables:
            self.refuse(name, "it has no value, and there is no sheet to read it from: the campaign has no data key.")
            return
        si_unit = self.plan.specs[name].unit if name in self.plan.specs else None
        self.plan.columns[name] = []
        for table in self.tables:
            columns = []
            for header in entry.column or [name]:
                try:
                    if entry.column:
                        columns.append(table.column(header, si_unit))
                    else:
                        columns.append(self._find_single_column(table, name))
                except InputError as error:
                    self.refused.add(name)
                    self.plan.problems += error.problems
            if len(set(columns)) < len(columns):
                self.refuse(name, "the list names one column twice. Name each column once.")
            self.plan.columns[name].append(columns)

    def _find_single_column(self, table: Table, name: str) -> Column:
        """Return the column that matches an input. Raise InputError unless there is exactly one."""
        columns = self.find_columns(table, name)
        if len(columns) > 1:
            labels = join_words([f"{quoted(column.label)} (column {column.number})" for column in columns], "or")
            entry = column_entry(name, columns[0], self.tables)
            cause = f"{name} could be {labels}. Choose one under [inputs], as in  {entry}."
            raise InputError(table.problem(cause))
        if columns:
            return columns[0]
        if name not in self.plan.specs:
            return table.column(name, None)
        headers = join_words([name, *self.plan.specs[name].aliases[:_ALIASES_SHOWN]], "or")
        remedy = 'Name it with  column = "..."  under [inputs].'
        elsewhere = [column for other in self.tables for column in self.find_columns(other, name)]
        if elsewhere:  # one entry cannot name two different headers
            remedy = f"Give it the header that it has in another sheet, {quoted(elsewhere[0].label)}."
        cause = f"there is no column for {name}: none is called {headers}. {remedy} {table.columns_message}"
        raise InputError(table.problem(cause))

    def refuse_shared_columns(self) -> None:
        """Refuse each column that would be read as two of the method's inputs by mistake."""
        plan = self.plan
        names = [name for name in plan.entries if name in plan.columns and name in plan.specs]
        for sheet, table in enumerate(self.tables):
            first_input_of_column: dict[Column, str] = {}
            for name in names:
                for column in plan.columns[name][sheet]:
                    first = first_input_of_column.setdefault(column, name)
                    if first != name and not self._may_share(column, first, name):
                        cause = (
                            f"this column would serve as both {first} and {name}. Give each its own column under "
                            "[inputs]."
                        )
                        plan.problems.append(table.problem(cause, column=column))

    def _may_share(self, column: Column, first: str, second: str) -> bool:
        """Return whether two inputs have the same SI unit, and the campaign names this column exactly for both."""
        if self.plan.specs[first].unit != self.plan.specs[second].unit:
            return False
        return all(_names_column_exactly(self.plan.entries[name], column) for name in (first, second))


def _expected_inputs(request: InputRequest) -> set[str]:
    """Return the names of the inputs that a sheet is expected to have: neither optional ones nor dimensions."""
    expected: set[str] = set()
    for requirement in request.requirements:
        if requirement.level != "optional":
            expected.update(spec.name for spec in requirement.inputs if not spec.geometry)
    return expected


def _named_columns(listed: Mapping[str, InputEntry], tables: list[Table]) -> list[Column]:
    """Return the columns that the campaign names without ambiguity."""
    headers = [header for entry in listed.values() for header in entry.column or ()]
    columns = []
    for table, header in product(tables, headers):
        matches = table.matching_columns(header)
        if len(matches) == 1:
            columns += matches
    return columns


def _names_column_exactly(entry: InputEntry, column: Column) -> bool:
    """Return whether an entry names this column by its number, or by its header letter for letter."""
    return any(header == column.number or has_exact_name(column, str(header)) for header in entry.column or ())


def _unit_texts(entry: InputEntry, columns: list[Column], spec: Input) -> list[str | None]:
    """Return the units in which an input may be written: the entry's unit, or those of its value and its columns."""
    if entry.unit:
        return [entry.unit]
    unit_of_value = _LEADING_NUMBER.sub("", str(entry.value))
    return [unit_of_value, *(column.unit_text(spec.unit) for column in columns)]


def needs_reference(unit_text: str | None) -> bool:
    """Return whether a unit is that of a gauge pressure or of a standard volume flow."""
    if not unit_text:
        return False
    unit = unit_or_none(unit_text)
    return unit is not None and bool(unit.basis)
