"""Validation: a pandera schema built from the method's inputs."""

from collections.abc import Callable, Mapping, Sequence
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
from colburn.ingest.rows import Rows

_CRYOGENS = ("helium", "hydrogen", "deuterium", "neon", "nitrogen", "oxygen", "argon", "methane", "krypton", "xenon")
_COLDEST_IN_KELVIN = 200.0
_SAME_SETTING = 0.10
Cause = Callable[[int], str]


def refuse_input(
    rows: Rows, readings: Sequence[Reading], failing: Index, cause: Cause, part: int | None = None
) -> None:
    """Refuse rows, at the first of these inputs that is a column; or refuse constants, once."""
    blamed = next((reading for reading in readings if reading.columns), readings[0])
    if not len(failing):
        return
    if readings[0].entry.channel and readings[0].noise is not None:
        plainly = cause

        def cause(row: int) -> str:
            return f"{plainly(row)} This is a log's mean: if its window is the wrong part, set window under [log]."

    if all(np.ndim(reading.quantity.value) == 0 for reading in readings):
        rows.unusable[failing] = True
        rows.problems.append(Problem(f"[inputs] {readings[0].name}: {cause(failing[0])}"))
    elif blamed is readings[0] and blamed.columns:
        rows.refuse(failing, cause, blamed.labels(part))
    else:
        rows.refuse(failing, lambda row: f"{readings[0].name}: {cause(row)}", blamed.labels())


def _by_row(values: Array, item: Input, count: int) -> Array:
    """One number for each row. A series is represented by its worst sample."""
    if np.ndim(values) == 2:
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        values = np.where(item.admits(low), high, low)
    return np.broadcast_to(values, count)


def _looks_celsius(values: Array, units: Sequence[Unit], rows: Rows, reading: Reading) -> Mask:
    in_kelvin = [unit.measures("K") and unit.offset == 0 and unit.scale == 1 for unit in units]
    is_kelvin = reading.of_units(rows, in_kelvin) if reading.is_by_sheet else any(in_kelvin)
    return np.logical_and(is_kelvin, values < _COLDEST_IN_KELVIN)


def _out_of_bounds(item: Input, value: float, unit: Unit, celsius: bool) -> str:
    if not np.isfinite(value):
        return "the formula gives no finite number here."
    if celsius:
        return f"{unit.show(value)} is too cold for a rig like this. Is it in Celsius? Then correct the unit to degC."
    if value > item.high:
        percent = (
            ' If it is a percentage, give the unit "%".'
            if item.high <= 1.1 and not unit.text
            else " Is the unit right?"
        )
        return f"{unit.show(value)} is above the most that {item.name} can be, {unit.show(item.high)}.{percent}"
    return (
        f"{item.name} must be {'at least' if item.may_equal_low else 'above'} {unit.show(item.low)}, but is "
        f"{unit.show(value)}."
    )


def validate(readings: Mapping[str, Reading], relations: Sequence[Relation], rows: Rows, fluid: str) -> None:
    """Check bounds and relations. Cells that could not be read are NaN here, and have been reported."""
    data: dict[str, Array] = {}
    columns: dict[str, pa.Column] = {}
    on_failure: dict[str, Callable[[Index], None]] = {}
    sound: dict[str, Array] = {}
    for name, reading in readings.items():
        if (item := reading.spec) is None:
            continue
        parts = reading.parts if len(reading.parts) > 1 else [reading.quantity.value]
        passed = np.ones(len(rows), dtype=bool)
        for part, values in enumerate(parts):
            key = f"{name} {part}"
            data[key] = values = _by_row(values, item, len(rows))
            if reading.entry.formula:  # here NaN is news, unless an input of the formula was at fault
                data[key] = values = np.where(np.isnan(values) & ~rows.unusable, np.inf, values)
            celsius = np.zeros(len(rows), dtype=bool)
            if item.unit == "K" and not any(cryogen in fluid.lower() for cryogen in _CRYOGENS):
                celsius = _looks_celsius(values, reading.units, rows, reading)
            good = item.admits(values) & ~celsius
            passed &= good

            def cause(
                row: int, item: Input = item, reading: Reading = reading, x: Array = values, c: Mask = celsius
            ) -> str:
                return _out_of_bounds(item, x[row], reading.unit_at(rows, row), c[row])

            columns[key] = pa.Column(float, _check(key, good | np.isnan(values)), nullable=True)
            on_failure[key] = partial(
                refuse_input, rows, [reading], cause=cause, part=part if reading.columns else None
            )
        sound[name] = np.where(passed, _by_row(reading.quantity.value, item, len(rows)), np.nan)
        if item.constant_within_run and rows.scanned and np.ndim(reading.quantity.value):
            _require_one_setting(reading, sound[name], rows)
    for number, relation in enumerate(relations):
        if sound.keys() >= set(relation.inputs) and relation.unless not in sound:
            key, values = f"relation {number}", [sound[name] for name in relation.inputs]
            involved = [readings[name] for name in relation.inputs]

            def explain(
                row: int, text: str = relation.cause, x: Array = values, those: list[Reading] = involved
            ) -> str:
                return text.format(*(one.unit_at(rows, row).show(v[row]) for one, v in zip(those, x, strict=True)))

            data[key] = values[0]
            columns[key] = pa.Column(float, _check(key, relation.holds(*values) | np.isnan(sum(values))), nullable=True)
            on_failure[key] = partial(refuse_input, rows, involved, cause=explain)
    try:
        # Whatever the user's environment says, pandera must validate, and look at the values.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            pa.DataFrameSchema(columns).validate(pd.DataFrame(data, copy=False), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for key, cases in errors.failure_cases.groupby("column", sort=False):
            on_failure[key](np.sort(cases["index"].to_numpy(dtype=np.intp)))


def _require_one_setting(reading: Reading, values: Array, rows: Rows) -> None:
    """Points at another speed belong to another run, and must not be averaged with these."""
    first = values[rows.first_row][rows.run_of_row]
    apart = np.flatnonzero(np.abs(values - first) > _SAME_SETTING * np.maximum(values, first))

    def cause(row: int) -> str:
        here, there = (reading.unit_at(rows, row).show(x[row]) for x in (values, first))
        return (
            f"{here} differs from the {there} of this run's first point. With a position, the rows of one run name, "
            "or else of one file, are one run: name the column of run names with run under [sheet]."
        )

    refuse_input(rows, [reading], apart[np.unique(rows.run_of_row[apart], return_index=True)[1]], cause)


def _check(name: str, passes: Mask) -> pa.Check:
    return pa.Check(lambda series: pd.Series(passes, index=series.index), name=name, ignore_na=False)
