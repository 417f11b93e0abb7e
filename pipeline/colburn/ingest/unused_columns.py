"""Notes and warnings on the columns and helpers that look like an input, but were not taken as that input."""

from collections.abc import Callable

from colburn.base.findings import Finding
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.ingest.column_matching import column_entry, column_in_toml, match_score
from colburn.ingest.input_plan import InputPlan, PlanBuilder, needs_reference
from colburn.ingest.reference_conditions import reference_input_for
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input, InputRequest
from colburn.sheets.headers import normalise_name
from colburn.sheets.table import Column

# A header is taken for a misspelt input name only if that name is long enough, and the two are similar enough.
_MISSPELLING_MIN_LENGTH = 8
_MISSPELLING_MIN_SIMILARITY = 0.85


def unused_column_findings(
    builder: PlanBuilder, request: InputRequest, plan_by_current_rules: Callable[[], InputPlan]
) -> list[Finding]:
    """Return a finding on each column that has no use in the campaign, and may have been meant as an input."""
    used = {*builder.plan.used_columns(), *builder.roles, *builder.ignored_columns}
    unused: dict[str, Column] = {}
    for table in builder.tables:
        for column in table.columns:
            if column not in used:
                unused.setdefault(column.label, column)
    findings = []
    matches: dict[Column, Input] = {}
    for column in unused.values():
        spec = next((spec for spec in builder.plan.specs.values() if _is_later_match(builder, column, spec)), None)
        if spec:
            matches[column] = spec
        else:
            findings += _misspelt_header_warnings(builder, column)
    if matches:
        findings += _later_match_findings(builder, request, matches, plan_by_current_rules())
    return findings + _built_in_factor_warnings(builder, request)


def _later_match_findings(
    builder: PlanBuilder, request: InputRequest, matches: dict[Column, Input], current: InputPlan
) -> list[Finding]:
    """Return a note on each of these columns, or a warning where the results may be wrong without it."""
    undecided = set(current.method_inputs) - current.entries.keys()  # several columns match each of these
    used = current.used_columns()
    taken = [column for column, spec in matches.items() if column in used or spec.name in undecided]
    replaced = [column.label for column in builder.replaced_aliases.values()]
    findings = []
    for column, spec in matches.items():
        statement = f"The column {quoted(column.label)} is not used."
        remedy = _how_to_use(builder, request, column, spec)
        if column.label in replaced:
            statement += f" An earlier release took it for the {spec.name_in_words}, so the results have changed."
            ignored = [other for other in matches if other.label in replaced]
        elif column in taken and _would_change_results(spec, request, builder.plan, current):
            statement += " The results may be wrong without it."
            ignored = taken  # the key ignore selects the current rules, which would take any that it leaves out
        else:
            findings.append(Finding("assumed", "note", statement, remedy))
            continue
        headers = ", ".join(column_in_toml(other, builder.tables) for other in ignored)
        remedy += f" If it is not, add  ignore = [{headers}]  under [sheet]."
        findings.append(Finding("assumed", "warning", statement, remedy))
    return findings


def _would_change_results(spec: Input, request: InputRequest, plan: InputPlan, current: InputPlan) -> bool:
    """Return whether an input is new to the results: not a cross-check, nor a second reading of what is in use."""
    requirements = [requirement for requirement in request.requirements if spec in requirement.inputs]
    if spec.name in plan.columns or spec.name in plan.formulas or all(one.cross_check for one in requirements):
        return False
    replaced = set(plan.method_inputs) - set(current.method_inputs)
    return not any(other.name in replaced for requirement in requirements for other in requirement.inputs)


def _is_later_match(builder: PlanBuilder, column: Column, spec: Input) -> bool:
    """Return whether a column matches an input under the current rules, but not under those of the first release."""
    is_expected = builder.is_expected(spec.name)
    if not match_score(column, spec, Release.CURRENT, is_expected=is_expected):
        return False
    if spec.opt_in:
        return spec.name not in builder.plan.entries
    first_score = match_score(column, spec, Release.FIRST, is_expected=is_expected)
    return first_score is None or not first_score.is_original_name


def _how_to_use(builder: PlanBuilder, request: InputRequest, column: Column, spec: Input) -> str:
    """Say how to read an input from a column, with what else it needs and what it replaces."""
    if spec.needs_log:
        return f"The input {spec.name} can come only from a channel of a log."
    entry = column_entry(spec.name, column, builder.tables)
    sentences = [f"If it is the {spec.name_in_words}, list {spec.name} under [inputs], as in  {entry}."]
    needed, replaced = _inputs_needed_with(builder, column, spec), []
    for requirement in request.requirements:
        alternatives = [[other.name for other in specs] for specs in requirement.alternatives if spec in specs]
        if not alternatives:
            continue
        closest = min(alternatives, key=lambda names: sum(not builder.is_available(name) for name in names))
        needed += [name for name in closest if name != spec.name and not builder.is_available(name)]
        replaced += [other.name for other in requirement.inputs if other.name not in closest and not other.geometry]
    if needed:
        sentences.append(f"Give {join_words(list(dict.fromkeys(needed)))} too.")
    removable = builder.entries_of_campaign.keys() - builder.used_in_formulas
    if to_remove := [name for name in dict.fromkeys(replaced) if name in removable]:
        sentences.append(f"Remove {join_words(to_remove)} there.")
    return " ".join(sentences)


def _inputs_needed_with(builder: PlanBuilder, column: Column, spec: Input) -> list[str]:
    """Return the inputs that the campaign lacks, and without which this column would be refused as this input."""
    needed = []
    if spec.needs_one_of and builder.plan.entries.keys().isdisjoint(spec.needs_one_of):
        needed.append(spec.needs_one_of[0])
    reference = reference_input_for(spec)
    if reference and needs_reference(column.unit_text(spec.unit)) and reference.name not in builder.listed:
        needed.append(reference.name)
    return needed


def _misspelt_header_warnings(builder: PlanBuilder, column: Column) -> list[Finding]:
    """Return a warning if a column's header is nearly the name of an input that was not found."""
    plan = builder.plan
    absent_inputs = [
        name
        for name, spec in plan.specs.items()
        if name not in plan.entries and len(name) >= _MISSPELLING_MIN_LENGTH and not spec.opt_in
    ]
    hint = did_you_mean(column.header.name, absent_inputs, cutoff=_MISSPELLING_MIN_SIMILARITY)
    if not hint or normalise_name(column.header.name) in map(normalise_name, plan.specs):
        return []
    return [Finding("assumed", "warning", f"The column {quoted(column.label)} is not used.", hint.strip())]


def _built_in_factor_warnings(builder: PlanBuilder, request: InputRequest) -> list[Finding]:
    """Return a warning on each unused column that has the name of a factor which Colburn computes itself."""
    warnings = []
    for name in request.built_in_factors:
        for column in builder.tables[0].matching_columns(name):
            if column in builder.ignored_columns or column in builder.plan.used_columns():
                continue
            header = column_in_toml(column, builder.tables)
            statement = (
                f"The factor {name} is the built-in one, computed from the temperatures, and not the column "
                f"{quoted(column.label)}."
            )
            remedy = (
                f"To use the column, add  {name} = {{ column = {header} }}  under [inputs]. To keep the built-in "
                f"factor, add  ignore = [{header}]  under [sheet]."
            )
            warnings.append(Finding("ambiguous-name", "warning", statement, remedy))
    return warnings


def helper_name_notes(builder: PlanBuilder, request: InputRequest) -> list[Finding]:
    """Return a note on each helper of a formula that has the name of an opt-in input."""
    notes = []
    for name, spec in request.inputs.items():
        if spec.opt_in and name in builder.used_in_formulas and name not in request.factors:
            statement = f"A formula uses {name}, so it is only a helper, and not the method's input of that name."
            remedy = (
                f"To make it that input too, rename the helper to my_{name} under [inputs] and in the formulas, and "
                f'add  {name} = {{ formula = "my_{name}" }}  under [inputs].'
            )
            notes.append(Finding("assumed", "note", statement, remedy))
    return notes
