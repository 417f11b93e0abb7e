"""What a campaign is carried over to, and by which rule."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.units import UnitError, to_si
from colburn.campaign.keys import TransferSection
from colburn.campaign.properties import Properties
from colburn.fit.correlation import Correlation, Transfer
from colburn.physics.analogies import ANALOGIES, carry_over
from colburn.physics.fluids import AIR
from colburn.physics.species import species_name
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.shapes import Shape
from colburn.uncertainty.propagation import propagate
from colburn.uncertainty.quantity import Uncertain

EQUAL_RAYLEIGH = "equal-rayleigh"


@dataclass(frozen=True, eq=False)
class AnalogyRule:
    """An analogy. ``n`` is the exponent of Pr and Sc, or None for one that is no power law."""

    measured: TransferMode
    analogy: str
    n: Uncertain | None
    offset: float

    @property
    def title(self) -> str:
        if self.analogy in ANALOGIES:
            return f"the {ANALOGIES[self.analogy].title} analogy"
        if self.analogy == EQUAL_RAYLEIGH:
            return "the analogy at equal Ra"
        return f"the analogy with n = {float(self.n.value):.3g}" if self.n else "the analogy"

    @property
    def turbulent_only(self) -> bool:
        return self.analogy in ANALOGIES and ANALOGIES[self.analogy].turbulent_only

    def holds_for(self, side: TransferMode) -> tuple[float, float]:
        """The range of Pr or Sc."""
        analogy = ANALOGIES.get(self.analogy, ANALOGIES["chilton-colburn"])
        return analogy.prandtl if side is HEAT else analogy.schmidt

    def covers(self, side: TransferMode, ratio: Array) -> Mask:
        """Ranges are quoted to a digit or two, so "from 0.6" takes in 0.59."""
        low, high = self.holds_for(side)
        return np.logical_not((ratio < 0.97 * low) | (ratio > high))

    def transfer(self, number: Array, reynolds: Array, given: Array, wanted: Array, n: Array | None = None) -> Array:
        """The counterpart of Nu, Sh or Cf at the Pr or Sc ``wanted``."""
        if self.n is None:
            return ANALOGIES[self.analogy].stanton(number, wanted) * reynolds * wanted
        n = self.n.value if n is None else n
        if self.measured is MOMENTUM:
            return number / 2 * reynolds * wanted**n
        return carry_over(number, given, wanted, n, self.offset)


@dataclass(frozen=True, kw_only=True)
class Target:
    """``ratio`` is a Pr or Sc that the campaign fixes; otherwise it comes from ``properties``."""

    mode: TransferMode
    properties: Properties
    same_fluid: bool
    prandtl_or_schmidt: float | None
    temperature: float | None

    @property
    def title(self) -> str:
        materials = self.properties.materials
        if self.prandtl_or_schmidt:
            return f"{self.mode.name} transfer at {self.mode.prandtl_or_schmidt} = {self.prandtl_or_schmidt:g}"
        fluid = materials.label("density").removeprefix("density of ")
        if self.mode is MASS and materials.fluid != AIR:
            return f"mass transfer in {fluid}"
        return f"heat transfer in {fluid}" if self.mode is HEAT else f"mass transfer of {materials.species} in {fluid}"


def choose_rule(
    measured: TransferMode, options: TransferSection, offset: float, fit: Correlation | None, shape: Shape
) -> AnalogyRule:
    if measured is not MOMENTUM and options.analogy != "chilton-colburn":
        raise InputError(f"[transfer] analogy: {options.analogy} is for friction runs. Between heat and mass, set n.")
    if options.n is not None and (
        options.analogy != "chilton-colburn" or (measured is MOMENTUM and options.n == "fitted")
    ):
        raise InputError("[transfer] n: friction runs have no fitted n, and only chilton-colburn takes another.")
    if shape.buoyant:
        n = options.n if isinstance(options.n, float) else 0.0
        return AnalogyRule(
            measured=measured, analogy="power-law" if n else EQUAL_RAYLEIGH, n=Uncertain(n), offset=offset
        )
    if options.n == "fitted" and fit:
        return AnalogyRule(measured=measured, analogy="power-law", n=fit.parameters["n"], offset=offset)
    usual = options.n if isinstance(options.n, float) else ANALOGIES[options.analogy].n
    other = isinstance(options.n, float) and abs(options.n - 1 / 3) > 1e-3
    return AnalogyRule(
        measured=measured,
        analogy="power-law" if other else options.analogy,
        n=None if usual is None else Uncertain(usual),
        offset=offset,
    )


def choose_target(
    measured: TransferMode, options: TransferSection, properties: Properties, species: str | None, wants_mass: bool
) -> Target:
    """``species`` is the method's own, if it has one. ``wants_mass`` is for friction runs that come with an Sc."""
    named = [key for key in ("species", "schmidt", "prandtl") if getattr(options, key) is not None]
    if measured is MASS and "species" in named and species_name(options.species or "") == species:
        named.remove("species")
    if len(named) > 1:
        raise InputError(f"[transfer] {named[1]}: there is {named[0]} too. Name one target.")
    if named and measured is (HEAT if named == ["prandtl"] else MASS):
        raise InputError(
            f"[transfer] {named[0]}: these runs measure {measured.name} transfer already. For another fluid or "
            "species use [[predict]]."
        )
    side = MASS if measured is HEAT or named in (["species"], ["schmidt"]) or (wants_mass and not named) else HEAT
    try:
        temperature = None if options.temperature is None else to_si(options.temperature, "K")
    except UnitError as error:
        raise InputError(f"[transfer] temperature: {error}") from None
    ratio = options.prandtl or options.schmidt
    own = properties.materials
    in_air = side is MASS and not ratio and not own.is_solution
    target = properties.swapped(fluid=AIR) if in_air else properties
    if temperature is not None and not (
        temperature > 200 and np.isfinite(target.materials.get("viscosity", temperature))
    ):
        raise InputError(
            f"[transfer] temperature: {target.materials.fluid} is not usable at {options.temperature}. Is the unit "
            "right?"
        )
    return Target(
        mode=side,
        properties=target,
        same_fluid=target.materials.fluid == own.fluid,
        prandtl_or_schmidt=ratio,
        temperature=temperature,
    )


def transfer_correlation(
    fit: Correlation, rule: AnalogyRule, side: TransferMode, ratio_range: tuple[float, float]
) -> Transfer:
    """C' = C Pr0^(n - n') keeps the measured points; from friction, Nu = (Cf/2) Re Pr^n'."""
    held = (fit.fixed - {"n"}) | ({"n"} if rule.n is None or not rule.n.effects else set())
    parameters, outer = dict(fit.parameters), None
    if rule.n is None:

        def outer(half: Array, reynolds: Array, ratio: Array) -> Array:
            return rule.transfer(2 * half, reynolds, 1.0, ratio)

    else:
        step = 1 if rule.measured is MOMENTUM else 0
        parameters |= propagate(
            lambda x: {"ln_C": x["ln_C"] + (x["n"] - x["new n"]) * x["ln_ratio"], "m": x["m"] + step},
            {**fit.parameters, "new n": rule.n},
        )
        parameters["n"] = rule.n
    return Transfer(
        mode=side,
        parameters=parameters,
        fixed=frozenset(held),
        offset=fit.offset,
        reynolds_range=fit.reynolds_range,
        prandtl_or_schmidt_range=ratio_range,
        factor_ranges={name: (1.0, 1.0) if name in fit.built_in else ends for name, ends in fit.factor_ranges.items()},
        built_in=fit.built_in,
        abscissa=fit.abscissa,
        outer=outer,
        analogy=rule.analogy,
    )
