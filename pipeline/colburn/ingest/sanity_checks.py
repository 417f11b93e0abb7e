"""Readings that can be used, but look like a slip: of a unit, of a copied sheet, or of a forgotten uncertainty."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_count, format_number, format_range, join_words
from colburn.campaign.keys import Campaign
from colburn.ingest.column_values import Picked
from colburn.ingest.input_plan import Plan
from colburn.ingest.input_reading import Reading
from colburn.ingest.reference_conditions import base_of
from colburn.ingest.rows import Rows
from colburn.ingest.steady_state import lasting_change
from colburn.physics.constants import ZERO_CELSIUS

_SLIP = 200.0  # K between a formula's temperature and those it is made of: about what a stray 273 adds
_DIFFERENCE = re.compile(r"\bd_?T|Δ|(?i:delta|diff|rise|excess|drop|above|superheat|depression)")


def unusual_values(readings: Mapping[str, Reading], plan: Plan, fluid: str) -> Iterator[Finding]:
    """Values that are possible, but more likely to be in another unit."""
    for name, reading in readings.items():
        values = np.ravel(reading.quantity.value)
        values = values[np.isfinite(values)]
        if reading.spec and len(values) and (doubt := _doubt(reading, values, readings, plan, fluid)):
            low, high = (float(reading.unit.from_si(end)) for end in (values.min(), values.max()))
            message = f"{name} is {format_range(low, high, 4)} {reading.unit.text}, which is unusual. {doubt}"
            yield Finding("unusual-value", "warning", message)
    yield from _celsius_in_formulas(readings, plan)
    yield from _converted_twice(readings, plan)


def _converted_twice(readings: Mapping[str, Reading], plan: Plan) -> Iterator[Finding]:
    """A formula that converts a helper's unit itself, though the helper arrives in SI."""
    for name in (name for name in plan.formulas if name in readings):
        result, text = readings[name].unit, readings[name].entry.formula or ""
        factors = [float(number) for number in re.findall(r"(?<![\w.])\d+\.?\d*(?:[eE][-+]?\d+)?", text)]
        for helper in (readings[other] for other in plan.formulas[name].names if not readings[other].spec):
            scale = helper.unit.scale
            is_restated = result.dimension == helper.unit.dimension and np.isclose(result.scale, scale, atol=0)
            is_multiplied = np.isclose(factors, [[scale], [1 / scale]], rtol=1e-3, atol=0).any()
            if helper.unit.dimension and scale != 1 and (is_restated or (is_multiplied and not 1e-3 <= scale <= 1e3)):
                message = (
                    f"{helper.name} is in {helper.unit.text}, and reaches formulas in SI, but that for {name} seems to "
                    f'convert it again. To take its numbers as written, set  unit = ""  for {helper.name}.'
                )
                yield Finding("unusual-value", "warning", message)


def _doubt(reading: Reading, values: Array, readings: Mapping[str, Reading], plan: Plan, fluid: str) -> str:
    name, unit, low, high = reading.name, reading.unit, values.min(), values.max()
    used = [readings[other] for other in plan.formulas[name].names] if name in plan.formulas else []
    means = {other: np.nanmean(other.quantity.value) for other in used}
    if name == "pressure" and fluid == "Air" and not 5e4 <= low <= high <= 5e6:
        return "It must be the absolute pressure."
    is_stream = name in ("fluid_temperature", "inlet_temperature")
    if is_stream and unit.offset == ZERO_CELSIUS and 273 <= low - ZERO_CELSIUS <= 325:
        return "Is it in kelvin?"
    if unit.measures("K") and any(_has_zero(other) and abs(np.mean(values) - means[other]) > _SLIP for other in used):
        return "In a formula a temperature in °C arrives in kelvin. Give a difference in K, and the result no unit."
    for other in used if base_of(reading.spec) and not unit.basis else ():
        if other.unit.basis and not other.spec and np.isclose(np.mean(values), means[other], rtol=0.05, atol=0):
            kind = "Pa(g)" if other.unit.basis == "gauge" else "Sm3/s"
            return f'It follows {other.name}, in {other.unit.text}. If it is still such a value, set  unit = "{kind}".'
    if unit.is_percent and 0 < high <= 0.01:
        return "Is it a fraction, as a spreadsheet stores a cell formatted as a percentage?"
    return ""


def _has_zero(reading: Reading) -> bool:
    """Whether it is a temperature on a scale with a zero of its own, as °C and °F are."""
    return bool(reading.unit.offset) and reading.unit.measures("K")


def _evaluated(name: str, readings: Mapping[str, Reading], plan: Plan, shifts: Mapping[str, float]) -> Array:
    """The inputs' values, with some of those that are read moved, and the formulas worked out again."""
    values: dict[str, Array] = {}
    for key, reading in readings.items():
        if key in plan.formulas:
            values[key] = reading.unit.to_si(plan.formulas[key](values))
        else:
            values[key] = np.float64(np.nanmean(reading.quantity.value)) + shifts.get(key, 0.0)
    return values[name]


def _celsius_in_formulas(readings: Mapping[str, Reading], plan: Plan) -> Iterator[Finding]:
    """A helper in °C reaches a formula in kelvin. That does no harm where moving the zero of all temperatures
    leaves the result as it is, or moves a temperature with them."""
    helpers = [one for one in readings.values() if _has_zero(one) and not one.spec and one.name not in plan.formulas]
    if not helpers:
        return
    read = {name: one for name, one in readings.items() if name not in plan.formulas and one.unit.measures("K")}
    all_moved = {name: 1.0 for name, one in read.items() if np.nanmean(one.quantity.value) > _SLIP}
    for helper in helpers:
        is_named_so = _DIFFERENCE.search(" ".join([helper.name, *helper.labels()])) is not None
        steps = []
        for name in (name for name in plan.chosen if name in plan.formulas):
            low, middle, high = (_evaluated(name, readings, plan, {helper.name: shift}) for shift in (-1.0, 0.0, 1.0))
            moved = _evaluated(name, readings, plan, all_moved) - middle - readings[name].unit.measures("K")
            if high != middle and abs(moved) > 0.1 * abs(high - middle):
                is_linear = abs(high - 2 * middle + low) < 1e-6 * abs(high - middle)
                steps.append(is_linear and not re.search(r"\b2[789]\d\b", readings[name].entry.formula or ""))
        if steps or is_named_so:
            message = (
                f"{helper.name} is a temperature in {helper.unit.text}, so it reaches formulas in kelvin, with "
                f'{helper.unit.offset:.2f} added. If it is a difference, set  unit = "K"  or "delta_degF".'
            )
            yield Finding("unusual-value", "warning" if is_named_so or any(steps) else "note", message)


def dimensional_factors(readings: Mapping[str, Reading], plan: Plan, names: Sequence[str]) -> Iterator[Finding]:
    """A factor's formula is dimensionless if a change of the base units leaves its value as it is."""
    read = {name: one for name, one in readings.items() if name not in plan.formulas}
    scales = {
        name: math.prod((1 + len(kind) / 10) ** power for kind, power in one.unit.dimension)
        for name, one in read.items()
    }
    for name in (name for name in names if name in plan.formulas):
        shifts = {key: (scales[key] - 1) * np.nanmean(one.quantity.value) for key, one in read.items()}
        if not np.isclose(_evaluated(name, readings, plan, shifts), _evaluated(name, readings, plan, {}), atol=0):
            message = (
                f"The formula for the factor {name} does not seem to be dimensionless, so C would depend on the "
                "units. Divide it by an input of the same kind."
            )
            yield Finding("unusual-value", "warning", message)


def duplicate_runs(readings: Mapping[str, Reading], rows: Rows) -> Iterator[Finding]:
    """Rows of one sheet whose readings are all those of a row in an earlier one."""
    columns = {name: one.quantity.value for name, one in readings.items() if one.columns}
    if len(rows.tables) < 2 or len(columns) < 2:
        return
    live = np.flatnonzero(~rows.excluded[rows.run_of_row] & ~rows.unusable)
    keys = pd.util.hash_pandas_object(pd.DataFrame(columns).iloc[live], index=False).to_numpy()
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    sheet, original = rows.sheet[live], rows.sheet[live][first][same]
    sizes = np.bincount(sheet)
    for (copy, source), count in Counter(
        zip(sheet[sheet != original].tolist(), original[sheet != original].tolist(), strict=True)
    ).items():
        is_most = 2 * count >= min(sizes[copy], sizes[source])
        if is_most or (count > 1 and not rows.scanned and len(columns) > 2):
            runs = np.unique(rows.run_of_row[live][(sheet == copy) & (original == source)])
            message = (
                f"{rows.tables[copy].name} has {format_count(count, 'row')} with the same readings as in "
                f"{rows.tables[source].name}. If it is a copy, they count twice and the intervals are too narrow: "
                "take one of the two out of data."
            )
            yield Finding("duplicate-runs", "warning", message, runs=[rows.names[run] for run in runs])


def missing_uncertainties(campaign: Campaign, plan: Plan, inputs: Mapping[str, Reading]) -> list[Finding]:
    """A note on the inputs with no calibration error. A random one is no substitute: it averages away."""
    bare: dict[str, list[str]] = {}
    for name, reading in inputs.items():
        assumed = name not in campaign.inputs and reading.entry.value is not None
        is_zero = reading.entry.value is not None and not np.any(reading.quantity.value)
        if reading.entry.is_calibrated or assumed or is_zero or (reading.spec and reading.spec.exact):
            bare[name] = []
        elif name in plan.formulas and plan.formulas[name].names:
            bare[name] = list(dict.fromkeys(leaf for other in plan.formulas[name].names for leaf in bare[other]))
        else:
            bare[name] = [] if reading.times else [name]
    names = list(dict.fromkeys(leaf for name in plan.chosen for leaf in bare[name]))
    names += [name for name, entry in campaign.properties.items() if entry.value is not None and not entry.is_stated]
    message = (
        f"No calibration error is stated for {join_words(names, max_items=40)}. It is then in no interval, so "
        "the intervals "
        "may be much too narrow. Add accuracy or systematic to each; random does not cover it."
    )
    return [Finding("uncertainty-missing", "note", message)] if names else []


_SAME_SETTING, _DRIFT = 0.15, 1.0  # a fraction; kelvin


def doubt_repeats(reading: Reading, rows: Rows, picks: list[Picked]) -> list[Finding]:
    deviations = np.mean([np.asarray(picked.deviations) for picked in picks], axis=0)
    if reading.spec and reading.spec.constant_within_run:
        apart = np.flatnonzero(np.abs(deviations) > _SAME_SETTING * picks[0].values[rows.run_of_line])
        cause = (
            "this differs too much from the other readings of its run to be averaged with them. With repeats, the "
            "rows of one run name, or else of one file, are one run: name that column with run under [sheet]."
        )
        rows.refuse_lines(
            apart[np.unique(rows.run_of_line[apart], return_index=True)[1]], lambda _: cause, reading.labels()
        )
    if not reading.unit.measures("K"):
        return []
    by_run = np.split(
        deviations[np.argsort(rows.run_of_line, kind="stable")], np.cumsum(np.bincount(rows.run_of_line))[:-1]
    )
    changes = np.array([abs(lasting_change(one[np.isfinite(one)])) for one in by_run]) * ~rows.excluded
    if not (changes > _DRIFT).any():
        return []
    message = (
        f"{reading.name} drifts by up to {format_number(changes.max(), 2)} K over the readings that are averaged. Wait "
        'longer, or set  repeats = "last"  under [sheet].'
    )
    return [Finding("not-steady", "warning", message, runs=rows.named(changes > _DRIFT))]
