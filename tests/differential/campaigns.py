"""Generating a campaign file and its sheets from a simulated rig, with choices that a user might make."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from tests.differential import spellings
from tests.differential.rigs import Rig
from tests.differential.sheet_files import Formatted, write_text, write_workbook

FIRST_START = datetime(2025, 3, 14, 19, 30)  # some runs then pass midnight
EXCEL_EPOCH, DAY = datetime(1899, 12, 30), timedelta(days=1)


@dataclass
class SheetColumn:
    name: str
    unit: str
    cells: list  # one for each run, or a list for each run of a scan


class GeneratedCampaign:
    """A campaign that is written to a folder. ``features`` names the choices that were made.

    Each feature is chosen at random, unless ``only`` is given. The campaign then has those features and no others.

    ``misread`` names what a release is known to misread in it. The same seed with ``for_releases`` gives the same
    campaign, but with those columns written so that the releases get the right values from them.
    """

    def __init__(self, folder, method, shape, seed, only=None, for_releases=False):
        self.folder, self.only, self.features = folder, only, set()
        self.for_releases, self.misread = for_releases, set()
        self.unused_columns = set()
        self.rng = np.random.default_rng(seed)
        self.rig = Rig(method, shape, self.rng, count=int(self.rng.integers(4, 8)))
        self.inputs, self.columns = dict(self.rig.entries), []
        self.input_names = {*self.rig.readings, *self.rig.constants}
        self.keys = {"method": method, "shape": shape, "simulated": True, **self.rig.keys, "inputs": self.inputs}
        self.points = max(np.size(values[0]) for values in self.rig.readings.values())
        self.suffix = ".xlsx" if self.has("xlsx", 0.4) else ".ods" if self.has("ods", 0.05) else ".csv"
        folder.mkdir(parents=True)
        self._add_logs()
        self._add_inputs()
        self._add_other_columns()
        self._add_options()
        self._write_sheets()
        (folder / "campaign.toml").write_text(_toml_document(self.keys), encoding="utf-8")

    def has(self, feature, probability):
        chosen = self.rng.random() < probability if self.only is None else feature in self.only
        if chosen:
            self.features.add(feature)
        return chosen

    def pick(self, options):
        options = list(options)
        return options[self.rng.integers(len(options))]

    def _avoids_misreading(self, name):
        """Record that a release misreads this campaign, and return whether to write it so that none does."""
        self.misread.add(name)
        return self.for_releases

    def _in_any_unit(self, name, values):
        """Return a unit of an input, and the values in that unit."""
        units = spellings.UNITS[spellings.INPUTS[name][0]]
        unit = self.pick(units)
        return unit, ((np.asarray(values) - spellings.ZERO.get(unit, 0)) / units[unit]).tolist()

    def _add_inputs(self):
        readings = dict(self.rig.readings)
        if self.rig.method != "reduced" and self.has("barometer", 0.3):
            readings["pressure"] = 97e3 * self.rig.scatter(0.002)
        for name, value in self.rig.constants.items():
            if self.has("constant in a column", 0.1):
                readings[name] = np.full(self.rig.count, value)
            else:
                unit, number = self._in_any_unit(name, value)
                self.inputs[name] = {"value": f"{number:.7g} {unit}".strip()}
        if self.has("fan meter", 0.1):
            self.unused_columns.add("Watts")
            if "power" in readings:  # a column of the heater's power would hide the fan's
                readings |= {"voltage": readings.pop("power") / 2, "current": np.full(self.rig.count, 2.0)}
        if "duration" in readings and self._add_times(readings["duration"]):
            del readings["duration"]
        if "velocity" in readings and self._add_helper(readings["velocity"]):
            del readings["velocity"]
        if "rotation" in readings and self.has("rotation in radians", 0.3):
            self._add_angular_velocity(readings.pop("rotation"))
        for name, values in readings.items():
            self._add_column(name, values)
        for name in (*self.rig.constants, *readings):
            if self.has("uncertainties", 0.4):
                size = "0.2 K" if spellings.INPUTS[name][0] == "temperature" else "0.5 %"
                if name in ("mass_before", "mass_after"):  # 0.5 % of the body would be more than the loss
                    size = "2 mg"
                self.inputs.setdefault(name, {})[self.pick(["random", "systematic", "accuracy"])] = size

    def _add_column(self, name, values):
        unit, cells = self._in_any_unit(name, values)
        header = name
        if self.has("named column", 0.15):
            header = f"Channel {chr(ord('K') + len(self.columns))}x"
            self.inputs[name] = {"column": header}
        elif self.has("alias", 0.6):
            header = self.pick([name.replace("_", " ").capitalize(), *spellings.INPUTS[name][1:]])
        self.columns.append(SheetColumn(header, unit, cells))

    def _add_helper(self, velocity):
        """Perhaps compute the velocity by a formula, and return whether that was done."""
        if self.has("radians in a formula", 0.03):
            name, unit, formula = "arm", "rad/s", "0.5 * arm"
        elif self.has("helper", 0.3):
            name, unit = self.pick(spellings.HELPER_NAMES), self.pick(["", "Hz", "V"])
            formula = f"0.5 * {name}"
        else:
            return False
        self.inputs["velocity"] = {"formula": formula}
        if self.has("listed helper", 0.5):
            self.inputs[name] = {"column": "Dial", "systematic": "1 %"}
            name = "Dial"
        self.columns.append(SheetColumn(name, unit, (2 * velocity).tolist()))
        return True

    def _add_angular_velocity(self, rotation):
        """Compute the rotation from a helper in rad/s, which the releases took for revolutions in a second."""
        scale = 1 if self._avoids_misreading("rotation in radians") else 2 * np.pi
        self.inputs["rotation"] = {"formula": "motor / 2"}
        self.columns.append(SheetColumn("motor [rad/s]", "", (2 * scale * rotation).tolist()))

    def _add_times(self, durations):
        """Perhaps give the durations as times, and return whether that was done."""
        lengths = [timedelta(seconds=seconds) for seconds in durations]
        if self.suffix == ".xlsx" and self.has("elapsed minutes", 0.1):
            cells = [Formatted(time / DAY, "[mm]") for time in lengths]
            if self._avoids_misreading("elapsed minutes"):  # the releases took these fractions of a day for minutes
                cells = [1440 * (time / DAY) for time in lengths]
            self.columns.append(SheetColumn("duration", "min", cells))
        elif self.suffix == ".xlsx" and self.has("formatted duration", 0.2):
            style = self.pick(spellings.EXCEL_DURATION_FORMATS)
            self.columns.append(SheetColumn("duration", "", [Formatted(time / DAY, style) for time in lengths]))
        elif self.has("start and end", 0.5):
            starts = [FIRST_START + timedelta(hours=run) for run in range(self.rig.count)]
            ends = [start + length for start, length in zip(starts, lengths, strict=True)]
            cell_of = self._clock_format()
            self.columns.append(SheetColumn(self.pick(["start", "Start time"]), "", list(map(cell_of, starts))))
            self.columns.append(SheetColumn(self.pick(["end", "Stop"]), "", list(map(cell_of, ends))))
            if self.has("planned duration", 0.3):
                self.columns.append(SheetColumn(self.pick(spellings.UNUSED_DURATIONS), "", ["1:30"] * len(starts)))
        else:
            return False
        return True

    def _clock_format(self):
        """Return a function that makes a cell from a date and time."""
        if self.suffix != ".xlsx":
            pattern = self.pick(spellings.CLOCK_FORMATS)
            return lambda moment: moment.strftime(pattern)
        style = self.pick(spellings.EXCEL_CLOCK_FORMATS)
        if self.has("East Asian times", 0.3):
            style = self.pick(spellings.EXCEL_EAST_ASIAN_CLOCK_FORMATS)
        return lambda moment: Formatted((moment - EXCEL_EPOCH) / DAY, style)

    def _add_logs(self):
        rig = self.rig
        channels = dict(rig.channels)
        if self.points == 1 and "fluid_temperature" in rig.readings and self.has("logged temperature", 0.15):
            noise = 0.03 * self.rng.standard_normal((rig.count, 120))
            channels["fluid_temperature"] = rig.readings.pop("fluid_temperature")[:, None] + noise
        if "mass_loss" in rig.readings and self.has("logged mass loss", 0.06):
            channels["mass_loss"] = np.outer(rig.readings.pop("mass_loss"), np.linspace(0, 1, 120))
        if not channels:
            return
        self.keys["log"] = {"file": {"column": "Log"}}
        self.columns.append(SheetColumn("Log", "", [f"log{run}.txt" for run in range(rig.count)]))
        pattern = self.pick([None, "%H:%M:%S", "%Y-%m-%d %H:%M:%S"])
        headers, series = ["Time" if pattern else "time [s]"], []
        for name, samples in channels.items():
            unit, values = self._in_any_unit(name, samples)
            self.inputs[name] = {"channel": f"CH{len(headers)}"}
            headers.append(f"CH{len(headers)} [{unit}]")
            series.append(values)
        for run, duration in enumerate(rig.readings.get("duration", [119.0] * rig.count)):
            times = np.linspace(0, duration, 120).round().tolist()
            if pattern:
                times = [(FIRST_START + timedelta(seconds=time)).strftime(pattern) for time in times]
            rows = zip(times, *(values[run] for values in series), strict=True)
            write_text(self.folder / f"log{run}.txt", [headers, *rows])

    def _add_other_columns(self):
        count = self.rig.count
        if self.has("unused columns", 0.6):
            self.unused_columns |= {self.pick(spellings.UNUSED_COLUMNS) for _ in range(3)}
        heater_has_alias = any(column.name in spellings.METER_ALIASES for column in self.columns)
        if heater_has_alias:  # these would be taken for the heater's power, so they would not be unused
            self.unused_columns -= {"Heater power P (W)", "Power (hp)"}
        has_other_power = self.rig.method == "heated-body" and not heater_has_alias
        for header in sorted(self.unused_columns):
            values = spellings.UNUSED_COLUMNS[header] * self.rig.scatter(0.03)
            if has_other_power and header in spellings.METER_ALIASES and self._avoids_misreading("needless alias"):
                header = f"Fan meter {header[0]}x"
            self.columns.append(SheetColumn(header, "", values.tolist()))
        self.columns = [self.columns[index] for index in self.rng.permutation(len(self.columns))]
        if self.has("dates", 0.2):
            self.columns.insert(0, SheetColumn("Date", "", [self._clock_format()(FIRST_START)] * count))
        if self.has("remarks", 0.2):
            self.columns.append(SheetColumn("Remarks", "", [self.pick(["", *spellings.TEXTS]) for _ in range(count)]))
        self.run_names = [str(run + 1) for run in range(count)]
        if self.points > 1 or self.has("run column", 0.5):
            self.run_names = [self.pick(["{}", "1{}", "A{}", "day 2:{}"]).format(name) for name in self.run_names]
            self.columns.insert(0, SheetColumn(self.pick(["run", "Run no."]), "", self.run_names))

    def _text(self):
        return self.pick(spellings.QUESTIONS if self.has("question mark", 0.15) else spellings.TEXTS)

    def _add_options(self):
        if self.has("exclusion", 0.35):
            self.keys["exclude"] = {self.pick(self.run_names): self._text()}
        if self.has("report", 0.2):
            self.keys["title"] = self._text()
            self.keys["report"] = {self.pick(["item", "customer", "operator", "number", "notes"]): self._text()}
        if self.has("fit options", 0.3):
            self.keys["fit"] = self.pick([{"n": 0.4}, {"m": 0.65}, {"residuals": "absolute"}, {"offset": 2.0}])
        elif self.has("groups", 0.08):
            self.keys["fit"] = {"group": "Surface"}
            self.columns.append(SheetColumn("Surface", "", ["smooth", "rough"] * 4))
        if self.has("transfer options", 0.2):
            self.keys["transfer"] = {"n": 0.4}
        if "groups" not in self.features and self.has("prediction", 0.15):
            point = {"velocity": "15 m/s", "length": "25 mm", "fluid_temperature": "25 degC", "name": self._text()}
            self.keys["predict"] = [point]

    def _header_rows(self):
        if self.has("row of units", 0.2):
            return [[column.name for column in self.columns], [column.unit for column in self.columns]]
        style = self.pick(spellings.HEADER_STYLES)
        if self.suffix == ".xlsx" and self.has("carriage return", 0.15):
            style = "{name}\r\n({unit})"
        elif self.has("later header style", 0.08):
            style = self.pick(spellings.LATER_HEADER_STYLES)
        return [[style.format(**vars(column)) if column.unit else column.name for column in self.columns]]

    def _rows_of_run(self, run):
        cells = [column.cells[run] for column in self.columns]
        return [[cell[point] if isinstance(cell, list) else cell for cell in cells] for point in range(self.points)]

    def _write_sheets(self):
        heading = self._header_rows()
        if self.has("title rows", 0.3):
            heading = [["Wind tunnel B"], ["Operator", "K. Sato"], [], *heading]
        sheets = {}
        for day, runs in enumerate(np.array_split(range(self.rig.count), 1 + self.has("several sheets", 0.3))):
            sheets[f"day {day + 1}"] = heading + [row for run in runs for row in self._rows_of_run(run)]
        self.keys["data"] = f"day*{self.suffix}"
        if self.suffix == ".csv":
            delimiter, decimal = self.pick([",.", ",.", ";,", "\t."])
            encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
            for name, rows in sheets.items():
                write_text(self.folder / f"{name}.csv", rows, delimiter, decimal, encoding)
        elif self.has("named worksheets", 0.2):
            self.keys["data"] = [f"runs{self.suffix}#{name}" for name in sheets]
            write_workbook(self.folder / f"runs{self.suffix}", sheets)
        else:
            for name, rows in sheets.items():
                write_workbook(self.folder / f"{name}{self.suffix}", {"Sheet1": rows})


def _toml_value(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(_toml_pair(*pair) for pair in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _toml_pair(key, value):
    bare_or_quoted = key if key.replace("_", "").isalnum() else json.dumps(key)
    return f"{bare_or_quoted} = {_toml_value(value)}"


def _toml_document(keys):
    lines = [_toml_pair(key, value) for key, value in keys.items() if not isinstance(value, dict)]
    for name, table in keys.items():
        if isinstance(table, dict):
            lines += ["", f"[{name}]", *(_toml_pair(*pair) for pair in table.items())]
    return "\n".join(lines) + "\n"
