"""The target of the transfer (a mode, a fluid and a species), and the analogy that leads to it."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.errors import InputError
from colburn.base.units import UnitError, to_si
from colburn.campaign.keys import TransferSection
from colburn.campaign.properties import Properties
from colburn.fit.correlation import Correlation, Transfer
from colburn.physics.analogies import ANALOGIES, carry_over
from colburn.physics.convection import NATURAL
from colburn.physics.fluids import AIR
from colburn.physics.species import species_name
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.shape_definition import Shape
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

EQUAL_RAYLEIGH = "equal-rayleigh"
_LOWER_LIMIT_MARGIN = 0.97  # published ranges have one or two digits, so "from 0.6" includes 0.59
_EXPONENT_TOLERANCE = 1e-3  # a stated n this near to 1/3 is the Chilton-Colburn analogy
_LOWEST_TARGET_TEMPERATURE = 200  # K
# The properties that give Sc and h_m, or Pr and h.
TRANSPORT_PROPERTIES: dict[TransferMode, tuple[str, ...]] = {
    MASS: ("density", "viscosity", "diffusivity"),
    HEAT: ("viscosity", "specific_heat", "conductivity"),
}
_MODE_OF_TARGET_KEY = {"species": MASS, "schmidt": MASS, "prandtl": HEAT}  # the keys under [transfer] that name one


@dataclass(frozen=True, eq=False)
class AnalogyRule:
    """An analogy, with the parameters that are needed to apply it to the measured mode."""

    measured: TransferMode
    analogy: str  # a key of ANALOGIES, "power-law" or EQUAL_RAYLEIGH
    n: Uncertain | None  # the exponent of Pr and Sc; None if the analogy is not a power law
    offset: float  # the constant term in Nu = offset + C Re^m Pr^n

    @property
    def title(self) -> str:
        if self.analogy in ANALOGIES:
            return f"the {ANALOGIES[self.analogy].title} analogy"
        if self.analogy == EQUAL_RAYLEIGH:
            return "the analogy at equal Ra"
        if self.n:
            return f"the analogy with n = {float(self.n.value):.3g}"
        return "the analogy"

    @property
    def turbulent_only(self) -> bool:
        return self.analogy in ANALOGIES and ANALOGIES[self.analogy].turbulent_only

    def valid_range(self, mode: TransferMode) -> tuple[float, float]:
        """Return the range of Pr (heat) or Sc (mass) in which the analogy is valid."""
        analogy = ANALOGIES.get(self.analogy, ANALOGIES["chilton-colburn"])
        if mode is HEAT:
            return analogy.prandtl
        return analogy.schmidt

    def covers(self, mode: TransferMode, prandtl_or_schmidt: Array) -> Mask:
        """Return where Pr or Sc is within the valid range. NaN counts as within it."""
        low, high = self.valid_range(mode)
        return np.logical_not((prandtl_or_schmidt < _LOWER_LIMIT_MARGIN * low) | (prandtl_or_schmidt > high))

    def transfer(
        self, number: Array, reynolds: Array, measured_pr_or_sc: Array, target_pr_or_sc: Array, n: Array | None = None
    ) -> Array:
        """Return Nu or Sh at the target's Pr or Sc and the same Re. ``number`` is the measured Nu, Sh or Cf.

        From mass to heat transfer, Nu = offset + (Sh − offset) (Pr/Sc)^n, and the reverse has the same form.
        From friction, Nu = St Re Pr, which for a power law is (Cf/2) Re Pr^n. ``n`` replaces the rule's exponent.
        """
        if self.n is None:
            return ANALOGIES[self.analogy].stanton(number, target_pr_or_sc) * reynolds * target_pr_or_sc
        if n is None:
            n = self.n.value
        if self.measured is MOMENTUM:
            return number / 2 * reynolds * target_pr_or_sc**n
        return carry_over(number, measured_pr_or_sc, target_pr_or_sc, n, self.offset)


@dataclass(frozen=True, kw_only=True)
class Target:
    """The mode, fluid and species to which the results are transferred."""

    mode: TransferMode
    properties: Properties
    same_fluid: bool  # whether the fluid is that of the runs
    prandtl_or_schmidt: float | None  # as stated under [transfer]; if None, it is computed from the properties
    temperature: float | None  # as stated under [transfer], in K

    @property
    def title(self) -> str:
        materials = self.properties.materials
        if self.prandtl_or_schmidt:
            return f"{self.mode.name} transfer at {self.mode.prandtl_or_schmidt} = {self.prandtl_or_schmidt:g}"
        fluid = materials.fluid_label
        if self.mode is HEAT:
            return f"heat transfer in {fluid}"
        if materials.fluid != AIR:
            return f"mass transfer in {fluid}"
        return f"mass transfer of {materials.species} in {fluid}"


def choose_rule(
    measured: TransferMode, options: TransferSection, offset: float, fit: Correlation | None, shape: Shape
) -> AnalogyRule:
    """Return the analogy and the exponent n that the keys under [transfer] select."""
    _require_consistent_analogy(measured, options)
    analogy, n = _analogy_and_exponent(options, fit, shape)
    return AnalogyRule(measured=measured, analogy=analogy, n=n, offset=offset)


def _require_consistent_analogy(measured: TransferMode, options: TransferSection) -> None:
    is_friction_analogy = options.analogy != "chilton-colburn"
    if is_friction_analogy and measured is not MOMENTUM:
        raise InputError(
            f"{options.analogy} is for friction runs. Between heat and mass, set n.", key=("transfer", "analogy")
        )
    if (is_friction_analogy and options.n is not None) or (measured is MOMENTUM and options.n == "fitted"):
        raise InputError(
            "friction runs have no fitted n, and a number can be given only with chilton-colburn.",
            key=("transfer", "n"),
        )


def _analogy_and_exponent(
    options: TransferSection, fit: Correlation | None, shape: Shape
) -> tuple[str, Uncertain | None]:
    if shape.convection is NATURAL:
        if isinstance(options.n, float) and options.n != 0:
            return "power-law", Uncertain(options.n)
        return EQUAL_RAYLEIGH, Uncertain(NATURAL.analogy_n)
    if options.n == "fitted" and fit:
        return "power-law", fit.parameters["n"]
    if isinstance(options.n, float):
        if abs(options.n - 1 / 3) > _EXPONENT_TOLERANCE:
            return "power-law", Uncertain(options.n)
        return options.analogy, Uncertain(options.n)
    default_n = ANALOGIES[options.analogy].n
    if default_n is None:
        return options.analogy, None
    return options.analogy, Uncertain(default_n)


def choose_target(
    measured: TransferMode, options: TransferSection, properties: Properties, species: str | None, prefer_mass: bool
) -> Target:
    """Return the target that the keys under [transfer] select.

    ``species`` is that of the runs, if they have one. ``prefer_mass`` makes mass transfer the default target; it is for
    friction runs that come with an Sc or a species.
    """
    mode = _target_mode(measured, _target_key(measured, options, species), prefer_mass)
    prandtl_or_schmidt = options.prandtl or options.schmidt
    target_properties = properties
    if mode is MASS and not prandtl_or_schmidt and not properties.materials.is_solution:
        target_properties = properties.for_substance(fluid=AIR)
    return Target(
        mode=mode,
        properties=target_properties,
        same_fluid=target_properties.materials.fluid == properties.materials.fluid,
        prandtl_or_schmidt=prandtl_or_schmidt,
        temperature=_target_temperature(options, target_properties, mode),
    )


def _target_key(measured: TransferMode, options: TransferSection, species: str | None) -> str | None:
    """Return the key under [transfer] that names the target, or None. Refuse more than one."""
    keys = [key for key in _MODE_OF_TARGET_KEY if getattr(options, key) is not None]
    if measured is MASS and options.species is not None and species_name(options.species) == species:
        keys.remove("species")  # it only repeats the species of the runs
    if len(keys) > 1:
        raise InputError(f"{keys[0]} is given too. Name one target.", key=("transfer", keys[1]))
    return next(iter(keys), None)


def _target_mode(measured: TransferMode, target_key: str | None, prefer_mass: bool) -> TransferMode:
    if target_key is None:
        if measured is HEAT or prefer_mass:
            return MASS
        return HEAT
    mode = _MODE_OF_TARGET_KEY[target_key]
    if mode is measured:
        raise InputError(
            f"these runs measure {measured.name} transfer already. For another fluid or species use [[predict]].",
            key=("transfer", target_key),
        )
    return mode


def _target_temperature(options: TransferSection, properties: Properties, mode: TransferMode) -> float | None:
    """Return the temperature [K] stated under [transfer], or None. Refuse one at which the fluid is not usable."""
    if options.temperature is None:
        return None
    try:
        temperature = to_si(options.temperature, "K")
    except UnitError as error:
        raise InputError(f"{error}", key=("transfer", "temperature")) from None
    materials = properties.materials
    for name in filter(materials.is_from_column, TRANSPORT_PROPERTIES[mode]):
        raise InputError(
            f"the {materials.label(name)} comes from a column, so it is known only at the temperature of each run. "
            "Remove this key. For another temperature use [[predict]].",
            key=("transfer", "temperature"),
        )
    if temperature > _LOWEST_TARGET_TEMPERATURE and np.isfinite(materials.get("viscosity", temperature)):
        return temperature
    raise InputError(
        f"{materials.fluid} is not usable at {options.temperature}. Is the unit right?", key=("transfer", "temperature")
    )


def transfer_correlation(
    fit: Correlation, rule: AnalogyRule, target_mode: TransferMode, prandtl_or_schmidt_range: tuple[float, float]
) -> Transfer:
    """Return the correlation for the target mode that follows from a fitted one by the analogy."""
    fixed = fit.fixed - {"n"}
    if rule.n is None or not rule.n.components:
        fixed = fixed | {"n"}

    parameters = dict(fit.parameters)  # an analogy that is not a power law is applied to the values of this fit of Cf/2
    if rule.n is not None:
        parameters = _power_law_parameters(fit, rule.measured, rule.n)

    factor_ranges = dict(fit.factor_ranges)
    for name in factor_ranges:
        if name in fit.built_in_factors:  # a ratio such as μ/μ_w is 1 in the transferred results
            factor_ranges[name] = (1.0, 1.0)
    return Transfer(
        mode=target_mode,
        parameters=parameters,
        fixed=frozenset(fixed),
        offset=fit.offset,
        reynolds_range=fit.reynolds_range,
        prandtl_or_schmidt_range=prandtl_or_schmidt_range,
        factor_ranges=factor_ranges,
        built_in_factors=fit.built_in_factors,
        convection=fit.convection,
        analogy=rule.analogy,
    )


def _power_law_parameters(fit: Correlation, measured: TransferMode, new_n: Uncertain) -> dict[str, Uncertain]:
    """Return the fit's parameters, with the analogy's exponent n' in place of the fit's n.

    C' = C Pr0^(n − n') keeps the measured points, where Pr0 is the geometric mean of the runs' Pr or Sc. From friction,
    Nu = (Cf/2) Re Pr^n', so m increases by 1.
    """
    m_increase = 0
    if measured is MOMENTUM:
        m_increase = 1

    def model(values: Values) -> Values:
        return {
            "ln_C": values["ln_C"] + (values["n"] - values["new n"]) * values["ln_ratio"],
            "m": values["m"] + m_increase,
        }

    return {**fit.parameters, **propagate(model, {**fit.parameters, "new n": new_n}), "n": new_n}
