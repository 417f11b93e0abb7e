"""The hot and the cold stream of an exchanger: the inputs, the fluid properties and the duty of each."""

from dataclasses import dataclass, replace
from functools import cached_property

from colburn.base.arrays import Array
from colburn.base.errors import InputError
from colburn.campaign.keys import Campaign
from colburn.campaign.properties import Properties, coolprop_fluid
from colburn.ingest.requirements import Input
from colburn.physics.materials import FLUID_PROPERTIES, Materials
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
    def input_alternatives(self) -> list[tuple[Input, ...]]:
        """Return the inputs that describe the stream: its two temperatures, with a mass flow or with a volume flow."""
        inlet = self._temperature_input("inlet", "in")
        outlet = self._temperature_input("outlet", "out")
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
        mass_flow_name, volume_flow_name = f"{self.name}_mass_flow", f"{self.name}_volume_flow"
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

    def duty(self, work: Calculation) -> Array:
        """Compute Q = C ΔT, the heat that the stream loses or gains. C = ṁ c_p uses the mean c_p between its ends."""
        name, subscript = self.name, self.subscript
        inlet, outlet = self.temperatures(work)
        mass_flow = self.mass_flow(work)
        specific_heat = self.materials(work).mean_specific_heat(inlet, outlet, self.pressure(work))
        work.symbol_step(f"{name}-side_specific_heat", f"c_{{p,{subscript}}}", specific_heat, "J/(kg K)")
        work.properties_used.setdefault("specific_heat", self.bulk_temperature(work))
        work.other_fluid_properties.append((work.rig.stream_fluids[name], "specific_heat"))
        capacity_rate = mass_flow * specific_heat
        equation = f"C_{subscript} = ṁ_{subscript} c_{{p,{subscript}}}"
        work.step(f"{name}-side_capacity_rate", equation, capacity_rate, "W/K")
        if name == "hot":
            equation, change = "ΔT_h = T_{h,in} − T_{h,out}", inlet - outlet
        else:
            equation, change = "ΔT_c = T_{c,out} − T_{c,in}", outlet - inlet
        work.step(self.temperature_change_step, equation, change, "K", track=True)
        equation = f"Q_{subscript} = C_{subscript} ΔT_{subscript}"
        return work.step(f"{name}_duty", equation, capacity_rate * change, "W", track=True)


HOT = Stream("hot", "hot-side_temperature_drop")
COLD = Stream("cold", "cold-side_temperature_rise")


def assign_fluids(campaign: Campaign, rig: Rig, properties: Properties) -> tuple[Rig, Properties]:
    """Return the rig with the fluid of each stream, and the properties of the tested side, or else of the cold one."""
    campaign_fluid = properties.materials.fluid
    fluids = {}
    for side, name in (("hot", campaign.exchanger.hot_fluid), ("cold", campaign.exchanger.cold_fluid)):
        if name and name.casefold() == "steam":
            name = "water"
        if name and name != campaign.fluid:
            fluids[side] = coolprop_fluid(name, key=("exchanger", f"{side}_fluid"))
        else:
            fluids[side] = campaign_fluid
    stated_properties = [name for name in campaign.properties if name in FLUID_PROPERTIES]
    if stated_properties and campaign_fluid not in fluids.values():
        raise InputError(
            f"it is for the campaign's fluid, {campaign_fluid}, but neither stream is that fluid.",
            key=("properties", stated_properties[0]),
        )
    tested_fluid = fluids[campaign.exchanger.tested or "cold"]
    return replace(rig, stream_fluids=fluids), properties.for_substance(fluid=tested_fluid)
