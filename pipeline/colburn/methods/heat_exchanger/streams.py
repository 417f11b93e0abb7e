"""The hot and the cold stream of an exchanger: the inputs, the fluid properties and the duty of each."""

from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.base.wording import join_words, toml_string
from colburn.campaign.keys import Campaign
from colburn.campaign.properties import Properties, coolprop_fluid
from colburn.ingest.requirements import Input
from colburn.physics.materials import FLUID_PROPERTIES, FLUID_UNCERTAINTIES, Materials
from colburn.reduce import flow, inputs
from colburn.reduce.calculation import Calculation, Rig


@dataclass(frozen=True)
class Stream:
    """One of the two streams."""

    name: str  # "hot" or "cold"
    temperature_change_step: str  # the name of the step that holds its change in temperature, which is positive

    @property
    def subscript(self) -> str:
        """Return "h" or "c"."""
        return self.name[0]

    @property
    def flow_names(self) -> tuple[str, str]:
        """Return the names of the inputs for the stream's mass flow and volume flow."""
        return f"{self.name}_mass_flow", f"{self.name}_volume_flow"

    def is_metered(self, inputs: Container[str]) -> bool:
        """Return whether the stream's flow is among these inputs."""
        return any(name in inputs for name in self.flow_names)

    def _temperature_input(self, end: str, abbreviation: str) -> Input:
        """Return the input for the temperature at one end: "inlet" ("in") or "outlet" ("out")."""
        name, subscript = self.name, self.subscript
        aliases = [f"{name} {abbreviation}", f"{name} {end}", f"{name} {end} temp", f"{subscript} {end}"]
        for stream in (name, subscript):
            aliases += [f"T_{stream}_{abbreviation}", f"T_{stream}_{abbreviation[0]}", f"T_{stream}_{end}"]
        return inputs.temperature_input(
            f"{name}_{end}_temperature",
            symbol=f"T_{{{subscript},{abbreviation}}}",
            help=f"Bulk (mixed) temperature of the {name} stream at its {end}.",
            aliases=tuple(aliases),
        )

    def _flow_aliases(self, *symbols: str) -> tuple[str, ...]:
        aliases = [f"{self.name} flow", f"{self.name} flow rate"]
        for symbol in symbols:
            aliases += [f"{symbol}_{self.name}", f"{symbol}_{self.subscript}"]
        return tuple(aliases)

    @cached_property
    def temperature_inputs(self) -> tuple[Input, ...]:
        return self._temperature_input("inlet", "in"), self._temperature_input("outlet", "out")

    @cached_property
    def input_alternatives(self) -> list[tuple[Input, ...]]:
        """Return the inputs of a metered stream: its two temperatures, with a mass flow or with a volume flow."""
        inlet, outlet = self.temperature_inputs
        mass_flow = replace(
            flow.MASS_FLOW,
            name=f"{self.name}_mass_flow",
            symbol=f"ṁ_{self.subscript}",
            help=f"Mass flow rate of the {self.name} stream.",
            aliases=self._flow_aliases("m", "mdot"),
        )
        volume_flow = replace(
            flow.VOLUME_FLOW,
            name=f"{self.name}_volume_flow",
            symbol=f"q_{self.subscript}",
            help=f"Volume flow rate of the {self.name} stream, measured at its inlet.",
            aliases=self._flow_aliases("V", "q"),
        )
        return [(inlet, outlet, mass_flow), (inlet, outlet, volume_flow)]

    @cached_property
    def pressure_input(self) -> Input:
        return replace(
            inputs.PRESSURE,
            name=f"{self.name}_pressure",
            symbol=f"p_{self.subscript}",
            help=f"Absolute pressure of the {self.name} stream. If it is not given, the input pressure is used.",
            aliases=(),
            default=None,
        )

    def materials(self, work: Calculation) -> Materials:
        return replace(work.materials, fluid=work.rig.stream_fluids[self.name])

    def pressure(self, work: Calculation) -> Array:
        return work.inputs.get(f"{self.name}_pressure", work.inputs["pressure"])

    def temperatures(self, work: Calculation) -> tuple[Array, Array]:
        """Return the inlet and the outlet temperature."""
        return work[f"{self.name}_inlet_temperature"], work[f"{self.name}_outlet_temperature"]

    def bulk_temperature(self, work: Calculation) -> Array:
        """Return the mean of the inlet and the outlet temperature."""
        inlet, outlet = self.temperatures(work)
        return (inlet + outlet) / 2

    def bulk_property(self, work: Calculation, name: str) -> Array:
        """Return a fluid property at the mean bulk temperature."""
        return self.materials(work).get(name, self.bulk_temperature(work), self.pressure(work))

    def mass_flow(self, work: Calculation) -> Array:
        """Return the mass flow. A volume flow is converted at the inlet state, or at its stated standard state."""
        mass_flow_name, volume_flow_name = self.flow_names
        if mass_flow_name in work:
            return work[mass_flow_name]
        if f"{volume_flow_name}_standard_temperature" in work:
            density_symbol = "ρ_{std}"
            density = flow.standard_density(work, volume_flow_name, self.materials(work))
        else:
            density_symbol = f"ρ(T_{{{self.subscript},in}})"
            inlet, _ = self.temperatures(work)
            density = self.materials(work).get("density", inlet, self.pressure(work))
            work.symbol_step(f"{self.name}_inlet_density", density_symbol, density, "kg/m³")
        equation = f"ṁ_{self.subscript} = {density_symbol} q_{self.subscript}"
        return work.step(mass_flow_name, equation, density * work[volume_flow_name], "kg/s")

    def _specific_heat(self, work: Calculation) -> Array:
        """Compute the mean c_p between the stream's ends."""
        specific_heat = self.materials(work).mean_specific_heat(*self.temperatures(work), self.pressure(work))
        work.properties_used.setdefault("specific_heat", self.bulk_temperature(work))
        work.other_fluid_properties.append((work.rig.stream_fluids[self.name], "specific_heat"))
        symbol = f"c_{{p,{self.subscript}}}"
        return work.symbol_step(f"{self.name}-side_specific_heat", symbol, specific_heat, "J/(kg K)")

    def _temperature_change(self, work: Calculation) -> Array:
        inlet, outlet = self.temperatures(work)
        if self.name == "hot":
            equation, change = "ΔT_h = T_{h,in} − T_{h,out}", inlet - outlet
        else:
            equation, change = "ΔT_c = T_{c,out} − T_{c,in}", outlet - inlet
        return work.step(self.temperature_change_step, equation, change, "K", track=True)

    def duty(self, work: Calculation) -> Array:
        """Compute Q = C ΔT, the heat that the stream loses or gains, with the capacity rate C = ṁ c_p."""
        name, subscript = self.name, self.subscript
        capacity_rate = self.mass_flow(work) * self._specific_heat(work)
        equation = f"C_{subscript} = ṁ_{subscript} c_{{p,{subscript}}}"
        work.step(f"{name}-side_capacity_rate", equation, capacity_rate, "W/K")
        equation = f"Q_{subscript} = C_{subscript} ΔT_{subscript}"
        return work.step(f"{name}_duty", equation, capacity_rate * self._temperature_change(work), "W", track=True)

    def infer_flow(self, work: Calculation, duty: Array) -> None:
        """Compute the capacity rate and the mass flow of a stream that has no meter, from the other stream's duty."""
        name, subscript = self.name, self.subscript
        capacity_rate = duty / self._temperature_change(work)
        work.step(f"{name}-side_capacity_rate", f"C_{subscript} = {{Q}}/{{ΔT_{subscript}}}", capacity_rate, "W/K")
        equation = f"ṁ_{subscript} = {{C_{subscript}}}/{{c_{{p,{subscript}}}}}"
        work.step(f"{name}_mass_flow", equation, capacity_rate / self._specific_heat(work), "kg/s", track=True)


HOT = Stream("hot", "hot-side_temperature_drop")
COLD = Stream("cold", "cold-side_temperature_rise")


def is_condensing(work: Calculation) -> bool:
    """Return whether the hot side is a condensing vapour."""
    return "hot_inlet_temperature" not in work


def single_phase_streams(work: Calculation) -> list[Stream]:
    """Return the streams that have an inlet and an outlet temperature."""
    if is_condensing(work):
        return [COLD]
    return [HOT, COLD]


def metered_streams(work: Calculation) -> list[Stream]:
    return [stream for stream in (HOT, COLD) if stream.is_metered(work.inputs)]


def unscaled_film_resistance(work: Calculation, stream: Stream) -> Array:
    """Return 1/[k (ṁ/μ)^0.8 Pr^(1/3)], to which the film resistance of a turbulent stream is proportional."""
    viscosity = stream.bulk_property(work, "viscosity")
    conductivity = stream.bulk_property(work, "conductivity")
    prandtl = viscosity * stream.bulk_property(work, "specific_heat") / conductivity
    return 1 / (conductivity * (stream.mass_flow(work) / viscosity) ** 0.8 * np.cbrt(prandtl))


def tested_and_other_stream(work: Calculation) -> tuple[Stream, Stream]:
    if work.rig.exchanger.tested == "hot":
        return HOT, COLD
    return COLD, HOT


def assign_fluids(campaign: Campaign, rig: Rig, properties: Properties) -> tuple[Rig, Properties]:
    """Return the rig with the fluid of each stream, and the properties of the tested side, or else of the cold one."""
    campaign_fluid = properties.materials.fluid
    fluids = {}
    for side, name in (("hot", campaign.exchanger.hot_fluid), ("cold", campaign.exchanger.cold_fluid)):
        if name and name.casefold() == "steam":
            name = "water"
        if name and name.casefold() != campaign.fluid.casefold():
            remedy = (
                f"For another fluid, also set  fluid = {toml_string(name)}  at the top of the file, and give "
                f"{join_words(list(FLUID_UNCERTAINTIES))} under [properties]. Then name the fluid of both streams here."
            )
            fluids[side] = coolprop_fluid(name, key=("exchanger", f"{side}_fluid"), remedy=remedy)
        else:
            fluids[side] = campaign_fluid
    stated_properties = [name for name in campaign.properties if name in FLUID_PROPERTIES]
    if stated_properties and campaign_fluid not in fluids.values():
        raise InputError(
            f"it is for the campaign's fluid, {campaign_fluid}, but neither stream is that fluid. Set fluid, at the "
            "top of the file, to the fluid that this property describes.",
            key=("properties", stated_properties[0]),
        )
    tested_fluid = fluids[campaign.exchanger.tested or "cold"]
    return replace(rig, stream_fluids=fluids), properties.for_substance(fluid=tested_fluid)
