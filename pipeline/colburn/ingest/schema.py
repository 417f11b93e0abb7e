"""Validation of the readings with a pandera schema: each input's bounds, and the relations between inputs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import Problem
from colburn.base.units import Unit
from colburn.ingest.input_reading import Reading
from colburn.ingest.requirements import Input, Relation
from colburn.ingest.rows import Cause, Rows, first_in_each_run

_CRYOGENS = ("helium", "hydrogen", "deuterium", "neon", "nitrogen", "oxygen", "argon", "methane", "krypton", "xenon")
_MIN_PLAUSIBLE_KELVIN = 200.0  # unless the fluid is a cryogen, a lower value is probably in °C
_MAX_BOUND_OF_FRACTION = 1.1  # an input with an upper bound up to this is a fraction
_MAX_SETTING_DIFFERENCE = 0.10  # the fraction by which a setting may differ between the points of one run


@dataclass(frozen=True)
class _Rule:
    """One column of the schema."""

    values: Array
    passes: Mask
    refuse: Callable[[Index], None]  # records the problems of the rows that fail


def validate(readings: Mapping[str, Reading], relations: Sequence[Relation], rows: Rows, fluid: str) -> None:
    """Refuse the rows that are out of bounds or break a relation.

    A cell that could not be read is NaN here. It passes, because it has been refused already.
    """
    is_cryogen = any(cryogen in fluid.lower() for cryogen in _CRYOGENS)
    rules: dict[str, _Rule] = {}
    valid_values: dict[str, Array] = {}  # for each input, its values, with NaN where they are out of bounds
    for name, reading in readings.items():
        spec = reading.spec
        if spec is None:
            continue
        is_valid = np.ones(len(rows), dtype=bool)
        for sensor, values in enumerate(_values_by_sensor(reading, spec, rows)):
            rule = _bounds_rule(reading, spec, sensor, values, rows, is_cryogen)
            rules[f"{name} {sensor}"] = rule
            is_valid &= rule.passes & ~np.isnan(values)
        valid_values[name] = np.where(is_valid, _value_by_row(reading.quantity.value, spec, len(rows)), np.nan)
        if spec.constant_within_run and rows.is_scan and np.ndim(reading.quantity.value):
            _require_constant_within_run(reading, valid_values[name], rows)
    for number, relation in enumerate(relations):
        if valid_values.keys() >= set(relation.inputs) and relation.unless not in valid_values:
            rules[f"relation {number}"] = _relation_rule(relation, readings, valid_values, rows)
    _apply_rules(rules)


def _apply_rules(rules: Mapping[str, _Rule]) -> None:
    """Validate all the rules with pandera, and refuse the rows that fail each one."""
    frame = pd.DataFrame({key: rule.values for key, rule in rules.items()}, copy=False)
    columns = {key: pa.Column(float, _mask_check(key, rule.passes), nullable=True) for key, rule in rules.items()}
    try:
        # pandera must validate the values, whatever the user's environment variables say.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            pa.DataFrameSchema(columns).validate(frame, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for key, failures in errors.failure_cases.groupby("column", sort=False):
            rules[key].refuse(np.sort(failures["index"].to_numpy(dtype=np.intp)))


def _mask_check(name: str, passes: Mask) -> pa.Check:
    return pa.Check(lambda series: pd.Series(passes, index=series.index), name=name, ignore_na=False)


def _values_by_sensor(reading: Reading, spec: Input, rows: Rows) -> list[Array]:
    """Return the values to check in each row: those of each sensor that is averaged, or else the reading's own."""
    sensor_values = reading.sensor_values if len(reading.sensor_values) > 1 else [reading.quantity.value]
    by_row = [_value_by_row(values, spec, len(rows)) for values in sensor_values]
    if not reading.entry.formula:
        return by_row
    # A formula that gives NaN must fail, unless one of its inputs has been refused in that row.
    return [np.where(np.isnan(values) & ~rows.unusable, np.inf, values) for values in by_row]


def _value_by_row(values: Array, spec: Input, row_count: int) -> Array:
    """Return one number for each row. A time series gives its minimum if that is out of bounds, or its maximum."""
    if np.ndim(values) == 2:
        minimum, maximum = np.fmin.reduce(values), np.fmax.reduce(values)
        values = np.where(spec.within_bounds(minimum), maximum, minimum)
    return np.broadcast_to(values, row_count)


def _bounds_rule(reading: Reading, spec: Input, sensor: int, values: Array, rows: Rows, is_cryogen: bool) -> _Rule:
    """Return the rule that one sensor's values lie within the input's bounds, and are not °C labelled as kelvin."""
    seems_celsius = np.zeros(len(rows), dtype=bool)
    if spec.unit == "K" and not is_cryogen:
        seems_celsius = np.logical_and(_is_in_kelvin(reading, rows), values < _MIN_PLAUSIBLE_KELVIN)

    def cause(row: int) -> str:
        return _describe_out_of_bounds(spec, values[row], reading.unit_at(rows, row), seems_celsius[row])

    passes = (spec.within_bounds(values) & ~seems_celsius) | np.isnan(values)
    return _Rule(values, passes, partial(refuse_input, rows, [reading], cause=cause, sensor=sensor))


def _is_in_kelvin(reading: Reading, rows: Rows) -> Array:
    """Return whether a reading was written in kelvin, for each row or for all of them."""
    is_kelvin = [unit.has_dimension_of("K") and unit.offset == 0 and unit.scale == 1 for unit in reading.units]
    if reading.has_unit_per_sheet:
        return reading.expand_to_rows(rows, is_kelvin)
    return any(is_kelvin)


def _describe_out_of_bounds(spec: Input, value: float, unit: Unit, seems_celsius: bool) -> str:
    if not np.isfinite(value):
        return "the formula gives no finite number here."
    if seems_celsius:
        return (
            f"{unit.format_value(value)} is too cold for this kind of rig. If it is in Celsius, change the "
            "unit to degC."
        )
    if value > spec.high:
        statement = (
            f"{unit.format_value(value)} is above the most that {spec.name} can be, {unit.format_value(spec.high)}."
        )
        if spec.high <= _MAX_BOUND_OF_FRACTION and not unit.text:
            return f'{statement} If it is a percentage, give the unit "%".'
        return f"{statement} Is the unit right?"
    if spec.may_equal_low:
        return f"{spec.name} must be at least {unit.format_value(spec.low)}, but is {unit.format_value(value)}."
    return f"{spec.name} must be above {unit.format_value(spec.low)}, but is {unit.format_value(value)}."


def _relation_rule(
    relation: Relation, readings: Mapping[str, Reading], valid_values: Mapping[str, Array], rows: Rows
) -> _Rule:
    """Return the rule that a relation holds in each row in which all its inputs are valid."""
    related = [readings[name] for name in relation.inputs]
    values = [valid_values[name] for name in relation.inputs]

    def cause(row: int) -> str:
        texts = [readings[name].unit_at(rows, row).format_value(valid_values[name][row]) for name in relation.inputs]
        return relation.cause.format(*texts)

    passes = relation.holds(*values) | np.isnan(sum(values))
    return _Rule(values[0], passes, partial(refuse_input, rows, related, cause=cause))


def _require_constant_within_run(reading: Reading, values: Array, rows: Rows) -> None:
    """Refuse a scan whose points were taken at different settings, such as velocities. They are different runs."""
    at_first_point = values[rows.first_row][rows.run_of_row]
    tolerance = _MAX_SETTING_DIFFERENCE * np.maximum(values, at_first_point)
    differing = np.flatnonzero(np.abs(values - at_first_point) > tolerance)

    def cause(row: int) -> str:
        unit = reading.unit_at(rows, row)
        return (
            f"{unit.format_value(values[row])} differs from the {unit.format_value(at_first_point[row])} of "
            "this run's first point. "
            "When a position is given, all rows with the same run name are one run; without run names, each file is "
            'one run. Name the column of run names with  run = "..."  under [sheet].'
        )

    refuse_input(rows, [reading], first_in_each_run(differing, rows.run_of_row), cause)


def refuse_input(
    rows: Rows, readings: Sequence[Reading], failing: Index, cause: Cause, sensor: int | None = None
) -> None:
    """Refuse rows because of these inputs, of which the message is about the first.

    The problems point to the first input that is a column. If all the inputs are constants, there is one problem.
    """
    if not len(failing):
        return
    subject = readings[0]

    def full_cause(row: int) -> str:
        if subject.entry.channel and subject.u_mean is not None:
            return f"{cause(row)} This is the mean of a log. If the wrong part was averaged, set window under [log]."
        return cause(row)

    if all(np.ndim(reading.quantity.value) == 0 for reading in readings):
        rows.unusable[failing] = True
        rows.problems.append(Problem(f"[inputs] {subject.name}: {full_cause(failing[0])}"))
    elif subject.columns:
        rows.refuse(failing, full_cause, subject.column_labels(sensor))
    else:
        first_with_columns = next((reading for reading in readings if reading.columns), subject)
        rows.refuse(failing, lambda row: f"{subject.name}: {full_cause(row)}", first_with_columns.column_labels())
