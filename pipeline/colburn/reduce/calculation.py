"""The calculation that a method carries out: named inputs and steps. Each step keeps its equation for the report."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.quantities import Quantity
from colburn.campaign.keys import ExchangerSection
from colburn.ingest.readings import Readings
from colburn.ingest.requirements import Input
from colburn.physics.constants import ConstantName
from colburn.physics.materials import PROPERTY_UNITS, Materials
from colburn.reduce.shape_definition import Shape
from colburn.uncertainty.propagation import Values
from colburn.uncertainty.quantity import Uncertain

OVERALL_NUSSELT = "overall Nu"  # the name of the measured step, where other thermal resistances are in series with 1/Nu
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
    """The description of the apparatus that a method needs, taken from the campaign file."""

    shape: Shape
    species: str | None = None  # the diffusing species; None stands for the method's default
    wall: str = "isothermal"  # the thermal boundary condition
    driving_force: str = "mass-fraction"  # the form of the evaporation rate
    scan_mean: str = "scanned"  # whether a scan's mean is over the scanned part or the whole surface
    tip: str = "convecting"  # the boundary condition at the tip of a fin
    exchanger: ExchangerSection = field(default_factory=ExchangerSection)
    stream_fluids: Mapping[str, str] = field(
        default_factory=dict
    )  # the fluids on an exchanger's "hot" and "cold" sides
    accounted_for: frozenset[str] = (
        frozenset()
    )  # assumptions that need no check, because the campaign accounts for them
    reference: str | None = None  # the published correlation that the campaign names
    baseline: str | None = None  # the name of a group of runs, or else of a published correlation
    factors: tuple[str, ...] = ()  # the additional dimensionless factors of the correlation
    built_in_factors: frozenset[str] = frozenset()  # those factors that Colburn computes; the user gives the others
    columns_set_aside: tuple[str | int, ...] = ()  # those of the run names and the groups, and those that are ignored
    property_inputs: tuple[Input, ...] = ()  # the properties that the sheet gives for each run


@dataclass(frozen=True)
class Step:
    """One computed quantity. ``equation`` is written in the notation ``x_i``, ``x^{1/3}`` and ``{top}/{bottom}``."""

    name: str
    equation: str
    unit: str
    value: Array
    label: str = ""  # for a step that is in no table of quantities, if its name in words will not do
    _: KW_ONLY
    is_symbol_only: bool = False  # whether ``equation`` only gives a symbol to the value
    constants: tuple[ConstantName, ...] = ()  # the physical constants in the equation

    def quantity(self, table: Mapping[str, Quantity]) -> Quantity:
        """Return the step's entry in a table of quantities, or else one that is made from the step itself."""
        if self.name in table:
            return table[self.name]
        return Quantity(self.name, self.label or self.name.replace("_", " "), self.unit)


@dataclass(frozen=True, kw_only=True)
class SeriesResistance:
    """A thermal resistance b X that is in series with the tested side's, and whose coefficient b a Wilson plot fits."""

    coefficient: Quantity  # b; its name is that of the step which holds X times the conductance at Nu = 1
    description: str  # how a sentence begins that is about this resistance
    term: str  # in the equation for 1/UA
    dimensionless_term: str  # in the equation for 1/Nu
    is_constant: bool  # whether X is 1


@dataclass(kw_only=True)
class Calculation:
    """The inputs and the computed steps of a reduction, by name and in SI, with one value for each row.

    Later stages look for the steps ``Re``, ``Pr``, ``Sc``, ``Nu``, ``Sh``, ``Cf``, ``h``, ``h_m``,
    ``characteristic_length``, ``speed`` and ``property_temperature``.
    """

    inputs: Values
    rig: Rig
    materials: Materials
    steps: dict[str, Step] = field(default_factory=dict)
    tracked: set[str] = field(default_factory=set)  # further steps whose uncertainty is propagated, for the checks
    series_resistances: list[SeriesResistance] = field(default_factory=list)
    properties_used: dict[str, Array] = field(default_factory=dict)  # the temperature of each property's first use
    other_fluid_properties: list[tuple[str, str]] = field(default_factory=list)  # each fluid, and a property of it

    def __post_init__(self) -> None:
        self.materials = self.materials.with_run_values(self.inputs)

    def __contains__(self, name: str) -> bool:
        return name in self.steps or name in self.inputs

    def __getitem__(self, name: str) -> Array:
        if name in self.steps:
            return self.steps[name].value
        return self.inputs[name]

    def get(self, name: str, default: Array) -> Array:
        """Return a step or an input, or the default if there is none of that name."""
        if name in self:
            return self[name]
        return default

    def first_available(self, *names: str) -> Array:
        """Return the value of the first of these names that is a step or an input."""
        return self[next(name for name in names if name in self)]

    def step(
        self,
        name: str,
        equation: str,
        value: Array,
        unit: str = "",
        *,
        track: bool = False,
        constants: tuple[ConstantName, ...] = (),
    ) -> Array:
        """Record a computed value with its equation, and return it.

        With ``track``, its uncertainty is propagated. ``constants`` names the physical constants in the equation, so
        that the worked example can give their values.
        """
        return self._record(Step(name, equation, unit, value, constants=constants), track)

    def symbol_step(self, name: str, symbol: str, value: Array, unit: str = "", *, track: bool = False) -> Array:
        """Record a value that has a symbol but no equation, and return it. The table of equations leaves it out."""
        return self._record(Step(name, symbol, unit, value, is_symbol_only=True), track)

    def _record(self, step: Step, track: bool) -> Array:
        self.steps[step.name] = step
        if track:
            self.tracked.add(step.name)
        return step.value

    def property(self, name: str, temperature: Array | None = None, subscript: str = "") -> Array:
        """Return a property of the fluid or the species, and record it as a step on first use.

        It is evaluated at the step ``property_temperature``, unless another ``temperature`` is given. ``subscript``
        then names that temperature: "s" gives ρ(T_s).
        """
        step_name = name
        if subscript:
            step_name = f"{name}_({subscript.replace('∞', 'stream')})"
        if step_name not in self.steps:
            if temperature is None:
                temperature = self["property_temperature"]
            self.properties_used.setdefault(name, temperature)
            symbol = PROPERTY_SYMBOLS[name]
            if subscript:
                symbol += f"(T_{{{subscript}}})"
            value = self.materials.get(name, temperature, self["pressure"])
            label = name.replace("_", " ")
            self.steps[step_name] = Step(step_name, symbol, PROPERTY_UNITS[name], value, label, is_symbol_only=True)
        return self[step_name]


@dataclass(kw_only=True)
class Preparation:
    """The state of the work that turns whole logs or scans into a method's inputs, before the calculation."""

    inputs: dict[str, Uncertain]
    rig: Rig
    materials: Materials
    readings: Readings
    in_mean: Mask  # the points of a scan that are included in its mean
    findings: list[Finding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # sentences for the report that say what was done
    steps: list[Step] = field(default_factory=list)  # shown in the report before the steps of the calculation

    def calculation(self, values: Values) -> Calculation:
        """Return a new calculation for this rig, with these values as its inputs."""
        return Calculation(inputs=values, rig=self.rig, materials=self.materials)
