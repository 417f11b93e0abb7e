"""Each input's values in SI: from a constant, a cell, columns, channels or a formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import NO_UNIT, UnitError, parse_quantity, parse_unit, require_dimension
from colburn.campaign.keys import InputEntry
from colburn.ingest import elapsed_time, reference_conditions, sensor_faults
from colburn.ingest.column_values import Cells, first_filled, pick, read_cells, scatter_of_mean
from colburn.ingest.input_plan import Plan
from colburn.ingest.input_reading import Reading
from colburn.ingest.log_channels import Log, Trace
from colburn.ingest.requirements import Input
from colburn.ingest.rows import Rows
from colburn.ingest.sanity_checks import doubt_repeats
from colburn.ingest.stated_uncertainties import stated_errors, with_instrument
from colburn.sheets.conversion import convert, require_unambiguous
from colburn.sheets.single_cells import constant
from colburn.sheets.times import TimeError
from colburn.uncertainty.propagation import propagate
from colburn.uncertainty.quantity import Uncertain


@dataclass(kw_only=True)
class Gatherer:
    """Reads the inputs of a plan. With ``series`` set, channels stay whole instead of being averaged.

    ``standard`` holds the temperatures of the standard flows.
    """

    plan: Plan
    rows: Rows
    logs: Mapping[int, Log]
    series: bool
    date_order: str | None
    readings: dict[str, Reading] = field(default_factory=dict)
    standard: dict[str, Uncertain] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def gather(self) -> dict[str, Reading]:
        for name, entry in self.plan.entries.items():
            try:
                if reading := self._read(name, entry, self.plan.known.get(name)):
                    self.readings[name] = reading  # even if its uncertainty is refused, its values can be checked
                    reading.entry = with_instrument(entry, self.plan.entries)
                    reading.quantity = reading.quantity.plus(stated_errors(reading, self.rows))
                    self._apply_basis(reading)
            except (UnitError, TimeError) as error:
                self.rows.problems.append(Problem(f"[inputs] {name}: {error}"))
            except InputError as error:
                self.rows.problems += error.problems
        return self.readings

    def _read(self, name: str, entry: InputEntry, item: Input | None) -> Reading | None:
        """None if what it comes from has been refused."""
        if entry.formula is not None:
            is_ready = set(self.plan.formulas[name].names) <= self.readings.keys()
            return self._formula(name, entry, item) if is_ready else None
        if entry.channel:
            return self._channel(name, entry, item) if self.logs else None
        if entry.value is not None:
            return _constant(name, entry, item)
        if entry.cell:
            return self._cell(name, entry, item)
        if entry.at and not entry.column:
            places = [_constant(name, InputEntry(value=place), item) for place in entry.at]
            values = np.tile([place.quantity.value for place in places], len(self.rows) // len(places))
            return replace(places[0], entry=entry, quantity=Uncertain(values))
        return self._columns(name, entry, item)

    def _apply_basis(self, reading: Reading) -> None:
        base = reference_conditions.base_of(reading.spec)
        del self.readings[reading.name]  # without its base it has no value to check
        if base is reference_conditions.BAROMETER:
            reference_conditions.make_absolute(reading, self.readings, self.rows)
        elif base and (state := reference_conditions.standard_state(reading, self.readings)):
            self.standard[state.name] = state.quantity
        self.readings[reading.name] = reading

    def _cell(self, name: str, entry: InputEntry, item: Input | None) -> Reading:
        if not self.rows.tables:
            raise UnitError("there is no sheet to read the cell from: the campaign has no data key.")
        read = []
        for table in self.rows.tables:
            own = constant(table, str(entry.cell))
            read.append(converted := convert(own, own.columns[0], entry.unit, item.unit if item else None))
            self.findings += converted.findings
            if converted.causes:
                raise InputError(own.problem(converted.causes[0], 0, own.columns[0]))
        values = np.concatenate([converted.values for converted in read])
        quantity = Uncertain(values[self.rows.sheet] if np.ptp(values) else values[0])
        return Reading(name=name, entry=entry, spec=item, quantity=quantity, units=[one.unit for one in read])

    def _parts(self, name: str, entry: InputEntry, item: Input | None) -> list[Cells]:
        parts, problems = [], []
        for columns in zip(*self.plan.columns[name], strict=True):
            try:
                si, flag = (item.unit, item.flag) if item else (None, False)
                parts.append(read_cells(self.rows, list(columns), entry.unit, si, flag))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        every = [unit for part in parts for unit in part.units]
        if len({(unit.dimension, bool(unit.text)) for unit in every}) > 1 and not item:
            raise UnitError("its columns do not all have a unit of the same kind. Set unit for the input.")
        if reference_conditions.base_of(item) and len({tuple(unit.basis for unit in part.units) for part in parts}) > 1:
            raise UnitError("its columns are not all counted from the same base. Make them all gauge, or all absolute.")
        if 0 < len(parts[0].times) < len(self.rows.tables) and not item:
            raise UnitError("it is a clock time in some sheets and a number in others.")
        self.findings += [finding for part in parts for finding in part.findings]
        return parts

    def _columns(self, name: str, entry: InputEntry, item: Input | None) -> Reading:
        rows, parts = self.rows, self._parts(name, entry, item)
        shares: list[Array] = [1 / len(parts)] * len(parts)
        if entry.combine == "first":
            values, blank, which = first_filled(rows, parts)
            picks = [pick(rows, values, blank)]
            for number, part in enumerate(parts):
                part.require(rows, picks[0].used & (which == number))
            shares = [np.repeat(which[picks[0].lines] == number, rows.points) for number in range(len(parts))]
        else:
            picks = [pick(rows, part.values, part.blank(rows)) for part in parts]
            for part, picked in zip(parts, picks, strict=True):
                part.require(rows, picked.used)
        reading = Reading(
            name=name,
            entry=entry,
            spec=item,
            quantity=Uncertain(np.nan),
            units=parts[0].units,
            columns=self.plan.columns[name],
            times=parts[0].times,
            lines=np.repeat(picks[0].lines, rows.points),
            shares=shares,
        )
        deviations = [picked.deviations for picked in picks if picked.deviations is not None]
        if deviations and not reading.times:
            self.findings += doubt_repeats(reading, rows, picks)
        if entry.at:
            scatters = [scatter_of_mean(rows, [one]) for one in deviations]
            return self._as_points(reading, [picked.values for picked in picks], scatters)
        reading.parts = [np.repeat(picked.values, rows.points) for picked in picks]
        reading.sensors = len(picks)
        reading.quantity = Uncertain(reading.parts[0] if len(picks) == 1 else np.mean(reading.parts, axis=0))
        if deviations and not reading.times and (noise := scatter_of_mean(rows, deviations)).any():
            reading.noise = np.repeat(noise, rows.points)
        if reading.unit.measures("K"):
            self._doubt_sensors(reading)
        return reading

    def _as_points(self, reading: Reading, values: list[Array], noise: list[Array]) -> Reading:
        """Each member of the list becomes one point of its line."""
        point = np.arange(len(self.rows)) % self.rows.points
        reading.quantity = Uncertain(np.column_stack(values).ravel())
        reading.noise = np.column_stack(noise).ravel() if noise else None
        if reading.entry.sensors == "independent":
            reading.shares = [point == number for number in range(self.rows.points)]
        return reading

    def _doubt_sensors(self, reading: Reading) -> None:
        kept = ~self.rows.excluded[self.rows.run_of_row]
        distances = sensor_faults.distance_from_others(reading.parts) * kept
        for column, distance in zip(reading.columns[0], distances, strict=False):
            if distance.any():
                runs = self.rows.named(np.bincount(self.rows.run_of_row, distance) > 0)
                self.findings.append(
                    replace(sensor_faults.doubt(column.label, reading.name, distance.max()), runs=runs)
                )

    def _channel(self, name: str, entry: InputEntry, item: Input | None) -> Reading:
        runs = range(len(self.rows.names))
        traces = {run: log.traces[name] for run, log in self.logs.items()}
        count = len(entry.channel or ())
        reading = Reading(
            name=name,
            entry=entry,
            spec=item,
            quantity=Uncertain(np.nan),
            units=[trace.unit for trace in traces.values()],
            shares=[1 / count] * count,
        )

        def of_runs(function: Callable[[Trace], float]) -> Array:
            return np.array([function(traces[run]) if run in traces else np.nan for run in runs])

        if self.series:
            series: list[Array] = [traces[run].values[self.logs[run].window] if run in traces else [] for run in runs]
            return replace(reading, quantity=Uncertain(stacked(series)))
        if entry.at:
            run = self.rows.run_of_row[:: self.rows.points]
            means = [of_runs(lambda trace, i=i: trace.points[i].mean)[run] for i in range(count)]  # type: ignore[misc]
            noise = [of_runs(lambda trace, i=i: trace.points[i].u)[run] for i in range(count)]  # type: ignore[misc]
            return self._as_points(reading, means, noise)
        run = self.rows.run_of_row
        if item and item.uses_decrease:
            falls = [
                np.subtract(*traces[i].values[self.logs[i].window][[0, -1]]) if i in traces else np.nan for i in runs
            ]
            return replace(reading, quantity=Uncertain(np.array(falls)[run]))
        return replace(
            reading,
            quantity=Uncertain(of_runs(lambda trace: trace.mean)[run]),
            sensors=of_runs(lambda trace: trace.sensors)[run],
            noise=of_runs(lambda trace: trace.u)[run],
        )

    def _formula(self, name: str, entry: InputEntry, item: Input | None) -> Reading:
        formula = self.plan.formulas[name]
        unit = parse_unit(entry.unit if entry.unit is not None else item.unit if item else "")
        inputs = {other: self.readings[other].quantity for other in formula.names}
        timed = [pair for pair in formula.differences if all(self.readings[other].times for other in pair)]
        for end, start in formula.differences:
            if (end, start) in timed:
                seconds, findings = elapsed_time.elapsed(
                    self.readings[end], self.readings[start], self.rows, self.date_order
                )
                inputs[end] = Uncertain(inputs[start].value + seconds, inputs[end].effects)
                self.findings += findings
            elif (item and item.unit == "s") or (end, start) == ("end", "start"):
                elapsed_time.require_no_typed_clocks(self.readings[end], self.readings[start], self.rows, entry.unit)
        for other in set(formula.names).difference(*timed):
            for sheet, times in zip(self.readings[other].columns, self.readings[other].times, strict=False):
                require_unambiguous(sheet[0], times)
                if times.days:
                    raise UnitError(
                        f'{other} is a date, which a formula can only take from another, as in "end - start".'
                    )
        if item:
            unit = require_dimension(unit, item.unit)
        elif entry.unit is None:
            unit = NO_UNIT
        return Reading(
            name=name,
            entry=entry,
            spec=item,
            quantity=propagate(lambda x: {name: unit.to_si(formula(x))}, inputs)[name],
            units=[unit],
        )


def stacked(series: list[Array]) -> Array:
    """Series of unequal length side by side, padded with NaN."""
    table = np.full((max(map(len, series)), len(series)), np.nan)
    for run, values in enumerate(series):
        table[: len(values), run] = values
    return table


def _constant(name: str, entry: InputEntry, item: Input | None) -> Reading:
    assert entry.value is not None
    number, unit = parse_quantity(entry.value)
    if entry.unit is not None:
        if unit and not unit.same_as(parse_unit(entry.unit)):
            raise UnitError(f"the value is in {unit.text}, but unit says {entry.unit}.")
        unit = parse_unit(entry.unit)
    unit = require_dimension(unit, item.unit) if item else unit or NO_UNIT
    return Reading(name=name, entry=entry, spec=item, quantity=Uncertain(np.float64(unit.to_si(number))), units=[unit])
