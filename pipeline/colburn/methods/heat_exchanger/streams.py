"""One of an exchanger's two streams: its inputs, its fluid, and the heat that it gives or takes."""

from dataclasses import dataclass, replace
from functools import cached_property

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input
from colburn.physics.materials import Materials
from colburn.reduce import flow, inputs
from colburn.reduce.calculation import Calculation

_FLOWS = {"mass": (flow.MASS_FLOW, "ṁ_{}", ("m", "mdot")), "volume": (flow.VOLUME_FLOW, "q_{}", ("V", "q"))}


@dataclass(frozen=True)
class Stream:
    name: str  # hot or cold

    @property
    def letter(self) -> str:
        return self.name[0]

    def _temperature(self, end: str, short: str) -> Input:
        name, letter = self.name, self.letter
        aliases = [f"{name} {word}" for word in (short, end, f"{end} temp")] + [f"{letter} {end}"]
        aliases += [f"T_{one}_{word}" for one in (name, letter) for word in (short, short[0], end)]
        return inputs.temperature(
            f"{name}_{end}_temperature",
            symbol=f"T_{{{letter},{short}}}",
            help=f"Of the {name} stream, mixed, at its {end}.",
            aliases=tuple(aliases),
        )

    def _flow(self, kind: str) -> Input:
        like, symbol, shorts = _FLOWS[kind]
        aliases = [f"{self.name} flow", f"{self.name} flow rate"]
        aliases += [f"{short}_{one}" for short in shorts for one in (self.name, self.letter)]
        told = f"Of the {self.name} stream{', metered at its inlet' if kind == 'volume' else ''}."
        return replace(
            like, name=f"{self.name}_{kind}_flow", symbol=symbol.format(self.letter), help=told, aliases=tuple(aliases)
        )

    @cached_property
    def ways(self) -> list[tuple[Input, ...]]:
        ends = self._temperature("inlet", "in"), self._temperature("outlet", "out")
        return [(*ends, self._flow(kind)) for kind in _FLOWS]

    @cached_property
    def own_pressure(self) -> Input:
        told = f"Absolute, of the {self.name} stream. Default: pressure."
        return replace(
            inputs.PRESSURE,
            name=f"{self.name}_pressure",
            symbol=f"p_{self.letter}",
            help=told,
            aliases=(),
            default=None,
        )

    def materials(self, work: Calculation) -> Materials:
        return replace(work.materials, fluid=work.rig.streams[self.name])

    def pressure(self, work: Calculation) -> Array:
        return work.inputs.get(f"{self.name}_pressure", work.inputs["pressure"])

    def ends(self, work: Calculation) -> tuple[Array, Array]:
        return work[f"{self.name}_inlet_temperature"], work[f"{self.name}_outlet_temperature"]

    def at_bulk(self, work: Calculation, name: str) -> Array:
        """A property at the mean of inlet and outlet."""
        return self.materials(work).get(name, sum(self.ends(work)) / 2, self.pressure(work))

    def mass_flow(self, work: Calculation) -> Array:
        name, volume, letter = f"{self.name}_mass_flow", f"{self.name}_volume_flow", self.letter
        if name in work:
            return work[name]
        if f"{volume}_standard_temperature" in work:
            metered, density = "ρ_{std}", flow.standard_density(work, volume, self.materials(work))
        else:
            metered = f"ρ(T_{{{letter},in}})"
            density = self.materials(work).get("density", self.ends(work)[0], self.pressure(work))
            work.step(f"{self.name}_inlet_density", metered, density, "kg/m³")
        return work.step(name, f"ṁ_{letter} = {metered} q_{letter}", density * work[volume], "kg/s")

    def duty(self, work: Calculation) -> Array:
        """The heat given or taken. Also notes the capacity rate, on the mean specific heat between the ends."""
        (inlet, outlet), name, letter = self.ends(work), self.name, self.letter
        mass_flow = self.mass_flow(work)
        cp = self.materials(work).mean_specific_heat(inlet, outlet, self.pressure(work))
        work.step(f"{name}_specific_heat", f"c_{{p,{letter}}}", cp, "J/(kg K)")
        work.properties_used.setdefault("specific_heat", (inlet + outlet) / 2)
        capacity = work.step(
            f"{name}_capacity_rate", f"C_{letter} = ṁ_{letter} c_{{p,{letter}}}", mass_flow * cp, "W/K"
        )
        warm, cool = ("in", "out") if name == "hot" else ("out", "in")
        equation = f"ΔT_{letter} = T_{{{letter},{warm}}} − T_{{{letter},{cool}}}"
        change = work.step(f"{name}_change", equation, (outlet - inlet) * (-1 if name == "hot" else 1), "K", track=True)
        return work.step(f"{name}_duty", f"Q_{letter} = C_{letter} ΔT_{letter}", capacity * change, "W", track=True)


HOT, COLD = Stream("hot"), Stream("cold")
