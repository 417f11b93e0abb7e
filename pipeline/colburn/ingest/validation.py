"""Apply the schema to the readings, and word each failure as a refusal that names the file, line and column."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import Problem
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading
from colburn.ingest.requirements import Input, InputRequest, Relation
from colburn.ingest.rows import Cause, Rows, first_in_each_run
from colburn.ingest.schema import bounds_check, relations_among, schema_of_plan

_CRYOGENS = ("helium", "hydrogen", "deuterium", "neon", "nitrogen", "oxygen", "argon", "methane", "krypton", "xenon")
_MIN_PLAUSIBLE_KELVIN = 200.0  # unless the fluid is a cryogen, a lower value is probably in °C
_MAX_BOUND_OF_FRACTION = 1.1  # an input with an upper bound up to this is a fraction
_MAX_SETTING_DIFFERENCE = 0.10  # the fraction by which a setting may differ between the points of one run

_MAX_LISTED = 1  # pandera is slow to list many failures, and the rows that fail are known without its list
_NOT_FINITE = "the formula gives no finite number here."

# For each check that failed, the rows in which it did. A check is known by its column, which is None for a relation,
# and by its position among that column's checks.
_Failures = dict[tuple[str | None, int], Mask]


def validate(readings: Mapping[str, Reading], plan: InputPlan, request: InputRequest, rows: Rows) -> Mask:
    """Refuse the rows that are out of bounds or break a relation, and return the rows that pass the schema.

    One fault gets one message. A cell that could not be read is NaN here, and has been refused already. A relation is
    reported only where each of its inputs is valid.
    """
    frame = pd.DataFrame({name: reading.value_by_row(len(rows)) for name, reading in readings.items()}, copy=False)
    failures = _run_schema(schema_of_plan(plan, request, _MAX_LISTED), frame)
    was_refused = rows.unusable.copy()
    is_cryogen = any(cryogen in request.fluid.lower() for cryogen in _CRYOGENS)

    is_valid: dict[str, Mask] = {}
    for name, reading in readings.items():
        if reading.spec:
            out_of_bounds = failures.get((name, 0), False)
            is_valid[name] = _check_bounds(reading, reading.spec, out_of_bounds, rows, was_refused, is_cryogen)
            if reading.spec.constant_within_run and rows.is_scan and np.ndim(reading.quantity.value):
                _require_constant_within_run(reading, np.where(is_valid[name], frame[name], np.nan), rows)

    for position, relation in enumerate(relations_among(plan.specs_in_use, request)):
        if (None, position) in failures:
            inputs_are_valid = np.all([is_valid[name] for name in relation.inputs], axis=0)
            _refuse_relation(relation, readings, frame, failures[None, position] & inputs_are_valid, rows)

    for name in request.factors:
        position = 1 if name in plan.specs else 0  # an input's own bounds are checked first
        if (name, position) in failures:
            _refuse_factor(readings[name], frame[name].to_numpy(), failures[name, position] & ~rows.unusable, rows)
    return ~np.any([rows.unusable, *failures.values()], axis=0)


def _run_schema(schema: pa.DataFrameSchema, frame: pd.DataFrame) -> _Failures:
    """Validate a frame with pandera, and return the rows that fail each check."""
    failures: _Failures = {}
    try:
        # pandera must validate the values, whatever the user's environment variables say.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            schema.validate(frame, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for error in errors.schema_errors:
            if error.reason_code is pa.errors.SchemaErrorReason.CHECK_ERROR:
                raise  # the check itself is faulty, so its rows have not been checked
            if error.reason_code is pa.errors.SchemaErrorReason.DATAFRAME_CHECK:
                failures[error.schema.name, error.check_index] = ~error.check_output.to_numpy(dtype=bool)
    return failures


def _values_before_averaging(reading: Reading, row_count: int) -> list[Array]:
    """Return the values of each sensor of a list, or the lowest and the highest sample of a time series."""
    values = reading.quantity.value
    if np.ndim(values) == 2:
        return [np.fmin.reduce(values), np.fmax.reduce(values)]
    if len(reading.sensor_values) > 1:
        return [np.broadcast_to(sensor_values, row_count) for sensor_values in reading.sensor_values]
    return []


def _check_bounds(
    reading: Reading, spec: Input, out_of_bounds: Array, rows: Rows, was_refused: Mask, is_cryogen: bool
) -> Mask:
    """Refuse an input where it is out of bounds, or is °C labelled as kelvin, and return where it is valid.

    A mean can hide a faulty sensor. So where values are averaged, each of them is checked in place of the mean.
    """
    values_by_sensor = _values_before_averaging(reading, len(rows))
    failing_by_sensor: list[Array]
    if values_by_sensor:
        sensors = pd.DataFrame({str(sensor): values for sensor, values in enumerate(values_by_sensor)}, copy=False)
        schema = pa.DataFrameSchema({sensor: pa.Column(float, bounds_check(spec, _MAX_LISTED)) for sensor in sensors})
        failures = _run_schema(schema, sensors)
        failing_by_sensor = [failures.get((sensor, 0), False) for sensor in sensors]
    else:
        values_by_sensor, failing_by_sensor = [reading.value_by_row(len(rows))], [out_of_bounds]

    is_valid = np.ones(len(rows), dtype=bool)
    for sensor, (values, failing) in enumerate(zip(values_by_sensor, failing_by_sensor, strict=True)):
        seems_celsius = np.zeros(len(rows), dtype=bool)
        if spec.unit == "K" and not is_cryogen:
            seems_celsius = np.logical_and(_is_in_kelvin(reading, rows), values < _MIN_PLAUSIBLE_KELVIN)
        is_invalid = failing | seems_celsius

        is_reported = np.isnan(values)
        if reading.entry.formula:  # a formula that gives NaN is at fault, unless one of its inputs has been refused
            is_reported = is_reported & was_refused
        if np.ndim(reading.quantity.value) == 2:  # one sample of a time series is enough
            is_reported = is_reported | ~is_valid
        cause = partial(_describe_out_of_bounds, reading, spec, values, seems_celsius, rows)
        refuse_input(rows, [reading], np.flatnonzero(is_invalid & ~is_reported), cause, sensor)
        is_valid &= ~is_invalid
    return is_valid


def _is_in_kelvin(reading: Reading, rows: Rows) -> Array:
    """Return whether a reading was written in kelvin, for each row or for all of them."""
    is_kelvin = [unit.has_dimension_of("K") and unit.offset == 0 and unit.scale == 1 for unit in reading.units]
    if reading.has_unit_per_sheet:
        return reading.expand_to_rows(rows, is_kelvin)
    return any(is_kelvin)


def _describe_out_of_bounds(
    reading: Reading, spec: Input, values: Array, seems_celsius: Mask, rows: Rows, row: int
) -> str:
    value, unit = values[row], reading.unit_at(rows, row)
    if not np.isfinite(value):
        return _NOT_FINITE
    if seems_celsius[row]:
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


def _refuse_relation(
    relation: Relation, readings: Mapping[str, Reading], frame: pd.DataFrame, failing: Mask, rows: Rows
) -> None:
    related = [readings[name] for name in relation.inputs]
    values = {name: frame[name].to_numpy() for name in relation.inputs}

    def cause(row: int) -> str:
        texts = [reading.unit_at(rows, row).format_value(values[reading.name][row]) for reading in related]
        return relation.cause.format(*texts)

    refuse_input(rows, related, np.flatnonzero(failing), cause)


def _refuse_factor(reading: Reading, values: Array, failing: Mask, rows: Rows) -> None:
    def cause(row: int) -> str:
        if np.isnan(values[row]):
            return _NOT_FINITE
        value = reading.unit_at(rows, row).format_value(values[row])
        return (
            f"a factor is raised to a power, so it must be above 0, but this is {value}. To fit runs in which it is 0, "
            "such as a smooth wall, remove it from factors under [fit], and set group to its column."
        )

    refuse_input(rows, [reading], np.flatnonzero(failing), cause)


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
        rows.problems.append(Problem(full_cause(failing[0]), key=("inputs", subject.name)))
    elif subject.columns:
        rows.refuse(failing, full_cause, subject.column_labels(sensor))
    else:
        first_with_columns = next((reading for reading in readings if reading.columns), subject)
        rows.refuse(failing, lambda row: f"{subject.name}: {full_cause(row)}", first_with_columns.column_labels())
