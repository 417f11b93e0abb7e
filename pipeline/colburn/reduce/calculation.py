"""The sheet of paper on which a method works. Each step keeps its equation, for the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.campaign.keys import ExchangerSection
from colburn.ingest.readings import Readings
from colburn.physics.materials import PROPERTY_UNITS, Materials
from colburn.reduce.shapes import Shape
from colburn.uncertainty.propagation import Values
from colburn.uncertainty.quantity import Uncertain

OVERALL = "overall Nu"  # the step that is measured, where there are resistances in series
PROPERTY_SYMBOLS = {
    "density": "ρ",
    "viscosity": "μ",
    "conductivity": "k",
    "specific_heat": "c_p",
    "expansion": "β",
    "diffusivity": "D_{AB}",
    "vapour_pressure": "p_{sat}",
    "latent_heat": "h_{fg}",
    "molar_mass": "M",
    "solid_density": "ρ_{solid}",
}


@dataclass(frozen=True, kw_only=True)
class Rig:
    """``settled`` names the assumptions that the campaign's fit allows for."""

    shape: Shape
    species: str | None = None  # the method's own, if none is given
    wall: str = "isothermal"
    driving_force: str = "mass-fraction"
    scan_mean: str = "scanned"
    tip: str = "convecting"
    exchanger: ExchangerSection = field(default_factory=ExchangerSection)
    streams: Mapping[str, str] = field(default_factory=dict)  # the fluid of each, where there are several
    settled: frozenset[str] = frozenset()
    factors: tuple[str, ...] = ()  # of the correlation
    built_in: frozenset[str] = frozenset()  # those of them that are not helpers


@dataclass(frozen=True)
class Step:
    """``equation`` is written with ``x_i``, ``x^{1/3}`` and ``{top}/{bottom}``."""

    name: str
    equation: str
    unit: str
    value: Array


@dataclass(kw_only=True)
class Calculation:
    """Inputs and results by name, in SI.

    Later stages look for ``Re``, ``Pr``, ``Sc``, ``Nu``, ``Sh``, ``Cf``, ``h``, ``h_m``, ``characteristic_length``,
    ``speed`` and ``property_temperature``. A result that a check wants the uncertainty of is named in
    ``tracked``.
    """

    inputs: Values
    rig: Rig
    materials: Materials
    steps: dict[str, Step] = field(default_factory=dict)
    tracked: set[str] = field(default_factory=set)
    series: list[str] = field(default_factory=list)  # the steps for resistances that stand in series with 1/Nu
    properties_used: dict[str, Array] = field(default_factory=dict)  # and the temperature at which each was taken

    def __contains__(self, name: str) -> bool:
        return name in self.steps or name in self.inputs

    def __getitem__(self, name: str) -> Array:
        return self.steps[name].value if name in self.steps else self.inputs[name]

    def get(self, name: str, otherwise: Array) -> Array:
        return self[name] if name in self else otherwise  # noqa: SIM401  this is get

    def first(self, *names: str) -> Array:
        """The first of these that is there."""
        return self[next(name for name in names if name in self)]

    def step(self, name: str, equation: str, value: Array, unit: str = "", *, track: bool = False) -> Array:
        self.steps[name] = Step(name, equation, unit, value=value)
        if track:
            self.tracked.add(name)
        return value

    def property(self, name: str, temperature: Array | None = None, note: str = "") -> Array:
        """A property, at the property temperature unless another is given and explained by a subscript."""
        key = f"{name}_({note.replace('∞', 'stream')})" if note else name
        if key not in self.steps:
            at = self["property_temperature"] if temperature is None else temperature
            self.properties_used.setdefault(name, at)
            symbol = f"{PROPERTY_SYMBOLS[name]}(T_{{{note}}})" if note else PROPERTY_SYMBOLS[name]
            self.step(key, symbol, self.materials.get(name, at, self["pressure"]), PROPERTY_UNITS[name])
        return self[key]


@dataclass(kw_only=True)
class Preparation:
    """Whole logs or scans, on their way to becoming a method's inputs.

    ``counted`` marks the points of a scan that enter its mean. ``remarks`` describe what was done, for the report.
    """

    inputs: dict[str, Uncertain]
    rig: Rig
    materials: Materials
    readings: Readings
    counted: Mask
    findings: list[Finding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)

    def calculation(self, values: Values) -> Calculation:
        return Calculation(inputs=values, rig=self.rig, materials=self.materials)
