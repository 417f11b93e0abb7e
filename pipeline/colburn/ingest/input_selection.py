"""Choosing the inputs that meet a method's requirements, and reporting those that are missing or not used."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.keys import Campaign, InputEntry
from colburn.ingest.column_matching import (
    START_AND_END,
    candidate_headers,
    column_entry,
    column_in_toml,
    find_wrong_dimension,
    has_dimension,
    was_found_by_first_release,
)
from colburn.ingest.input_plan import InputPlan, PlanBuilder
from colburn.ingest.name_clashes import NameClash, factor_name_problem, is_dimensional
from colburn.ingest.pi_in_formulas import check_pi
from colburn.ingest.releases import Release, ends_in_unit_of_second_release, releases_to_try
from colburn.ingest.requirements import Input, InputRequest, Requirement
from colburn.ingest.scan_points import with_scan_coordinate
from colburn.ingest.unused_columns import helper_name_notes, unused_column_findings
from colburn.physics.materials import PROPERTY_UNITS
from colburn.sheets.table import Column, Table

SheetReader = Callable[[list[str]], list[Table]]  # reads the campaign's sheets, given the headers that they may have


def read_and_plan(request: InputRequest, campaign: Campaign, read_sheets: SheetReader) -> tuple[list[Table], InputPlan]:
    """Return a campaign's sheets and the plan of its inputs, by the rules of the oldest release that can read it.

    The sheets are read again for each release that is tried, since the headers that are looked for decide which table
    of a file is found. If no release can read the campaign, the problems are those under the current rules.
    """
    builder = _plan_of_oldest_release(request, campaign, read_sheets)
    if builder.tables and not builder.plan.problems:

        def plan_by_current_rules() -> InputPlan:
            return _build_plan(request, campaign, builder.tables, Release.CURRENT).plan

        builder.plan.findings += unused_column_findings(builder, request, plan_by_current_rules)
    return builder.tables, builder.plan


def _plan_of_oldest_release(request: InputRequest, campaign: Campaign, read_sheets: SheetReader) -> PlanBuilder:
    """Try each release's rules in turn. A later release is preferred only if that avoids an opt-in alias."""

    def build(release: Release, *, with_opt_in: bool = True) -> PlanBuilder:
        headers = candidate_headers(campaign.inputs, request.inputs, release, with_opt_in=with_opt_in)
        return _build_plan(request, campaign, read_sheets(headers), release)

    def accepted(release: Release, *, with_opt_in: bool = True) -> PlanBuilder | None:
        try:
            builder = build(release, with_opt_in=with_opt_in)
        except InputError:
            return None
        return builder if _is_accepted(builder, request) else None

    *earlier, current = releases_to_try(campaign, request.first_release)
    released = next(filter(None, map(accepted, earlier)), None)
    if released and (released.release == Release.FIRST or not released.columns_under_opt_in_aliases()):
        return released
    builder = accepted(current, with_opt_in=False)
    if builder is None or builder.columns_under_opt_in_aliases():
        return released or build(current)
    if released:
        builder.replaced_aliases = released.columns_under_opt_in_aliases()
    return builder


def _is_accepted(builder: PlanBuilder, request: InputRequest) -> bool:
    """Return whether the release by whose rules a plan was made finds and can read the columns that it needs."""
    plan = builder.plan
    if plan.problems or any(builder.has_unreadable_column(plan.specs[name]) for name in plan.method_inputs):
        return False
    return builder.release > Release.FIRST or _first_release_had_columns(builder, request)


def _first_release_had_columns(builder: PlanBuilder, request: InputRequest) -> bool:
    """Return whether the first release knew the inputs and units in use, and found each required or named column."""
    plan = builder.plan
    if any(plan.specs[name].opt_in for name in plan.method_inputs):
        return False
    if any(not clash.spec.opt_in for clash in builder.passed_over.values()):
        return False  # that release took a helper's column for the input too, and refused it
    if any(ends_in_unit_of_second_release(column.header.as_released.unit or "") for column in plan.used_columns()):
        return False
    required = {spec.name for one in request.requirements if one.level == "required" for spec in one.inputs}
    for name, columns_by_sheet in plan.columns.items():
        is_input = name in plan.specs or name in START_AND_END
        if is_input and name not in required and name not in builder.listed:
            continue  # without this column the release went on
        headers: Sequence[str | int | None] = plan.entries[name].column or [None if is_input else name]
        for columns in columns_by_sheet:
            if not all(map(was_found_by_first_release, columns, headers)):
                return False
    return True


def _build_plan(request: InputRequest, campaign: Campaign, tables: list[Table], release: Release) -> PlanBuilder:
    """Decide by one release's rules which inputs a campaign uses, and where each comes from."""
    listed = with_scan_coordinate(campaign.inputs, request.inputs, tables)
    builder = PlanBuilder(request, listed, tables, campaign, release)
    plan = builder.plan
    for name in request.factors:
        if name in plan.specs and is_dimensional(plan.specs[name]):
            builder.refused.add(name)
            plan.problems.append(factor_name_problem(plan.specs[name]))
    for requirement in request.requirements:
        alternatives = _permitted_alternatives(builder, requirement)
        if alternatives:
            _choose_alternative(builder, replace(requirement, alternatives=alternatives))
    for name in (*plan.method_inputs, *request.factors):
        if builder.is_available(name) or name in plan.method_inputs or name in builder.refused:
            builder.add(name)
        else:
            plan.problems.append(_unknown_factor_problem(name, listed, tables))
    builder.refuse_shared_columns()
    check_pi(builder, listed)
    _refuse_unused_entries(builder, listed, request.subject)
    plan.findings += helper_name_notes(builder, request)
    plan.clashes = _find_clashes(builder, request, listed)
    plan.findings += [clash.taken_warning() for clash in plan.clashes]
    plan.ambiguous_factors = [
        name
        for name in request.factors
        if name in listed and name in plan.method_inputs and plan.specs[name].meaning_if_ambiguous
    ]
    for name, clash in builder.passed_over.items():
        if name not in listed and name not in plan.columns and name in _optional_inputs(request):
            plan.findings += clash.not_taken_findings()
    return builder


def _optional_inputs(request: InputRequest) -> set[str]:
    """Return the names of the inputs that the method takes whenever it finds them, though it may not need them."""
    optional = [requirement for requirement in request.requirements if requirement.level == "optional"]
    return {spec.name for requirement in optional for spec in requirement.inputs if not spec.opt_in}


def _needed_inputs(request: InputRequest, plan: InputPlan) -> set[str]:
    """Return the names of the inputs without which a requirement that is not optional would be unmet."""
    needed = set()
    for requirement in request.requirements:
        if requirement.level == "optional":
            continue
        complete = [
            set(_names(specs)) for specs in requirement.alternatives if set(_names(specs)) <= plan.entries.keys()
        ]
        if complete:
            needed |= set.intersection(*complete)
    return needed


def _find_clashes(builder: PlanBuilder, request: InputRequest, listed: Mapping[str, InputEntry]) -> list[NameClash]:
    """Return, for each input that may have been taken by mistake, its first column that has another role.

    That is any factor's column. For a group or a formula it is an optional input that was found on weak evidence.
    """
    plan = builder.plan
    optional = _optional_inputs(request) - _needed_inputs(request, plan)
    clashes: dict[str, NameClash] = {}
    for name in plan.method_inputs:
        if name in listed or name not in plan.columns:
            continue
        is_factor = name in request.factors
        for table, columns in zip(builder.tables, plan.columns[name], strict=True):
            for column in columns:
                role = "factor" if is_factor else builder.roles.get(column)
                if role is None:
                    continue
                clash = NameClash(table=table, column=column, role=role, spec=plan.specs[name], is_input_name=is_factor)
                if role == "factor" or (name in optional and clash.has_weak_evidence):
                    clashes.setdefault(name, clash)
    return list(clashes.values())


def _names(specs: Sequence[Input]) -> list[str]:
    return [spec.name for spec in specs]


def _permitted_alternatives(builder: PlanBuilder, requirement: Requirement) -> tuple[tuple[Input, ...], ...]:
    """Return the alternatives that this campaign may use.

    An alternative with an opt-in input is left out if the campaign uses that name for a helper. It is also left out
    if the campaign does not list the input, unless nothing else meets a required requirement. One that needs an opt-in
    alias is left out if another will do, or under the current rules if the requirement is optional.
    """

    def is_complete(alternative: tuple[Input, ...]) -> bool:
        return all(builder.is_available(spec.name) for spec in alternative)

    def is_opted_in(alternative: tuple[Input, ...]) -> bool:
        return all(spec.name in builder.listed for spec in alternative if spec.opt_in)

    def is_free_of_helpers(alternative: tuple[Input, ...]) -> bool:
        return all(spec.name in builder.plan.specs for spec in alternative)

    candidates = list(filter(is_free_of_helpers, requirement.alternatives))
    if not _may_use_opt_in_aliases(builder, requirement, candidates):
        candidates = [specs for specs in candidates if not any(map(builder.needs_opt_in_alias, specs))]
    opted_in = list(filter(is_opted_in, candidates))
    if any(map(is_complete, opted_in)) or requirement.level != "required" or builder.release == Release.FIRST:
        return tuple(opted_in)
    complete = [specs for specs in filter(is_complete, candidates) if not any(spec.needs_log for spec in specs)]
    return tuple(dict.fromkeys(opted_in + complete))


def _may_use_opt_in_aliases(
    builder: PlanBuilder, requirement: Requirement, alternatives: Sequence[Sequence[Input]]
) -> bool:
    if not any(map(builder.needs_opt_in_alias, requirement.inputs)):
        return True
    if requirement.level == "optional" and builder.release == Release.CURRENT:
        return bool(_stated_inputs(builder, requirement, geometry=set()))
    return not any(_is_enough_without_opt_in_aliases(builder, requirement, specs) for specs in alternatives)


def _is_enough_without_opt_in_aliases(builder: PlanBuilder, requirement: Requirement, specs: Sequence[Input]) -> bool:
    """Return whether an alternative can be read without an opt-in alias, and has all the inputs that are listed."""
    if not _stated_inputs(builder, requirement, geometry=set()).issubset(_names(specs)):
        return False
    if not all(builder.is_available(spec.name) for spec in specs):
        return False
    return not any(builder.needs_opt_in_alias(spec) or builder.has_unreadable_column(spec) for spec in specs)


def _choose_alternative(builder: PlanBuilder, requirement: Requirement) -> None:
    """Choose the complete alternative that uses the most of the inputs that the campaign lists."""
    geometry = {spec.name for spec in requirement.inputs if spec.geometry}
    stated = _stated_inputs(builder, requirement, geometry)
    available = {spec.name for spec in requirement.inputs if builder.is_available(spec.name)}
    alternatives = [_names(alternative) for alternative in requirement.alternatives]
    if requirement.exclusive and _refuse_if_ambiguous(builder, alternatives, available):
        return

    complete = [names for names in alternatives if available.issuperset(names)]

    def preference(names: list[str]) -> tuple[int, bool, int]:
        return len(stated.intersection(names)), names in complete, len(available.intersection(names))

    closest = max(alternatives, key=preference)
    if closest not in complete:
        _handle_unmet_requirement(builder, requirement, closest, stated, available)
        return

    chosen = max(complete, key=lambda names: len(stated.intersection(names)))
    builder.plan.method_inputs += [name for name in chosen if name not in builder.plan.method_inputs]
    for name in stated.difference(chosen):
        cause = f"it is not used, because the method takes {join_words(chosen)} instead. Remove one or the other."
        builder.refuse(name, cause)
    if not stated:
        _note_unused_alternative(builder, chosen, complete, geometry)


def _stated_inputs(builder: PlanBuilder, requirement: Requirement, geometry: set[str]) -> set[str]:
    """Return the inputs that the campaign lists for this requirement alone, and so expects the method to use."""
    stated = {spec.name for spec in requirement.inputs if spec.name in builder.listed}
    stated = stated - builder.used_in_formulas - geometry
    if geometry:  # a coordinate that is listed among dimensions is also taken by another requirement
        stated -= {spec.name for spec in requirement.inputs if spec.coordinate}
    return stated


def _refuse_if_ambiguous(builder: PlanBuilder, alternatives: list[list[str]], available: set[str]) -> bool:
    """Refuse a sheet that has several alternatives while the campaign names none. Return whether it was refused."""
    first_inputs = list(dict.fromkeys(names[0] for names in alternatives if names[0] in available))
    if len(first_inputs) < 2 or any(name in builder.listed for name in first_inputs):
        return False
    cause = (
        f"the sheet has {join_words(first_inputs)}. Name the measured one under [inputs], as in  "
        f'{first_inputs[0]} = {{ column = "..." }}.'
    )
    builder.refused |= available
    builder.plan.problems.append(builder.tables[0].problem(cause))
    return True


def _note_unused_alternative(
    builder: PlanBuilder, chosen: list[str], complete: list[list[str]], geometry: set[str]
) -> None:
    """Add a note if the sheet has a second complete alternative, and the campaign did not choose between them."""
    if any(name in builder.listed for name in set(chosen) - geometry):
        return
    for names in complete:
        if set(names) <= geometry.union(chosen) or builder.used_in_formulas.intersection(names):
            continue
        statement = (
            f"The sheet has {join_words(chosen)} and also {join_words(names)}. Colburn uses {join_words(chosen)}."
        )
        deciding = next(name for name in names if name not in chosen and name not in geometry)
        columns = [column for table in builder.tables for column in builder.find_columns(table, deciding)]
        entry = column_entry(deciding, columns[0], builder.tables)
        remedy = f"To use {join_words(names)} instead, add  {entry}  under [inputs]."
        builder.plan.findings.append(Finding("assumed", "note", statement, remedy))
        return


def _handle_unmet_requirement(
    builder: PlanBuilder, requirement: Requirement, closest: list[str], stated: set[str], available: set[str]
) -> None:
    """Use the default, or refuse the campaign, or go on without the requirement if the method can."""
    preferred = requirement.alternatives[0][0]
    if preferred.default is not None:
        _use_default(builder, preferred)
        return
    if requirement.level == "optional" and not stated:
        return

    unclaimed = builder.unclaimed_columns()
    if requirement.level != "optional":
        if clash := _clash_that_leaves_unmet(builder, requirement, available):
            builder.refused |= stated
            builder.plan.problems.append(clash.needed_input_problem())
            return
        mismatch = find_wrong_dimension(unclaimed, [spec for spec in requirement.inputs if spec.name not in available])
        if mismatch:
            builder.refused |= stated
            builder.plan.problems.append(_wrong_dimension_problem(builder.tables[0], *mismatch))
            return

    candidates = []
    if requirement.level == "wanted":
        candidates = [column for column in unclaimed if has_dimension(column, preferred.unit)]
    if requirement.level == "required" or stated or candidates:
        builder.refused |= stated
        cause = _describe_missing_inputs(requirement, closest, available)
        builder.plan.problems.append(_missing_input_problem(cause, preferred, candidates, builder.tables))


def _clash_that_leaves_unmet(builder: PlanBuilder, requirement: Requirement, available: set[str]) -> NameClash | None:
    """Return a column that was passed over, and that would have completed one of a requirement's alternatives."""
    for alternative in requirement.alternatives:
        absent = [spec.name for spec in alternative if spec.name not in available]
        if absent and all(name in builder.passed_over for name in absent):
            return builder.passed_over[absent[0]]
    return None


def _use_default(builder: PlanBuilder, spec: Input) -> None:
    """Give an input its default value, and tell the user unless the input is exact."""
    builder.listed[spec.name] = InputEntry(value=spec.default, unit=spec.unit or None)
    builder.plan.method_inputs.append(spec.name)
    if spec.exact:
        return
    candidates = [
        column
        for column in builder.unclaimed_columns()
        if column.header.unit and has_dimension(column, spec.unit) and not builder.matches_an_input(column)
    ]
    statement = f"No {spec.name} is given, so {spec.default:g} {spec.unit} is assumed."
    if candidates:
        entry = column_entry(spec.name, candidates[0], builder.tables)
        remedy = f"If it is in the column {quoted(candidates[0].label)}, add  {entry}  under [inputs]."
        builder.plan.findings.append(Finding("assumed", "warning", statement, remedy))
    else:
        remedy = "If it was different, state it under [inputs]."
        builder.plan.findings.append(Finding("assumed", "note", statement, remedy))


def _wrong_dimension_problem(table: Table, column: Column, spec: Input) -> Problem:
    cause = (
        f"the unit {quoted(column.header.unit)} has the wrong dimension for {spec.name}: a unit like "
        f"{spec.unit or '-'} is needed."
    )
    return table.problem(cause, column=column)


def _describe_missing_inputs(requirement: Requirement, closest: list[str], available: set[str]) -> str:
    """Say what would complete the closest alternative if its first input is given, or else list the alternatives."""
    if closest[0] in available:
        present = [name for name in closest if name in available]
        absent = [name for name in closest if name not in available]
        return f"{join_words(present)} needs {join_words(absent)} too, which Colburn did not find."
    options = []
    for alternative in requirement.alternatives:
        contains_another = any(set(other) < set(alternative) for other in requirement.alternatives)
        if not contains_another:
            options.append(" with ".join(_names(alternative)))
    return f"{join_words(options, 'or')} is needed, and was not found."


def _missing_input_problem(cause: str, preferred: Input, candidates: list[Column], tables: list[Table]) -> Problem:
    """Return the refusal for a missing input. ``candidates`` are the unused columns that have its dimension."""
    remedy = "Add it under [inputs]."
    if candidates:
        headers = ", ".join(column_in_toml(column, tables) for column in candidates)
        remedy += (
            f" If it is in the column {quoted(candidates[0].label)}, write  "
            f"{column_entry(preferred.name, candidates[0], tables)}. If it was not measured, add  "
            f"ignore = [{headers}]  under [sheet]."
        )
    if tables and len(tables[0]):
        return tables[0].problem(f"{cause} {remedy} {tables[0].columns_message}")
    return Problem(f"{cause} {remedy}", key=("inputs", preferred.name))


def _unknown_factor_problem(name: str, listed: Mapping[str, InputEntry], tables: list[Table]) -> Problem:
    known_names = list(listed)
    if tables:
        known_names += [column.header.name for column in tables[0].columns]
    return Problem(f"{name} is neither an input nor a column.{did_you_mean(name, known_names)}", key=("fit", "factors"))


def _refuse_unused_entries(builder: PlanBuilder, listed: Mapping[str, InputEntry], subject: str) -> None:
    """Refuse each entry under [inputs] that neither the method nor a formula uses."""
    plan = builder.plan
    if any(entry.formula is not None and name not in plan.formulas for name, entry in listed.items()):
        return  # a formula that could not be parsed may be the one that uses the entry
    for name in listed:
        if name not in plan.entries and name not in builder.refused and name not in builder.used_in_formulas:
            hint = did_you_mean(name, plan.specs.keys() - listed.keys())
            if name in PROPERTY_UNITS:
                hint += " If it is a property of the fluid or the species, move it to [properties]."
            builder.refuse(name, f"neither {subject} nor a formula uses it.{hint}")
