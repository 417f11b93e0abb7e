"""Reading each input's values in SI from its source: a constant, a cell, columns, logged channels or a formula."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.units import NO_UNIT, Unit, UnitError, parse_quantity, parse_unit, require_dimension
from colburn.campaign.keys import InputEntry
from colburn.ingest import elapsed_time, reference_conditions, sanity_checks, sensor_faults
from colburn.ingest.angles_in_formulas import convert_angles
from colburn.ingest.column_values import (
    Cells,
    SelectedValues,
    first_filled,
    read_cells,
    select_values,
    standard_error_of_mean,
)
from colburn.ingest.input_plan import InputPlan
from colburn.ingest.input_reading import Reading
from colburn.ingest.log_channels import Log
from colburn.ingest.log_files import logged_sources
from colburn.ingest.requirements import Input
from colburn.ingest.rows import Rows
from colburn.ingest.running_totals import TotalReader
from colburn.ingest.stated_uncertainties import stated_errors, with_instrument_error
from colburn.sheets.conversion import convert_column, require_unambiguous_times
from colburn.sheets.single_cells import read_single_cell
from colburn.sheets.times import AmbiguousTimeError
from colburn.uncertainty.propagation import propagate
from colburn.uncertainty.quantity import Uncertain


@dataclass(kw_only=True)
class InputReader:
    """Reads the inputs of a plan. Problems are recorded in ``rows.problems``."""

    plan: InputPlan
    rows: Rows
    logs: Mapping[int, Log]  # by run
    keeps_time_series: bool  # logged channels are kept as time series, and not averaged
    date_order: str | None
    readings: dict[str, Reading] = field(default_factory=dict)
    standard_temperatures: dict[str, Uncertain] = field(default_factory=dict)  # one for each standard flow
    findings: list[Finding] = field(default_factory=list)

    def read_all(self) -> dict[str, Reading]:
        """Return every input that can be read, with its stated errors."""
        totals = TotalReader(plan=self.plan, rows=self.rows, logs=self.logs, readings=self.readings)
        for name, entry in self.plan.entries.items():
            try:
                reading = self._read(name, entry, self.plan.specs.get(name))
                if reading is None:
                    continue
                self.readings[name] = reading  # even if its uncertainty is refused, its values can be validated
                reading.logged_sources = logged_sources(self.plan, name)
                if reading.logged_sources and reading.spec and reading.spec.accumulates:
                    self.findings += totals.read_rise(reading)
                reading.entry = with_instrument_error(entry, self.plan.entries)
                reading.quantity = reading.quantity.with_errors(stated_errors(reading, self.rows))
                self._apply_reference_conditions(reading)
            except (UnitError, AmbiguousTimeError) as error:
                self.rows.problems.append(Problem(str(error), key=("inputs", name)))
            except InputError as error:
                self.rows.problems += error.problems
        totals.refuse_drift_at_rest()
        return self.readings

    def _read(self, name: str, entry: InputEntry, spec: Input | None) -> Reading | None:
        """Read one input. Return None if the inputs or logs that it comes from have been refused."""
        if entry.formula is not None:
            if not set(self.plan.formulas[name].names) <= self.readings.keys():
                return None
            return self._evaluate_formula(name, entry, spec)
        if entry.channel:
            if not self.logs:
                return None
            return self._read_channels(name, entry, spec)
        if entry.value is not None:
            return _read_constant(name, entry, spec)
        if entry.cell:
            return self._read_cell(name, entry, spec)
        if entry.at and not entry.column:
            positions = [_read_constant(name, InputEntry(value=position), spec) for position in entry.at]
            values = np.tile([position.quantity.value for position in positions], len(self.rows) // len(positions))
            return replace(positions[0], entry=entry, quantity=Uncertain(values))
        return self._read_columns(name, entry, spec)

    def _apply_reference_conditions(self, reading: Reading) -> None:
        """Make a gauge pressure absolute, or record the temperature to which a standard flow refers."""
        reference = reference_conditions.reference_input_for(reading.spec)
        del self.readings[reading.name]  # if the reference is missing, the reading has no value to validate
        if reference is reference_conditions.BAROMETER:
            reference_conditions.convert_gauge_to_absolute(reading, self.readings, self.rows)
        elif reference is reference_conditions.STANDARD_TEMPERATURE:
            temperature = reference_conditions.standard_temperature_of(reading, self.readings)
            if temperature:
                self.standard_temperatures[temperature.name] = temperature.quantity
        self.readings[reading.name] = reading

    def _read_cell(self, name: str, entry: InputEntry, spec: Input | None) -> Reading:
        """Read a constant from the same cell of each sheet."""
        if not self.rows.tables:
            raise UnitError("there is no sheet to read the cell from: the campaign has no data key.")
        si_unit = spec.unit if spec else None
        cells = []
        for table in self.rows.tables:
            cell_table = read_single_cell(table, str(entry.cell), key=("inputs", name, "cell"))
            cell = convert_column(cell_table, cell_table.columns[0], entry.unit, si_unit)
            self.findings += cell.findings
            if cell.row_errors:
                raise InputError(cell_table.problem(cell.row_errors[0], 0, cell_table.columns[0]))
            cells.append(cell)
        value_by_sheet = np.concatenate([cell.values for cell in cells])
        values = value_by_sheet[self.rows.sheet_of_row] if np.ptp(value_by_sheet) else value_by_sheet[0]
        return Reading(
            name=name, entry=entry, spec=spec, quantity=Uncertain(values), units=[cell.unit for cell in cells]
        )

    def _read_columns(self, name: str, entry: InputEntry, spec: Input | None) -> Reading:
        """Read an input from one column, or from several that are combined or are the points of a scan."""
        rows = self.rows
        cells_by_column = self._read_cells_by_column(name, entry, spec)
        if entry.combine == "first":
            selections, weights = _select_first_filled(rows, cells_by_column)
        else:
            selections, weights = _select_every_column(rows, cells_by_column)
        reading = Reading(
            name=name,
            entry=entry,
            spec=spec,
            quantity=Uncertain(np.nan),
            units=cells_by_column[0].units,
            columns=self.plan.columns[name],
            times=cells_by_column[0].times,
            lines=np.repeat(selections[0].source_lines, rows.points_per_line),
            sensor_weights=weights,
        )
        deviations = [selection.deviations for selection in selections if selection.deviations is not None]
        is_mean_of_repeats = bool(deviations) and not reading.times
        if is_mean_of_repeats:
            self.findings += sanity_checks.check_repeats(reading, rows, selections)
        if entry.at:
            noise_by_point = [standard_error_of_mean(rows, [of_column]) for of_column in deviations]
            return self._as_scan_points(reading, [selection.values for selection in selections], noise_by_point)

        _average_sensors(reading, [np.repeat(selection.values, rows.points_per_line) for selection in selections])
        if is_mean_of_repeats:
            noise = standard_error_of_mean(rows, deviations)
            if noise.any():
                reading.u_mean = np.repeat(noise, rows.points_per_line)
        if reading.unit.has_dimension_of("K"):
            self._report_outlying_sensors(reading)
        return reading

    def _read_cells_by_column(self, name: str, entry: InputEntry, spec: Input | None) -> list[Cells]:
        """Read each of an input's columns through all the sheets, and check that their units are compatible."""
        si_unit = spec.unit if spec else None
        is_flag = spec is not None and spec.flag
        cells_by_column, problems = [], []
        for column_by_sheet in zip(*self.plan.columns[name], strict=True):
            try:
                cells_by_column.append(read_cells(self.rows, list(column_by_sheet), entry.unit, si_unit, is_flag))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        if spec is None:
            _require_same_kind(cells_by_column, len(self.rows.tables))
        elif reference_conditions.reference_input_for(spec):
            _require_same_reference(cells_by_column)
        for cells in cells_by_column:
            self.findings += cells.findings
        return cells_by_column

    def _as_scan_points(self, reading: Reading, values_by_point: list[Array], noise_by_point: list[Array]) -> Reading:
        """Fill in a reading for which each column or channel is one point of a scan."""
        reading.quantity = Uncertain(np.column_stack(values_by_point).ravel())
        if noise_by_point:
            reading.u_mean = np.column_stack(noise_by_point).ravel()
        if reading.entry.sensors == "independent":
            point_of_row = np.arange(len(self.rows)) % self.rows.points_per_line
            reading.sensor_weights = [point_of_row == point for point in range(self.rows.points_per_line)]
        return reading

    def _report_outlying_sensors(self, reading: Reading) -> None:
        """Add a finding for each temperature column that reads far from the others in an included run."""
        is_included = ~self.rows.excluded[self.rows.run_of_row]
        deviations_by_sensor = sensor_faults.outlier_deviations(reading.sensor_values) * is_included
        for column, deviations in zip(reading.columns[0], deviations_by_sensor, strict=False):
            if deviations.any():
                finding = sensor_faults.outlier_finding(column.label, reading.name, deviations.max())
                runs = self.rows.names_of(np.bincount(self.rows.run_of_row, deviations) > 0)
                self.findings.append(replace(finding, runs=runs))

    def _read_channels(self, name: str, entry: InputEntry, spec: Input | None) -> Reading:
        """Read an input from each run's log: as a time series, as scan points, as a decrease or as a mean."""
        traces = {run: log.traces[name] for run, log in self.logs.items()}
        channel_count = len(entry.channel or ())
        reading = Reading(
            name=name,
            entry=entry,
            spec=spec,
            quantity=Uncertain(np.nan),
            units=[trace.unit for trace in traces.values()],
            sensor_weights=[1 / channel_count] * channel_count,
        )
        if self.keeps_time_series:
            return replace(reading, quantity=Uncertain(self._time_series_table(name)))
        if entry.at:
            return self._read_channels_as_scan_points(reading, channel_count)
        if spec and spec.uses_decrease:
            decreases = {run: series[0] - series[-1] for run, series in self._series_by_run(name).items()}
            return replace(reading, quantity=Uncertain(self._value_by_row(decreases)))
        return replace(
            reading,
            quantity=Uncertain(self._value_by_row({run: trace.mean for run, trace in traces.items()})),
            sensor_count=self._value_by_row({run: trace.sensor_count for run, trace in traces.items()}),
            u_mean=self._value_by_row({run: trace.u_mean for run, trace in traces.items()}),
        )

    def _read_channels_as_scan_points(self, reading: Reading, point_count: int) -> Reading:
        means_by_point, noise_by_point = [], []
        for point in range(point_count):
            traces = {run: log.traces[reading.name].point_traces[point] for run, log in self.logs.items()}
            means = self._value_by_row({run: trace.mean for run, trace in traces.items()})
            noise = self._value_by_row({run: trace.u_mean for run, trace in traces.items()})
            means_by_point.append(means[:: self.rows.points_per_line])
            noise_by_point.append(noise[:: self.rows.points_per_line])
        return self._as_scan_points(reading, means_by_point, noise_by_point)

    def _value_by_row(self, value_by_run: Mapping[int, float]) -> Array:
        """Return each row's value from that of its run. It is NaN for a run that has no log."""
        values = np.array([value_by_run.get(run, np.nan) for run in range(len(self.rows.names))])
        return values[self.rows.run_of_row]

    def _series_by_run(self, name: str) -> dict[int, Array]:
        """Return an input's samples within the window of each run's log."""
        return {run: log.traces[name].values[log.window] for run, log in self.logs.items()}

    def _time_series_table(self, name: str) -> Array:
        """Return an input's time series with the shape (samples, runs). The shorter ones are padded with NaN."""
        series_by_run = self._series_by_run(name)
        table = np.full((max(map(len, series_by_run.values())), len(self.rows.names)), np.nan)
        for run, series in series_by_run.items():
            table[: len(series), run] = series
        return table

    def _evaluate_formula(self, name: str, entry: InputEntry, spec: Input | None) -> Reading:
        """Compute an input from its formula, and propagate the errors of the inputs that the formula uses."""
        formula = self.plan.formulas[name]
        angles = convert_angles(name, _formula_unit(entry, spec), self.plan, self.readings)
        self.findings += angles.findings
        unit = angles.result_unit
        operands = self._formula_operands(name, entry, spec)
        if spec:
            unit = require_dimension(unit, spec.unit)
        quantity = propagate(lambda values: {name: unit.to_si(formula(angles.scaled(values)))}, operands)[name]
        return Reading(name=name, entry=entry, spec=spec, quantity=quantity, units=[unit])

    def _formula_operands(self, name: str, entry: InputEntry, spec: Input | None) -> dict[str, Uncertain]:
        """Return the inputs of a formula, such that a difference of two clock times gives the elapsed time."""
        formula = self.plan.formulas[name]
        operands = {operand: self.readings[operand].quantity for operand in formula.names}
        subtracted_times: set[str] = set()
        for end_name, start_name in formula.differences:
            end, start = self.readings[end_name], self.readings[start_name]
            if end.times and start.times:
                seconds, findings = elapsed_time.elapsed_seconds(end, start, self.rows, self.date_order)
                operands[end_name] = Uncertain(operands[start_name].value + seconds, operands[end_name].components)
                self.findings += findings
                subtracted_times |= {end_name, start_name}
            elif (spec and spec.unit == "s") or (end_name, start_name) == ("end", "start"):
                elapsed_time.refuse_possible_clock_times(end, start, self.rows, entry.unit)
                if spec and formula.is_difference and entry.unit is None:
                    elapsed_time.refuse_possible_days(end, start, self.rows)
        for operand in set(formula.names) - subtracted_times:
            _require_usable_as_number(self.readings[operand])
        return operands


def _read_constant(name: str, entry: InputEntry, spec: Input | None) -> Reading:
    assert entry.value is not None
    number, unit = parse_quantity(entry.value)
    if entry.unit is not None:
        stated_unit = parse_unit(entry.unit)
        if unit and not unit.same_as(stated_unit):
            raise UnitError(f"the value is in {unit.text}, but unit says {entry.unit}. Make them agree.")
        unit = stated_unit
    if spec:
        unit = require_dimension(unit, spec.unit)
    elif unit is None:
        unit = NO_UNIT
    return Reading(name=name, entry=entry, spec=spec, quantity=Uncertain(np.float64(unit.to_si(number))), units=[unit])


def _require_same_kind(cells_by_column: list[Cells], sheet_count: int) -> None:
    """Check that all the columns of a helper hold the same kind of quantity."""
    units = [unit for cells in cells_by_column for unit in cells.units]
    if len({(unit.dimension, bool(unit.text)) for unit in units}) > 1:
        raise UnitError("its columns do not all have a unit of the same kind. Set unit for the input.")
    if 0 < len(cells_by_column[0].times) < sheet_count:
        raise UnitError("it is a clock time in some sheets and a number in others. Write it the same way in all.")


def _require_same_reference(cells_by_column: list[Cells]) -> None:
    """Check that an input does not mix gauge with absolute pressures, or standard with actual flows."""
    bases = set()
    for cells in cells_by_column:
        bases.add(tuple(unit.basis for unit in cells.units))
    if len(bases) > 1:
        raise UnitError(
            "its columns are not all measured from the same reference. Make them all gauge, or all absolute."
        )


def _select_first_filled(rows: Rows, cells_by_column: list[Cells]) -> tuple[list[SelectedValues], list[Array]]:
    """Take each value from the first column that has one. Return the values, and each column's weight in each row."""
    values, blank, column_of_line = first_filled(rows, cells_by_column)
    selection = select_values(rows, values, blank)
    weights = []
    for column, cells in enumerate(cells_by_column):
        cells.refuse_unreadable(rows, selection.used_lines & (column_of_line == column))
        weights.append(np.repeat(column_of_line[selection.source_lines] == column, rows.points_per_line))
    return [selection], weights


def _select_every_column(rows: Rows, cells_by_column: list[Cells]) -> tuple[list[SelectedValues], list[Array]]:
    """Return the values of each column, and the columns' equal weights."""
    selections = []
    for cells in cells_by_column:
        selection = select_values(rows, cells.values, cells.blank_lines(rows))
        cells.refuse_unreadable(rows, selection.used_lines)
        selections.append(selection)
    return selections, [1 / len(selections)] * len(selections)


def _average_sensors(reading: Reading, sensor_values: list[Array]) -> None:
    """Set a reading's values to the mean of its sensors."""
    reading.sensor_values = sensor_values
    reading.sensor_count = len(sensor_values)
    if len(sensor_values) == 1:
        reading.quantity = Uncertain(sensor_values[0])
    else:
        reading.quantity = Uncertain(np.mean(sensor_values, axis=0))


def _formula_unit(entry: InputEntry, spec: Input | None) -> Unit:
    """Return the unit of a formula's result: the stated unit, or else the input's SI unit."""
    if entry.unit is not None:
        return parse_unit(entry.unit)
    if spec:
        return parse_unit(spec.unit)
    return NO_UNIT


def _require_usable_as_number(reading: Reading) -> None:
    """Check that a formula can use a reading by itself, which it cannot if that is a date or an ambiguous time."""
    for columns, times in zip(reading.columns, reading.times, strict=False):
        require_unambiguous_times(columns[0], times)
        if times.days:
            raise UnitError(
                f'{reading.name} is a date. A formula can only subtract one date from another, as in "end - start".'
            )
