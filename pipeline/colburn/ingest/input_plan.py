"""Decide which inputs a campaign uses, and where each comes from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import known_unit
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.formula import Formula, FormulaError, parse_formula
from colburn.campaign.keys import InputEntry
from colburn.ingest.column_matching import CLOCKS, has_dimension, misfits, recognise
from colburn.ingest.reference_conditions import base_of
from colburn.ingest.requirements import Input, InputRequest, Requirement
from colburn.sheets.conversion import holds_times
from colburn.sheets.headers import loosely
from colburn.sheets.table import Column, Table


@dataclass(kw_only=True)
class Plan:
    """``entries`` holds every input in use, each after those that its formula needs. ``chosen`` go to the method."""

    known: dict[str, Input]
    entries: dict[str, InputEntry] = field(default_factory=dict)
    formulas: dict[str, Formula] = field(default_factory=dict)
    columns: dict[str, list[list[Column]]] = field(default_factory=dict)  # for each sheet, those that are averaged
    chosen: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def is_logged(self, name: str) -> bool:
        """Whether an input is a channel, or follows from one."""
        used = self.formulas[name].names if name in self.formulas else ()
        return name in self.entries and (bool(self.entries[name].channel) or any(map(self.is_logged, used)))


def _basis(text: str | None) -> str:
    return unit.basis if text and (unit := known_unit(text)) else ""


class _Planner:
    def __init__(self, request: InputRequest, listed: Mapping[str, InputEntry], tables: list[Table]) -> None:
        self.tables = tables
        self.listed = dict(listed)
        self.plan = Plan(known=request.inputs)
        needed = [item for one in request.requirements if one.level != "optional" for item in one.inputs]
        self.insisted = {item.name for item in needed if not item.geometry}
        self.failed: set[str] = set()
        for name, entry in listed.items():
            if entry.formula is not None:
                try:
                    self.plan.formulas[name] = parse_formula(entry.formula)
                except FormulaError as error:
                    self.refuse(name, str(error))
        self.in_formulas = {name for formula in self.plan.formulas.values() for name in formula.names}
        for name in (*self.in_formulas, *request.helpers):
            if name in self.plan.known and self.plan.known[name].opt_in:
                del self.plan.known[name]  # it stays the helper that it was
        named = [name for entry in listed.values() for name in entry.column or ()]
        self.taken = [
            column for table in tables for name in named if len(found := table.matches(name)) == 1 for column in found
        ]

    def refuse(self, name: str, cause: str) -> None:
        self.failed.add(name)
        self.plan.problems.append(Problem(f"[inputs] {name}: {cause}"))

    def find(self, table: Table, name: str) -> list[Column]:
        item = self.plan.known.get(name) or CLOCKS.get(name)
        if item is None:
            return table.matches(name)
        found = recognise(table, item, insist=name in self.insisted or name in self.listed, taken=self.taken)
        return [column for column in found if item.absolute and _basis(column.unit_text(item.unit))] or found

    def available(self, name: str) -> bool:
        if name in self.listed or any(self.find(table, name) for table in self.tables):
            return True
        if name == "duration" and all(map(self.available, CLOCKS)):
            self.listed[name] = InputEntry()
            return True
        return False

    def open_ways(self, one: Requirement) -> Requirement:
        """The need, less the ways that take an added input which is a helper here, or is not asked for."""
        ways = [way for way in one.alternatives if all(item.name in self.plan.known for item in way)]
        asked = [way for way in ways if all(item.name in self.listed for item in way if item.opt_in)]
        is_met = any(all(self.available(item.name) for item in way) for way in asked)
        if is_met or one.level != "required":
            return replace(one, alternatives=tuple(asked))
        found = [way for way in ways if all(self.available(item.name) for item in way)]
        return replace(one, alternatives=tuple(dict.fromkeys(asked + found)))

    def passed_over(self) -> None:
        """A note on each column that looks like an added input, and is not used."""
        used = [column for sheets in self.plan.columns.values() for columns in sheets for column in columns]
        for item in self.plan.known.values():
            columns = self.find(self.tables[0], item.name) if item.opt_in and self.tables else []
            if columns and item.name not in self.plan.entries and columns[0] not in used:
                message = (
                    f"The column {quoted(columns[0].label)} is not used. To use it, list {item.name} under [inputs]."
                )
                self.plan.findings.append(Finding("assumed", "note", message))

    def choose(self, one: Requirement) -> None:
        """Take the complete way that uses most of what the campaign lists."""
        geometry = {item.name for item in one.inputs if item.geometry}
        stated = {item.name for item in one.inputs if item.name in self.listed} - self.in_formulas - geometry
        stated -= {item.name for item in one.inputs if item.coordinate and geometry}  # which another need takes
        here = {item.name for item in one.inputs if self.available(item.name)}
        ways = [[item.name for item in way] for way in one.alternatives]
        complete = [way for way in ways if here.issuperset(way)]
        leads = list(dict.fromkeys(way[0] for way in ways if way[0] in here))
        if one.exclusive and len(leads) > 1 and not any(lead in self.listed for lead in leads):
            cause = (
                f"the sheet has {join_words(leads)}. Name the measured one under [inputs], as in  {leads[0]} = "
                f"{{ column "
                f'= "..." }}.'
            )
            self.failed |= here
            return self.plan.problems.append(self.tables[0].problem(cause))
        fullest = max(
            ways, key=lambda way: (len(stated.intersection(way)), way in complete, len(here.intersection(way)))
        )
        if fullest not in complete:
            return self.lacking(one, fullest, stated, here)
        way = max(complete, key=lambda way: len(stated.intersection(way)))
        self.plan.chosen += [name for name in way if name not in self.plan.chosen]
        for name in stated.difference(way):
            self.refuse(
                name, f"it is not used, since the method takes {join_words(way)} instead. Remove one or the other."
            )
        passed = [
            other
            for other in complete
            if not set(other) <= geometry.union(way) and not self.in_formulas.intersection(other)
        ]
        if passed and not stated and not any(name in self.listed for name in set(way) - geometry):
            message = (
                f"The sheet has {join_words(way)} and also {join_words(passed[0])}. The former is used; to use "
                "the latter, "
                "list it under [inputs]."
            )
            self.plan.findings.append(Finding("assumed", "note", message))
        return None

    def spare(self, table: Table) -> list[Column]:
        """The columns that no input or formula claims."""
        claimed = [column for name in {*self.plan.known, *self.in_formulas} for column in self.find(table, name)]
        return [column for column in table.columns if column not in self.taken and column not in claimed]

    def assume(self, item: Input) -> None:
        self.listed[item.name] = InputEntry(value=item.default, unit=item.unit or None)
        self.plan.chosen.append(item.name)
        if not item.exact:
            near = [
                c.label for t in self.tables[:1] for c in self.spare(t) if c.header.unit and has_dimension(c, item.unit)
            ]
            cure = (
                f"If it is the column {quoted(near[0])}, name that under [inputs]."
                if near
                else "State it under [inputs] if it differed."
            )
            message = f"No {item.name} is given, so {item.default:g} {item.unit} is taken. {cure}"
            self.plan.findings.append(Finding("assumed", "warning" if near else "note", message))

    def lacking(self, one: Requirement, way: list[str], stated: set[str], here: set[str]) -> None:
        first = one.alternatives[0][0]
        if first.default is not None:
            return self.assume(first)
        if one.level == "optional" and not stated:
            return None
        spare = [column for table in self.tables[:1] for column in self.spare(table)]
        if one.level != "optional" and (
            wrong := misfits(spare, [item for item in one.inputs if item.name not in here])
        ):
            column, item = wrong[0]
            cause = (
                f"the unit {quoted(column.header.unit)} has the wrong dimension for {item.name}: a unit like "
                f"{item.unit or '-'} is needed."
            )
            self.failed |= stated
            return self.plan.problems.append(self.tables[0].problem(cause, column=column))
        stray = [column for column in spare if one.level == "wanted" and has_dimension(column, first.unit)]
        if one.level == "required" or stated or stray:
            self.failed |= stated
            begun, absent = [name for name in way if name in here], [name for name in way if name not in here]
            plain = [way for way in one.alternatives if not any(set(other) < set(way) for other in one.alternatives)]
            options = join_words([" with ".join(item.name for item in way) for way in plain], "or")
            cause = f"{join_words(begun)} needs {join_words(absent)} too" if way[0] in here else f"{options} is needed"
            cause += ", and was not found. Add it under [inputs]"
            cause += f': if it is this column, as  {first.name} = {{ column = "{stray[0].label}" }}' if stray else ""
            table = self.tables[0] if self.tables else None
            self.plan.problems.append(
                table.problem(f"{cause}. {table.contents}") if table else Problem(f"[inputs] {cause}.")
            )
        return None

    def add(self, name: str, path: tuple[str, ...] = ()) -> None:
        """Enter an input, after all that it depends on."""
        if name in path:
            return self.refuse(name, f"the formulas go round in a circle: {' -> '.join((*path, name))}.")
        if name in self.plan.entries or name in self.failed:
            return None
        if len(path) > 50:
            return self.refuse(name, "formulas depend on each other more than 50 deep, which is the limit.")
        entry = self.listed.get(name, InputEntry())
        if (
            name == "duration"
            and not entry.has_source
            and not any(self.find(table, name) for table in self.tables)
            and all(map(self.available, CLOCKS))
        ):
            entry = entry.model_copy(update={"formula": "end - start"})
            self.plan.formulas[name] = parse_formula("end - start")
            for table, clock in product(self.tables, [clock for clock in CLOCKS if clock not in self.listed]):
                for column in (c for c in self.find(table, clock) if not (holds_times(c) or has_dimension(c, "s"))):
                    cause = (
                        "these are neither clock times like 09:30 nor numbers with a unit of time. For times typed as "
                        f'0930 or 9.30, add  {clock} = {{ unit = "hhmm" }}  or "hh.mm" under [inputs].'
                    )
                    self.plan.problems.append(table.problem(cause, column=column))
        for other in self.plan.formulas[name].names if entry.formula else ():
            default = self.plan.known[other].default if other in self.plan.known else None
            if self.available(other) or default is not None:
                self.add(other, (*path, name))
            else:
                self.refuse(
                    name,
                    f"the formula uses {other}, which is neither an input nor a "
                    f"column.{did_you_mean(other, self.listed)}",
                )
            if other in self.failed:
                self.failed.add(name)
        if entry.column or not entry.has_source:
            self.locate(name, entry)
        if name not in self.failed:
            self.add_base(name, entry)
            self.plan.entries[name] = entry
        return None

    def add_base(self, name: str, entry: InputEntry) -> None:
        """Enter the barometer or the standard temperature, if this input's unit may call for it."""
        if (base := base_of(item := self.plan.known.get(name))) is None or item is None:
            return
        columns = [column for sheet in self.plan.columns.get(name, []) for column in sheet]
        value_unit = re.sub(r"^[-+\d.eE ]*\d", "", str(entry.value))
        texts = [entry.unit] if entry.unit else [value_unit, *(column.unit_text(item.unit) for column in columns)]
        is_unseen = bool(entry.channel or entry.cell) and base.name in self.listed
        if is_unseen or any(map(_basis, texts)):
            self.taken += columns
            if base.name not in self.in_formulas:
                self.plan.known[base.name] = base
            if self.available(base.name):
                self.add(base.name)

    def refuse_shared_columns(self) -> None:
        """A column serves two inputs only if the campaign names it for both, to the letter, and they are alike."""
        for sheet, table in enumerate(self.tables):
            users: dict[Column, str] = {}
            for name in (name for name in self.plan.entries if name in self.plan.columns and name in self.plan.known):
                for column in self.plan.columns[name][sheet]:
                    other = users.setdefault(column, name)
                    is_alike = self.plan.known[name].unit == self.plan.known[other].unit
                    if other != name and not (is_alike and self.names(name, column) and self.names(other, column)):
                        cause = f"this would serve as both {other} and {name}. Give each its own column under [inputs]."
                        self.plan.problems.append(table.problem(cause, column=column))

    def names(self, name: str, column: Column) -> bool:
        wanted = self.plan.entries[name].column or ()
        return any(one == column.number or column.header.rank(str(one)) > 2 for one in wanted)

    def locate(self, name: str, entry: InputEntry) -> None:
        if not self.tables:
            return self.refuse(
                name, "it has no value, and there is no sheet to read it from: the campaign has no data key."
            )
        si = self.plan.known[name].unit if name in self.plan.known else None
        self.plan.columns[name] = []
        for table in self.tables:
            columns = []
            for wanted in entry.column or [name]:
                try:
                    found = [] if entry.column else self.find(table, name)
                    if len(found) > 1:
                        labels = join_words(
                            [f"{quoted(column.label)} (column {column.number})" for column in found], "or"
                        )
                        raise InputError(
                            table.problem(
                                f"{name} could be {labels}. Say which with  {name} = {{ column = ... }}  under "
                                "[inputs]."
                            )
                        )
                    if not (found or entry.column) and name in self.plan.known:
                        aliases = join_words([name, *self.plan.known[name].aliases[:4]], "or")
                        raise InputError(
                            table.problem(
                                f"there is no column for {name}: none is called {aliases}. Name it with  column = "
                                f'"..."  under [inputs]. {table.contents}'
                            )
                        )
                    columns += found or [table.column(wanted, si)]
                except InputError as error:
                    self.failed.add(name)
                    self.plan.problems += error.problems
            if len(set(columns)) < len(columns):
                self.refuse(name, "the list names one column twice.")
            self.plan.columns[name].append(columns)
        return None


def make_plan(request: InputRequest, listed: Mapping[str, InputEntry], tables: list[Table]) -> Plan:
    planner = _Planner(request, listed, tables)
    for one in request.requirements:
        if (one := planner.open_ways(one)).alternatives:
            planner.choose(one)
    for name in (*planner.plan.chosen, *request.helpers):
        if planner.available(name) or name in planner.plan.chosen:
            planner.add(name)
        else:
            hint = did_you_mean(
                name, [*listed, *(column.header.name for table in tables[:1] for column in table.columns)]
            )
            planner.plan.problems.append(Problem(f"[fit] factors: {name} is neither an input nor a column.{hint}"))
    planner.refuse_shared_columns()
    planner.passed_over()
    plan = planner.plan
    for name in listed:
        if name not in plan.entries and name not in planner.failed and name not in planner.in_formulas:
            if any(listed[other].formula is not None and other not in plan.formulas for other in listed):
                continue  # it may belong to the formula that could not be read
            hint = did_you_mean(name, plan.known.keys() - {name})
            planner.refuse(name, f"neither {request.subject} nor a formula uses it.{hint}")
    used = [column for sheets in plan.columns.values() for columns in sheets for column in columns]
    for column in (column for table in tables[:1] for column in table.columns if column not in used):
        unused = [
            name for name in plan.known if name not in plan.entries and len(name) > 7 and not plan.known[name].opt_in
        ]
        near = did_you_mean(column.header.name, unused, cutoff=0.85)
        if near and loosely(column.header.name) not in map(loosely, plan.known):
            plan.findings.append(Finding("assumed", "warning", f"The column {quoted(column.label)} is not used.{near}"))
    return plan
