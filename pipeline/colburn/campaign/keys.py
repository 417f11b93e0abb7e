"""The keys of a campaign file, as pydantic models. The manual and ``colburn explain`` print their descriptions."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictFloat, StrictInt, model_validator

from colburn.base import limits
from colburn.base.errors import InputError
from colburn.campaign.value_types import (
    ColumnName,
    ColumnNames,
    Exponent,
    Keyword,
    Positive,
    Quantity,
    Species,
    Text,
    Texts,
    as_exponent,
    as_list,
    as_upper_case,
    optional_key,
    shorthand_for,
)
from colburn.sheets.options import SheetOptions

_VALUE_SOURCE_KEYS = ("value", "column", "channel", "cell", "formula")
_REPORT_KEY_ALIASES = {"report_number": "number", "test_item": "item", "date": "tested", "test_date": "tested"}


class Section(BaseModel):
    """A table of the campaign file. It refuses unknown keys, and cannot be changed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FromColumn(Section):
    """A value that is read for each run from a column of the sheet."""

    column: ColumnName
    unit: str | None = None


class Uncertainties(Section):
    """The keys that state the uncertainty of an input, a property or an instrument."""

    random: Quantity | FromColumn | None = optional_key(
        "The standard uncertainty of a random error, which is different in each run."
    )
    systematic: Quantity | FromColumn | None = optional_key(
        "The standard uncertainty of a systematic error, which is the same in all runs."
    )
    accuracy: Quantity | FromColumn | None = optional_key(
        "The ± limit from a data sheet. It is treated as a systematic error with a rectangular distribution, so u = "
        "limit/√3."
    )

    @property
    def has_systematic_uncertainty(self) -> bool:
        return self.systematic is not None or self.accuracy is not None

    @property
    def has_uncertainty(self) -> bool:
        return self.random is not None or self.has_systematic_uncertainty


class InputEntry(Uncertainties):
    """One entry under [inputs]: where the value comes from, and its uncertainty."""

    value: Quantity | None = optional_key(
        'A constant, such as "15.8 mm". You may also write the constant alone, in place of the table.'
    )
    column: ColumnNames | None = optional_key(
        "The column of the sheet that holds the input: its header, or its number counted from 1. A list of columns "
        "gives their mean."
    )
    channel: ColumnNames | None = optional_key(
        "The column of each run's log that holds the input: its header or its number. A list of channels gives "
        "their mean."
    )
    cell: str | None = optional_key(
        'The cell that holds a constant for each sheet, such as "B2". The unit is read from that cell, from the '
        "next cell or from its label."
    )
    formula: str | None = optional_key("A formula that computes this input from other inputs.")
    combine: Annotated[Literal["mean", "first"], Keyword] = optional_key(
        'How a list of columns gives one value: their "mean" (default), or the "first" column that is not empty. '
        "Each column is read in its own unit.",
        "mean",
    )
    at: Annotated[list[Quantity], Field(min_length=1)] | str | None = optional_key(
        "The position, angle or radius of each listed column or channel. They then become the points of one run. If "
        'the headers of a matrix are the positions, give only their unit, such as "mm".'
    )
    sensors: Annotated[Literal["shared", "independent"], Keyword] = optional_key(
        'Whether the listed columns or channels have one "shared" calibration error (default), or each has an '
        '"independent" one.',
        "shared",
    )
    unit: str | None = optional_key(
        "The unit of the column, the channel, the formula's result or a value that has no unit. It overrides the "
        "unit in the header."
    )
    per_sheet: Quantity | None = optional_key(
        "The standard uncertainty of an error that is the same within a sheet but differs between sheets, for "
        "example after remounting."
    )
    instrument: Text | None = optional_key(
        "The name of the instrument. Inputs that name the same instrument share one systematic error."
    )

    @model_validator(mode="after")
    def _check_value_source(self) -> "InputEntry":
        source_keys = [key for key in _VALUE_SOURCE_KEYS if getattr(self, key) is not None]
        if len(source_keys) > 1:
            raise ValueError(f"this input has both {source_keys[0]} and {source_keys[1]}. Keep one of them")
        if self.combine == "first" and (not self.column or self.at):
            raise ValueError('combine = "first" needs a list of columns, and cannot be used with the key at')
        if isinstance(self.at, list) and len(self.at) != len(self.column or self.channel or ()):
            raise ValueError("the key at needs one entry for each of the columns or channels that are listed")
        return self

    @property
    def has_value_source(self) -> bool:
        """Check whether the entry says where the value comes from. If not, the column is found by its name."""
        return any(getattr(self, key) is not None for key in (*_VALUE_SOURCE_KEYS, "at"))


class PropertyEntry(Uncertainties):
    """One entry under [properties]."""

    value: Quantity | None = optional_key(
        "A constant value for the property. It has no uncertainty unless you state one beside it."
    )
    column: ColumnName | None = optional_key(
        "The column of the sheet that holds the property's value in each run: its header, or its number counted from "
        "1. It has no uncertainty unless you state one beside it."
    )
    unit: str | None = optional_key(
        "The unit of a value that is written without one, or of the column. It overrides the unit in the header."
    )
    model: Annotated[str | None, Keyword] = optional_key(
        "The name of a built-in model to use in place of the default model."
    )


class SheetSection(Section):
    run: ColumnName | None = optional_key(
        "The column that holds the names of the runs. The default is a column named run, test or trial. If there is "
        "none, the runs are numbered 1, 2, ..."
    )
    worksheet: ColumnName | None = optional_key("The worksheet to read: its name, or its number counted from 1.")
    header_row: Annotated[StrictInt, Field(ge=0)] | None = optional_key(
        "The number of the line that holds the column names, or 0 if there is no such line."
    )
    columns: Texts | None = optional_key(
        'The names to give to the columns, in order, such as ["U [m/s]", "Ts [degC]"].'
    )
    encoding: str | None = optional_key('The encoding of a text file, such as "cp1252" or "shift_jis".')
    delimiter: Annotated[str, Field(min_length=1)] | None = optional_key(
        'What separates the cells of a text file: one character, "tab" or "space".'
    )
    decimal: Literal[".", ","] | None = optional_key('The decimal mark: "." or ",".')
    runs: Annotated[Literal["rows", "columns"] | None, Keyword] = optional_key(
        'Whether the runs are in the "rows" or in the "columns" of the sheet.'
    )
    repeats: Annotated[Literal["mean", "last"] | None, Keyword] = optional_key(
        'Treats several rows as repeated readings of one run, and uses their "mean" or the "last" of them. Rows '
        "belong to one run if they have the same run name, or have no name and follow a named row."
    )
    ignore: ColumnNames | None = optional_key(
        "Columns that are never taken as an input because of their header. They can still be named as a group, a "
        "factor or under [inputs]."
    )
    fill: ColumnNames | None = optional_key(
        'The inputs whose empty cells repeat the value above, such as ["velocity"]. For a column that is not an input, '
        "such as that of the groups, give its header. It does not apply to logs."
    )
    date_order: Annotated[Literal["day-first", "month-first", "year-first"] | None, Keyword] = optional_key(
        'How a date such as 03/04 is read: "day-first", "month-first", or "year-first" as in 26/04/03.'
    )

    @property
    def options(self) -> SheetOptions:
        """Return the keys that describe the format of the file, for the sheet reader."""
        return SheetOptions(**self.model_dump(exclude={"repeats", "ignore", "fill", "date_order"}))


class LogTime(Section):
    column: ColumnName | None = None
    unit: str | None = None
    step: Quantity | None = None


class LogSection(Section):
    file: Text | Annotated[list[Text], Field(min_length=1, max_length=limits.LOGS)] | FromColumn = Field(
        description="The log files, one for each run: a path or a glob, or a list of them in the order of the runs, "
        'or { column = "..." } for a column that names each file.'
    )
    time: Annotated[LogTime, shorthand_for("column")] = optional_key(
        'The time of each sample: { column, unit }, or { step = "0.1 s" } for a log that has no time column. By '
        "default the column is found by its name.",
        LogTime(),
    )
    window: tuple[Quantity | FromColumn, Quantity | FromColumn] | None = optional_key(
        'The part of each log to use, such as ["10 min", "15 min"]. Clock times are counted from the first sample. '
        'To give each run its own window, write [{ column = "from" }, { column = "to" }].'
    )
    sheet: SheetSection = optional_key(
        "How to read the log files, with the same keys as [sheet]. If the campaign has no data key, [sheet] also "
        "applies to the logs.",
        SheetSection(),
    )

    @property
    def patterns(self) -> list[str]:
        """Return the paths and globs under ``file``. There are none if a column names the logs."""
        if isinstance(self.file, FromColumn):
            return []
        if isinstance(self.file, str):
            return [self.file]
        return self.file


class FitSection(Section):
    m: Annotated[Exponent | Literal["free"] | None, BeforeValidator(as_exponent)] = optional_key(
        "A fixed value for the exponent of Re. By default the exponent is fitted."
    )
    n: Annotated[Exponent | Literal["free"] | None, BeforeValidator(as_exponent)] = optional_key(
        'The exponent of Pr or Sc: a fixed number, or "free" to fit it. By default it is fitted if the data can '
        "determine it, and is otherwise fixed at 1/3."
    )
    offset: Annotated[StrictFloat, Field(ge=0, le=1e6)] = optional_key(
        "The constant term in Nu = offset + C Re^m Pr^n. The default is 0.", 0.0
    )
    residuals: Annotated[Literal["log", "absolute"], Keyword] = optional_key(
        'The residuals whose squares the fit minimises: "log" (default) for differences of logarithms, or '
        '"absolute" for differences of the values.',
        "log",
    )
    reynolds: tuple[Annotated[StrictFloat, Field(ge=0)], Annotated[StrictFloat, Field(allow_inf_nan=True)]] | None = (
        optional_key(
            "The range of Re to fit, as [low, high], with both ends included. Runs outside it are left out of the fit."
        )
    )
    reference: Annotated[str | None, Keyword] = optional_key(
        'The published correlation with which the runs are compared, or "none". By default it is chosen from the '
        "shape and Re."
    )

    factors: dict[str, Annotated[Exponent | Literal["free"], BeforeValidator(as_exponent)]] = optional_key(
        'Further factors of the correlation, each with its exponent, such as { rib_height = "free", viscosity_ratio '
        "= 0.14 }. A factor is a dimensionless helper input, or one of the built-in viscosity_ratio, prandtl_ratio "
        "and temperature_ratio.",
        {},
    )
    group: ColumnName | None = optional_key(
        'A column that divides the runs into groups, or "sheet" to group them by sheet. Each group gets its own curve.'
    )
    regimes: Annotated[list[Annotated[StrictFloat, Field(gt=0)]], BeforeValidator(as_list)] = optional_key(
        "The values of Re that divide the runs into flow regimes, in increasing order. Each regime gets its own "
        "curve. A run exactly on a boundary belongs to the upper regime.",
        [],
    )
    common: Annotated[list[str], BeforeValidator(as_list)] = optional_key(
        'The exponents that have one common value in all curves, such as ["m"].', []
    )
    baseline: Text | None = optional_key(
        "The name of a group or of a reference correlation. Each run is also reported as a ratio to this baseline."
    )

    @model_validator(mode="after")
    def _check_consistency(self) -> "FitSection":
        if self.reynolds and not self.reynolds[0] < self.reynolds[1]:
            raise InputError("it must be [low, high], with low less than high.", key=("reynolds",))
        if self.regimes != sorted(set(self.regimes)):
            raise InputError("they must be in increasing order.", key=("regimes",))
        if self.common and not (self.group or self.regimes):
            raise InputError("it needs several curves: give group or regimes.", key=("common",))
        if unknown := [name for name in self.common if name not in ("m", "n", *self.factors)]:
            raise InputError(f'it lists {unknown[0]}, which is not "m", "n" or one of the factors.', key=("common",))
        return self


class TransferSection(Section):
    species: Species | None = optional_key(
        "The species to which heat-transfer or friction runs are transferred by the analogy. It acts like the key "
        "species at the top of the file."
    )
    schmidt: Positive | None = optional_key(
        "The Schmidt number to which heat-transfer or friction runs are transferred, in the campaign's fluid."
    )
    prandtl: Positive | None = optional_key(
        "The Prandtl number to which mass-transfer or friction runs are transferred. The default is that of the "
        "campaign's fluid."
    )
    temperature: Quantity | None = optional_key(
        "The temperature at which the transferred values apply. The default is each run's own temperature if the "
        "fluid is the same, and otherwise 298.15 K."
    )
    n: Annotated[Exponent | Literal["fitted"] | None, BeforeValidator(as_exponent)] = optional_key(
        'The exponent of Pr and Sc in the analogy: a number, or "fitted" to use the exponent of the fit. The '
        "default is 1/3, which is the Chilton-Colburn analogy."
    )
    analogy: Annotated[Literal["chilton-colburn", "reynolds", "prandtl", "von-karman"], Keyword] = optional_key(
        'The analogy for friction runs: "chilton-colburn" (default), "reynolds", "prandtl" or "von-karman".',
        "chilton-colburn",
    )


class ExchangerSection(Section):
    arrangement: Annotated[
        Literal["counterflow", "parallel", "shell-and-tube", "crossflow"] | FromColumn | None, Keyword
    ] = optional_key(
        'The flow arrangement: "counterflow", "parallel", "shell-and-tube" (one shell pass, an even number of tube '
        'passes) or "crossflow" (both streams unmixed). Write { column = "..." } if the sheet gives it for each run. '
        "It is not needed if one side condenses."
    )
    hot_fluid: str | None = optional_key(
        "The fluid of the hot stream. The default is the campaign's fluid, or water if the hot stream is steam."
    )
    cold_fluid: str | None = optional_key("The fluid of the cold stream. The default is the campaign's fluid.")
    duty: Annotated[Literal["mean", "hot", "cold"], Keyword] = optional_key(
        'The heat duty from which UA is computed: the "mean" of both streams (default), or that of the "hot" or the '
        '"cold" stream. If only one stream has a flow meter, its duty is used.',
        "mean",
    )
    tested: Annotated[Literal["hot", "cold"] | None, Keyword] = optional_key(
        'The stream for which a Wilson plot gives a correlation: "hot" or "cold". The key shape describes the '
        "passage of this stream."
    )
    other: Annotated[Literal["constant", "power-law"], Keyword] = optional_key(
        'The thermal resistance of the other stream: "constant" (default), or a "power-law" of its flow rate with '
        "the exponent 0.8.",
        "constant",
    )


class OperatingPoint(Section):
    """One [[predict]] table: the conditions for which a prediction is wanted."""

    velocity: Quantity | None = optional_key(
        "The free-stream velocity, or the mean velocity in a tube. For a prediction from a single test, the default "
        "is the velocity that gives the tested Re."
    )
    rotation: Quantity | None = optional_key("The rotational speed of a disk. Give it in place of velocity.")
    length: Quantity = Field(description="The characteristic length: the length or diameter on which Re is based.")
    fluid_temperature: Quantity = Field(
        description="The free-stream temperature, or the mean bulk temperature in a tube."
    )
    surface_temperature: Quantity | None = optional_key(
        "The temperature of the surface. It is needed to predict fluxes and rates."
    )
    pressure: Quantity | None = optional_key("The absolute pressure. The default is 101325 Pa.")
    fluid: str | None = optional_key("The fluid at this operating point. The default is the campaign's fluid.")
    species: Species | None = optional_key(
        "The species at this operating point. The default is the campaign's species."
    )
    properties: dict[str, Annotated[PropertyEntry, shorthand_for("value")]] = optional_key(
        'Properties of this fluid and species, written as under [properties], such as { diffusivity = "1.2e-5 '
        'm^2/s" }.',
        {},
    )
    area: Quantity | None = optional_key(
        "The surface area, from which rates are computed. The default is the area of the tested body, scaled by the "
        "square of the length."
    )
    relative_humidity: Quantity | None = optional_key(
        "The relative humidity of the free stream, or at the inlet of a tube. The default is 0."
    )
    inlet_temperature: Quantity | None = optional_key(
        "The temperature at the inlet of a tube, at which the humidity is measured. The default is fluid_temperature."
    )
    vapour_density: Quantity | None = optional_key(
        "The concentration of the species in the free stream, as mass per volume. It can be given for any species."
    )
    curve: Text | None = optional_key(
        "The name of the curve or group to predict from. Among flow regimes, the curve is chosen by Re."
    )
    factors: dict[str, Annotated[StrictFloat, Field(gt=0)]] = optional_key(
        "The value of each factor of the correlation. The built-in factors are computed from the temperatures.", {}
    )
    name: Text | None = optional_key("The name of this prediction in the report.")


class MonteCarloSection(Section):
    trials: Annotated[StrictInt, Field(ge=100, le=limits.TRIALS)] = optional_key(
        "The number of Monte Carlo trials. Each trial simulates the whole campaign. The default is 2000.", 2000
    )
    seed: Annotated[StrictInt, Field(ge=0)] = optional_key(
        "The seed of the random number generator. The default is 0.", 0
    )


class ReportSection(Section):
    number: Text | None = optional_key("The identifier of the report. The default is a checksum of the input files.")
    laboratory: Text | None = optional_key("The name and address of the laboratory.")
    customer: Text | None = optional_key("The name and address of the customer.")
    item: Text | None = optional_key("The item that was tested.")
    operator: Text | None = optional_key("The person who ran the test.")
    received: Text | None = optional_key("The date on which the item was received.")
    tested: Text | None = optional_key("The date or dates of the test.")
    issued: Text | None = optional_key("The date on which the report is issued.")
    approver: Text | None = optional_key("The person who approves and signs the report.")
    notes: Text | None = optional_key("Remarks, and any deviations from the test method.")
    units: Annotated[Literal["SI", "US"], BeforeValidator(as_upper_case)] = optional_key(
        'The units of the report\'s tables and axes: "SI" (default), or "US" for US customary units. The stored '
        "numbers are always in SI.",
        "SI",
    )

    @model_validator(mode="before")
    @classmethod
    def _resolve_aliases(cls, table: Any) -> Any:
        """Rename each alias to its standard key, unless the table also has that key."""
        if not isinstance(table, dict):
            return table
        resolved = {}
        for key, value in table.items():
            standard_key = _REPORT_KEY_ALIASES.get(key, key)
            if standard_key in table:
                resolved[key] = value
            else:
                resolved[standard_key] = value
        return resolved


class Campaign(Section):
    """The whole campaign file: its top-level keys, and then its tables."""

    title: Text | None = optional_key("The title of the report. The default is the name of the campaign file.")
    method: Annotated[str, Keyword] = Field(description="The measurement method, which is the kind of rig.")
    shape: Annotated[str, Keyword] = optional_key(
        "The shape of the body or passage. The default is the first shape that the method accepts.", "custom"
    )
    fluid: str = optional_key('The name of any CoolProp fluid, in any letter case. The default is "air".', "air")
    species: Species | None = optional_key(
        "The substance that evaporates, or to which heat-transfer runs are transferred by the analogy. It is "
        '"naphthalene", "water", a pure CoolProp liquid with its diffusivity under [properties], or any other name '
        "with all of its [properties]. The default is the method's own species, or else naphthalene."
    )
    convection: Annotated[Literal["forced", "natural"], Keyword] = optional_key(
        'The kind of convection: "forced" (default), or "natural" if buoyancy alone drives the flow.', "forced"
    )
    orientation: Annotated[Literal["horizontal", "vertical"] | None, Keyword] = optional_key(
        'In natural convection, whether the axis of a cylinder, or a flat face, is "horizontal" or "vertical".'
    )
    tip: Annotated[Literal["convecting", "insulated"], Keyword] = optional_key(
        'The condition at the tip of a fin: "convecting" (default) or "insulated".', "convecting"
    )
    data: Texts | None = optional_key(
        "The sheets to read: a path or a glob relative to this file, or a list of them. A worksheet or cell range "
        "may follow after #. Without this key, the constant inputs make one run."
    )
    instruments: Text | None = optional_key("The lab's [instruments file](lab.md#instruments), relative to this file.")
    wall: Annotated[Literal["isothermal", "uniform-flux"], Keyword] = optional_key(
        'The thermal condition of the wall: "isothermal" (default), or "uniform-flux" for a uniform heat flux.',
        "isothermal",
    )
    driving_force: Annotated[Literal["mass-fraction", "density"], Keyword] = optional_key(
        'The driving force for evaporation: the difference in "mass-fraction" (default) or in vapour "density".',
        "mass-fraction",
    )
    scan_mean: Annotated[Literal["scanned", "whole"], Keyword] = optional_key(
        'The area over which a scan is averaged: only the "scanned" area (default), or the "whole" surface, by '
        "extrapolation.",
        "scanned",
    )
    simulated: bool = optional_key(
        'Set this to true to mark every output as simulated data. A line that begins with "Simulated" above the '
        "header of a sheet does the same.",
        False,
    )
    inputs: dict[str, Annotated[InputEntry, shorthand_for("value")]] = {}
    properties: dict[str, Annotated[PropertyEntry, shorthand_for("value")]] = {}
    sheet: SheetSection = SheetSection()
    log: LogSection | None = None
    exchanger: ExchangerSection = ExchangerSection()
    fit: FitSection = FitSection()
    transfer: TransferSection = TransferSection()
    predict: Annotated[list[OperatingPoint], BeforeValidator(as_list)] = []
    exclude: dict[Text, Annotated[str, Field(min_length=1)]] = {}
    monte_carlo: MonteCarloSection | None = None
    report: ReportSection = ReportSection()
