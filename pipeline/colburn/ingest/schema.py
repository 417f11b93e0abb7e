"""The pandera schema of a campaign's readings: the bounds of each input, and the relations between inputs.

It describes a data frame that has one column for each input, with values in SI. It does not depend on how the frame
was made.
"""

from collections.abc import Collection, Mapping
from functools import partial

import pandas as pd
import pandera.pandas as pa

from colburn.ingest.input_plan import InputPlan
from colburn.ingest.requirements import Input, InputRequest, Relation


def bounds_check(spec: Input, max_listed: int | None) -> pa.Check:
    """Return the check that an input's values lie within its bounds."""
    return pa.Check.in_range(
        spec.low, spec.high, include_min=spec.may_equal_low, ignore_na=False, n_failure_cases=max_listed
    )


def _factor_check(max_listed: int | None) -> pa.Check:
    """Return the check that a factor of the correlation is above 0, as it must be to be raised to a power."""
    return pa.Check.greater_than(0, ignore_na=False, n_failure_cases=max_listed)


def _relation_holds(relation: Relation, frame: pd.DataFrame) -> pd.Series:
    """Return the rows in which a relation holds. That is all of them if the frame lacks one of its inputs."""
    if not set(relation.inputs).issubset(frame.columns):
        return pd.Series(True, index=frame.index)
    return relation.holds(*(frame[name] for name in relation.inputs))


def _relation_check(relation: Relation, max_listed: int | None) -> pa.Check:
    return pa.Check(
        partial(_relation_holds, relation),
        name=", ".join(relation.inputs),
        error=relation.cause.format(*relation.inputs),
        ignore_na=False,
        n_failure_cases=max_listed,
    )


def relations_among(specs: Mapping[str, Input | None], request: InputRequest) -> list[Relation]:
    """Return the relations that apply to these inputs, in the order of the schema's checks."""
    names = {name for name, spec in specs.items() if spec}
    return [
        relation for relation in request.relations if names.issuperset(relation.inputs) and relation.unless not in names
    ]


def _make_schema(
    specs: Mapping[str, Input | None], required: Collection[str], request: InputRequest, max_listed: int | None
) -> pa.DataFrameSchema:
    """Return the schema with a column for each of these inputs. A helper has no spec, and so no bounds."""
    columns = {}
    for name, spec in specs.items():
        checks, description = [], None
        if spec:
            checks.append(bounds_check(spec, max_listed))
            description = f"{spec.help} [{spec.unit or '-'}]"
        if name in request.factors:
            checks.append(_factor_check(max_listed))
        columns[name] = pa.Column(
            float, checks, nullable=not checks, required=name in required, description=description
        )
    relation_checks = [_relation_check(relation, max_listed) for relation in relations_among(specs, request)]
    return pa.DataFrameSchema(columns, checks=relation_checks)


def schema_of_plan(plan: InputPlan, request: InputRequest, max_listed: int | None = None) -> pa.DataFrameSchema:
    """Return the schema of the inputs that a campaign uses. A frame may leave out the constants and the helpers.

    ``max_listed`` limits the failures that pandera lists for each check. It needs a frame whose index has no repeats.
    """
    required = [
        name
        for name, entry in plan.entries.items()
        if entry.value is None and (name in plan.method_inputs or name in request.factors)
    ]
    return _make_schema(plan.specs_in_use, required, request, max_listed)


def schema_of_method(request: InputRequest, constants: Collection[str]) -> pa.DataFrameSchema:
    """Return the schema of every input that a method can take. Only those that have no alternative are required."""
    required = set(request.factors)
    for requirement in request.requirements:
        if requirement.level == "required" and len(requirement.alternatives) == 1:
            required.update(spec.name for spec in requirement.inputs if spec.default is None)
    specs: dict[str, Input | None] = {**dict.fromkeys(request.factors), **request.inputs}
    return _make_schema(specs, required.difference(constants), request, None)
