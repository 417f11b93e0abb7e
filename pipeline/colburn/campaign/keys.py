"""The campaign file as pydantic models. The descriptions here are the reference in docs/campaign.md."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictFloat, StrictInt, model_validator

from colburn.base import limits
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
    bare,
    described,
    in_capitals,
)
from colburn.sheets.options import SheetOptions


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class FromColumn(Section):
    column: ColumnName
    unit: str | None = None


class Uncertainties(Section):
    random: Quantity | FromColumn | None = described("Standard uncertainty, new in each run.")
    systematic: Quantity | FromColumn | None = described("Standard uncertainty, the same error in all runs.")
    accuracy: Quantity | FromColumn | None = described(
        "A data sheet's ± limit: systematic and rectangular, u = limit/√3."
    )

    @property
    def is_calibrated(self) -> bool:
        return self.systematic is not None or self.accuracy is not None

    @property
    def is_stated(self) -> bool:
        return self.random is not None or self.is_calibrated


_SOURCES = ("value", "column", "channel", "cell", "formula")


class InputEntry(Uncertainties):
    value: Quantity | None = described('A constant, such as "15.8 mm". A bare string or number means the same.')
    column: ColumnNames | None = described("A header, or a column's number from 1. A list means their mean.")
    channel: ColumnNames | None = described("A header or a column's number in each run's log. A list means their mean.")
    cell: str | None = described(
        'A constant of each sheet, such as "B2". Its unit is in it, in the next cell or in its label.'
    )
    formula: str | None = described("Arithmetic on other inputs.")
    combine: Annotated[Literal["mean", "first"], Keyword] = described(
        'For a list of columns: their "mean" (default), or the "first" that is filled, each in its own unit.', "mean"
    )
    at: Annotated[list[Quantity], Field(min_length=1)] | str | None = described(
        'The positions, angles or radii of a list, which become the points of one run; or their unit, such as "mm", '
        "if they are the headers of a matrix."
    )
    sensors: Annotated[Literal["shared", "independent"], Keyword] = described(
        'For a list: one "shared" calibration error (default), or an "independent" one for each.', "shared"
    )
    unit: str | None = described(
        "The unit of the column, channel, bare value or formula's result. Overrides the header."
    )
    per_sheet: Quantity | None = described("Standard uncertainty that is new for each sheet, as after remounting.")
    instrument: Text | None = described("Inputs that name the same instrument share one systematic error.")

    @model_validator(mode="after")
    def _one_source(self) -> "InputEntry":
        given = [key for key in _SOURCES if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}. Keep one")
        if self.combine == "first" and (not self.column or self.at):
            raise ValueError('combine = "first" is for a list of columns, without at')
        if isinstance(self.at, list) and len(self.at) != len(self.column or self.channel or ()):
            raise ValueError("at needs one entry for each of the columns or channels that are listed")
        return self

    @property
    def has_source(self) -> bool:
        return any(getattr(self, key) is not None for key in (*_SOURCES, "at"))


class PropertyEntry(Uncertainties):
    value: Quantity | None = described("A constant, with only the uncertainty stated beside it.")
    unit: str | None = described("The unit of a bare value.")
    model: Annotated[str | None, Keyword] = described("Another built-in model.")


class SheetSection(Section):
    run: ColumnName | None = described("The column of run names. Default: one named run, test or trial; else 1, 2, ...")
    worksheet: ColumnName | None = described("A worksheet's name, or its number from 1.")
    header_row: Annotated[StrictInt, Field(ge=0)] | None = described(
        "The line that holds the names; 0 if there is none."
    )
    columns: Texts | None = described('Names for the columns, in order, such as ["U [m/s]", "Ts [degC]"].')
    encoding: str | None = described('The encoding of a text file, such as "cp1252" or "shift_jis".')
    delimiter: Annotated[str, Field(min_length=1)] | None = described(
        'What separates the cells: one character, "tab" or "space".'
    )
    decimal: Literal[".", ","] | None = described('The decimal mark: "." or ",".')
    runs: Annotated[Literal["rows", "columns"] | None, Keyword] = described(
        '"rows" or "columns": where each run stands.'
    )
    repeats: Annotated[Literal["mean", "last"] | None, Keyword] = described(
        'Rows with one run name, or none below a named one, are readings of one run: take their "mean" or the "last".'
    )
    date_order: Annotated[Literal["day-first", "month-first"] | None, Keyword] = described(
        'How 03/04 is read: "day-first" or "month-first".'
    )

    @property
    def options(self) -> SheetOptions:
        """The keys that concern the file's form."""
        return SheetOptions(**self.model_dump(exclude={"run", "repeats", "date_order"}))


class LogTime(Section):
    column: ColumnName | None = None
    unit: str | None = None
    step: Quantity | None = None


class LogSection(Section):
    file: Text | FromColumn = Field(description='A path or glob, one file for each run; or { column = "..." }.')
    time: Annotated[LogTime, bare("column")] = described(
        '{ column, unit }, or { step = "0.1 s" } for a log with no clock. Default: found by name.', LogTime()
    )
    window: tuple[Quantity | FromColumn, Quantity | FromColumn] | None = described(
        'The part to use, such as ["10 min", "15 min"], where clock times count from the first sample; or for each '
        'run, [{ column = "from" }, { column = "to" }].'
    )
    sheet: SheetSection = described(
        "The keys of [sheet], for the logs. With no data, [sheet] serves too.", SheetSection()
    )


class FitSection(Section):
    m: Annotated[Exponent | Literal["free"] | None, BeforeValidator(as_exponent)] = described(
        "A number at which the exponent of Re is held. By default it is fitted."
    )
    n: Annotated[Exponent | Literal["free"] | None, BeforeValidator(as_exponent)] = described(
        'The exponent of Pr or Sc: a number, or "free". Default: free where the data determines it, else 1/3.'
    )
    offset: Annotated[StrictFloat, Field(ge=0, le=1e6)] = described(
        "The constant in Nu = offset + C Re^m Pr^n. Default 0.", 0.0
    )
    residuals: Annotated[Literal["log", "absolute"], Keyword] = described(
        'What the fit minimises: "log" (default) or "absolute" differences.', "log"
    )
    reynolds: tuple[Annotated[StrictFloat, Field(ge=0)], Annotated[StrictFloat, Field(allow_inf_nan=True)]] | None = (
        described("Only runs whose Re is in [low, high] are fitted, ends included.")
    )
    reference: Annotated[str | None, Keyword] = described(
        'A reference correlation, or "none". Default: by shape and Re.'
    )

    factors: dict[str, Annotated[Exponent | Literal["free"], BeforeValidator(as_exponent)]] = described(
        'Further powers, such as { rib_height = "free", viscosity_ratio = 0.14 }: dimensionless helpers, or the '
        "built-in viscosity_ratio, prandtl_ratio and temperature_ratio.",
        {},
    )
    group: ColumnName | None = described('A column, or "sheet": one curve for each of its values.')
    regimes: Annotated[list[Annotated[StrictFloat, Field(gt=0)]], BeforeValidator(as_list)] = described(
        "The borders in Re between curves, rising. A run on a border goes to the upper one.", []
    )
    common: Annotated[list[str], BeforeValidator(as_list)] = described(
        'Exponents that all curves share, such as ["m"].', []
    )
    baseline: Text | None = described("A group's name or a reference correlation, to which each run's ratio is given.")

    @property
    def held_m(self) -> float | None:
        return None if self.m in (None, "free") else float(self.m)

    @model_validator(mode="after")
    def _ordered(self) -> "FitSection":
        if self.reynolds and not self.reynolds[0] < self.reynolds[1]:
            raise ValueError("reynolds must be [low, high]")
        if self.regimes != sorted(set(self.regimes)):
            raise ValueError("regimes must rise")
        if self.common and not (self.group or self.regimes):
            raise ValueError("common needs several curves: give group or regimes")
        if unknown := [name for name in self.common if name not in ("m", "n", *self.factors)]:
            raise ValueError(f'common names {unknown[0]}, which is not "m", "n" or one of the factors')
        return self


class TransferSection(Section):
    species: Species | None = described("Carry heat or friction runs to this, as the top-level species does.")
    schmidt: Positive | None = described("Carry heat or friction runs to this Sc, in the campaign's fluid.")
    prandtl: Positive | None = described("Carry mass or friction runs to this Pr. Default: the campaign's fluid.")
    temperature: Quantity | None = described("Of the target. Default: the run's own in the same fluid, else 298.15 K.")
    n: Annotated[Exponent | Literal["fitted"] | None, BeforeValidator(as_exponent)] = described(
        'The exponent in the analogy: a number, or "fitted". Default 1/3, which is Chilton-Colburn.'
    )
    analogy: Annotated[Literal["chilton-colburn", "reynolds", "prandtl", "von-karman"], Keyword] = described(
        'For friction runs: "chilton-colburn" (default), "reynolds", "prandtl" or "von-karman".', "chilton-colburn"
    )


class ExchangerSection(Section):
    arrangement: Annotated[Literal["counterflow", "parallel", "shell-and-tube", "crossflow"] | None, Keyword] = (
        described(
            '"counterflow", "parallel", "shell-and-tube" (one shell pass, an even number of tube passes) or '
            '"crossflow" '
            "(both streams unmixed). Not needed with a condensing side."
        )
    )
    hot_fluid: str | None = described("Default: the campaign's fluid. Steam is water unless this says otherwise.")
    cold_fluid: str | None = described("Default: the campaign's fluid.")
    duty: Annotated[Literal["mean", "hot", "cold"], Keyword] = described(
        'The duty on which UA rests: the "mean" (default), or that of the "hot" or "cold" stream.', "mean"
    )
    tested: Annotated[Literal["hot", "cold"] | None, Keyword] = described(
        '"hot" or "cold": the stream whose passage shape describes, and whose correlation a Wilson plot is to give.'
    )
    other: Annotated[Literal["constant", "power-law"], Keyword] = described(
        'The other stream\'s resistance: "constant" (default), or a "power-law" of its flow, with exponent 0.8.',
        "constant",
    )


class OperatingPoint(Section):
    velocity: Quantity | None = described(
        "The stream's speed; in a tube, the mean. From one test, the default gives its Re."
    )
    rotation: Quantity | None = described("Of a disk, in place of velocity.")
    length: Quantity = Field(description="The length or diameter that Re is based on.")
    fluid_temperature: Quantity = Field(description="Of the stream; in a tube, the mean bulk.")
    surface_temperature: Quantity | None = described("Needed for fluxes and rates.")
    pressure: Quantity | None = described("Default 101325 Pa.")
    fluid: str | None = described("Default: the campaign's.")
    species: Species | None = described("Default: the campaign's.")
    properties: dict[str, Annotated[PropertyEntry, bare("value")]] = described(
        'As [properties], for this fluid and species, such as { diffusivity = "1.2e-5 m^2/s" }.', {}
    )
    area: Quantity | None = described("For rates. Default: the tested body's, scaled by the square of the length.")
    relative_humidity: Quantity | None = described("Of water vapour in the stream; in a tube, at the inlet. Default 0.")
    inlet_temperature: Quantity | None = described("In a tube, where the humidity is read. Default: fluid_temperature.")
    vapour_density: Quantity | None = described("Of any species, as mass per volume.")
    curve: Text | None = described("The name of a curve or a group. Among regimes, Re chooses.")
    factors: dict[str, Annotated[StrictFloat, Field(gt=0)]] = described(
        "A value for each factor. The built-in ones follow from the temperatures.", {}
    )
    name: Text | None = described("A label for the report.")


class MonteCarloSection(Section):
    trials: Annotated[StrictInt, Field(ge=100, le=limits.TRIALS)] = described(
        "How many campaigns are simulated. Default 2000.", 2000
    )
    seed: Annotated[StrictInt, Field(ge=0)] = described("The seed of the random numbers. Default 0.", 0)


class ReportSection(Section):
    number: Text | None = described("The report's identifier. Default: a digest of the inputs.")
    laboratory: Text | None = described("Name and address.")
    customer: Text | None = described("Name and address.")
    item: Text | None = described("What was tested.")
    operator: Text | None = described("Who ran the test.")
    received: Text | None = described("The date on which the item came.")
    tested: Text | None = described("The date or dates of the test.")
    issued: Text | None = described("The date of the report.")
    approver: Text | None = described("Who signs.")
    notes: Text | None = described("Remarks, and deviations from the method.")
    units: Annotated[Literal["SI", "US"], BeforeValidator(in_capitals)] = described(
        'Of the report\'s tables and axes: "SI" (default), or "US" for US customary. The stored numbers stay SI.', "SI"
    )

    @model_validator(mode="before")
    @classmethod
    def _other_names(cls, given: Any) -> Any:
        usual = {"report_number": "number", "test_item": "item", "date": "tested", "test_date": "tested"}
        if not isinstance(given, dict):
            return given
        return {usual[key] if key in usual and usual[key] not in given else key: text for key, text in given.items()}


class Campaign(Section):
    title: Text | None = described("The title of the report. Default: the file's name.")
    method: Annotated[str, Keyword] = Field(description="The kind of rig.")
    shape: Annotated[str, Keyword] = described(
        "Of the body or passage. Default: the first that the method takes.", "custom"
    )
    fluid: str = described('Any CoolProp name, in any letter case. Default "air".', "air")
    species: Species | None = described(
        'What evaporates, or what heat runs are carried over to: "naphthalene", "water", a pure CoolProp liquid with '
        "its diffusivity under [properties], or any name with its [properties]. Default: the method's, or naphthalene."
    )
    convection: Annotated[Literal["forced", "natural"], Keyword] = described(
        'The flow is "forced" (default), or "natural" if buoyancy alone drives it.', "forced"
    )
    orientation: Annotated[Literal["horizontal", "vertical"] | None, Keyword] = described(
        'In natural convection: "horizontal" or "vertical", of a cylinder\'s axis or of a flat face.'
    )
    tip: Annotated[Literal["convecting", "insulated"], Keyword] = described(
        'Of a fin: "convecting" (default) or "insulated".', "convecting"
    )
    data: Texts | None = described(
        "A path, glob, place or list, relative to this file. With none, the constants are one run."
    )
    instruments: Text | None = described("The lab's [instruments file](lab.md#instruments), relative to this file.")
    wall: Annotated[Literal["isothermal", "uniform-flux"], Keyword] = described(
        'The wall is "isothermal" (default), or has a "uniform-flux" of heat.', "isothermal"
    )
    driving_force: Annotated[Literal["mass-fraction", "density"], Keyword] = described(
        'For evaporation: "mass-fraction" (default) or "density".', "mass-fraction"
    )
    scan_mean: Annotated[Literal["scanned", "whole"], Keyword] = described(
        'A scan\'s mean is over the area "scanned" (default), or is extended to the "whole" surface.', "scanned"
    )
    simulated: bool = described(
        'Marks every output. Also set by a line above the header that begins "Simulated".', False
    )
    inputs: dict[str, Annotated[InputEntry, bare("value")]] = {}
    properties: dict[str, Annotated[PropertyEntry, bare("value")]] = {}
    sheet: SheetSection = SheetSection()
    log: LogSection | None = None
    exchanger: ExchangerSection = ExchangerSection()
    fit: FitSection = FitSection()
    transfer: TransferSection = TransferSection()
    predict: Annotated[list[OperatingPoint], BeforeValidator(as_list)] = []
    exclude: dict[Text, Annotated[str, Field(min_length=1)]] = {}
    monte_carlo: MonteCarloSection | None = None
    report: ReportSection = ReportSection()
