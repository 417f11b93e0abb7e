"""A value with its components of uncertainty, and the random draws of one Monte Carlo trial.

Every error is traced to independent sources. Two quantities are correlated if they have a source in common, so no
covariance matrix is needed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np
from scipy import special

from colburn.base.arrays import Array, Index

Kind = Literal["random", "systematic"]
Scope = Literal["campaign", "sheet", "run", "point"]
Origin = Literal["input", "instrument", "property", "constant", "scatter"]

RECTANGULAR_DIVISOR = 3**0.5  # a rectangular distribution's half-width over its standard deviation
_MIN_INVERSE_DOF = 1e-9  # stands for infinite degrees of freedom
_MAX_LOG_HALF_WIDTH = 200  # keeps the exponential of a very wide interval finite


@dataclass(frozen=True)
class Source:
    """One independent source of error, scaled to a standard deviation of 1.

    Attributes
    ----------
    name
        The name in the uncertainty budget.
    kind
        Whether the error is random or systematic.
    scope
        How often the error takes a new value: once in the campaign, or for each sheet, run or point.
    origin
        What the error belongs to: an input, an instrument, a property model, a stated constant, or observed scatter.
    part
        Distinguishes independent sources that have one name, such as the effects of scatter on three fitted parameters.
    dof
        The degrees of freedom ν of the standard uncertainty.
    sample_name
        Names the data from which the standard uncertainty was estimated. Sources with the same finite ``dof`` and the
        same name here form one term of the Welch-Satterthwaite formula.
    rectangular
        Whether a Monte Carlo trial draws the error from a rectangular distribution, and not from a normal one.
    from_few_readings
        Whether the standard uncertainty in each run was estimated from only a few readings.
    u, unit
        The standard uncertainty u(x_i) of the quantity in which the error arises, with its SI unit or "%". It may have
        a value for each row of the readings. An instrument that measures several inputs has the value for the first.
        It is None for observed scatter, which belongs to no one quantity.
    """

    name: str
    kind: Kind = "systematic"
    scope: Scope = "campaign"
    origin: Origin = "input"
    part: int = 0
    dof: float = np.inf
    sample_name: str = ""
    rectangular: bool = field(default=False, compare=False)
    from_few_readings: bool = field(default=False, compare=False)
    u: Array | None = field(default=None, compare=False, repr=False)
    unit: str = field(default="", compare=False)


@dataclass(frozen=True)
class Estimate:
    """A value with its standard uncertainty and its 95 % coverage interval, as JCGM 100 (2008) defines them.

    Attributes
    ----------
    value : float or ndarray
        The best estimate of the quantity, in its SI unit.
    u : float or ndarray
        The combined standard uncertainty, in the unit of the value.
    interval : tuple of two floats or of two ndarrays
        The lower and the upper end of the 95 % coverage interval, in the unit of the value. The interval of a positive
        quantity, such as C or Nu, is symmetric about the value on a logarithmic scale.
    held : bool
        True for an exponent that was fixed and not fitted. Then ``u`` is 0, and both ends of the interval are the
        value.
    """

    value: Any
    u: Any
    interval: Any
    held: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Return the estimate as results.json stores it.

        Returns
        -------
        dict
            The keys are "value", "u" and "interval", or "value" and "held" for a fixed exponent.
        """
        if self.held:
            return {"value": self.value, "held": True}
        return {"value": self.value, "u": self.u, "interval": list(self.interval)}


@dataclass(frozen=True, eq=False)
class Uncertain:
    """A value, or an array of values, with its components of uncertainty.

    Attributes
    ----------
    value
        The best estimate y.
    components
        For each source i, the signed component u_i(y) = c_i u(x_i), where c_i is the sensitivity coefficient. This is
        the change in the value for one standard deviation of the source.
    recompute
        Computes the value again in one Monte Carlo trial, without linearising. If it is None, the value is linear in
        its sources.
    """

    value: Array
    components: Mapping[Source, Array] = field(default_factory=dict)
    recompute: Callable[[MonteCarloDraw], Array] | None = None

    def variance(self, kind: Kind | None = None) -> Array:
        """Compute the combined variance u_c² = Σ u_i² (JCGM 100, 5.1.3), from all sources or from those of one kind."""
        total = np.zeros(np.shape(self.value))
        for source, component in self.components.items():
            if kind in (None, source.kind):
                total = total + component * component
        return total

    @cached_property
    def u(self) -> Array:
        """Return the combined standard uncertainty u_c."""
        return np.sqrt(self.variance())

    def coverage_factor(self, coverage_probability: float = 0.95) -> Array:
        """Compute the coverage factor k, which is Student's t at the effective degrees of freedom.

        These follow from the Welch-Satterthwaite formula, 1/ν_eff = Σ (u_i²/u_c²)²/ν_i (JCGM 100, G.4.1).
        """
        variance_by_sample: defaultdict[tuple[str, float], Array] = defaultdict(float)
        for source, component in self.components.items():
            if np.isfinite(source.dof):
                variance_by_sample[source.sample_name, source.dof] += component * component
        with np.errstate(all="ignore"):
            inverse_dof = sum((variance / self.u**2) ** 2 / dof for (_, dof), variance in variance_by_sample.items())
        effective_dof = 1 / np.fmax(inverse_dof, _MIN_INVERSE_DOF)
        return special.stdtrit(effective_dof, (1 + coverage_probability) / 2)

    def estimate(self, *, positive: bool = False, level: float = 0.95) -> Estimate:
        """Return the value with its coverage interval y ± U, where U = k u_c is the expanded uncertainty.

        ``level`` is the coverage probability. The interval of a ``positive`` quantity is computed for its logarithm,
        which gives y exp(±U/y).
        """
        expanded_u = self.coverage_factor(level) * self.u
        if positive:
            with np.errstate(all="ignore"):
                log_half_width = np.where(expanded_u > 0, expanded_u / np.abs(self.value), 0)
                factor = np.exp(np.minimum(log_half_width, _MAX_LOG_HALF_WIDTH))
            low, high = self.value / factor, self.value * factor
        else:
            low, high = self.value - expanded_u, self.value + expanded_u
        interval = _float_if_scalar(low), _float_if_scalar(high)
        return Estimate(_float_if_scalar(self.value), _float_if_scalar(self.u), interval)

    def with_errors(self, errors: Mapping[Source, Array]) -> Uncertain:
        """Return the same value with further components of uncertainty."""
        if not errors:
            return self
        combined = dict(self.components)
        for source, component in errors.items():
            if source in combined:
                combined[source] = combined[source] + component
            else:
                combined[source] = component
        return Uncertain(self.value, combined, lambda draw: draw.value_of(self) + draw.total_error(errors))

    def map_linear(self, linear: Callable[[Array], Array]) -> Uncertain:
        """Apply a linear operation to the value and to each component.

        The operation must not combine errors that are independent, as a mean over runs would. Selecting runs is safe.
        """
        transformed = {source: linear(component) for source, component in self.components.items()}
        return Uncertain(linear(self.value), transformed, lambda draw: linear(draw.value_of(self)))

    def at(self, index: Any) -> Uncertain:
        """Select some of the rows. A value or component that is the same in all rows stays a scalar."""

        def select(values: Array) -> Array:
            if np.ndim(values) == 0:
                return values
            return values[index]

        return self.map_linear(select)

    def linearised(self) -> Uncertain:
        """Return the value and its components alone. That is plain data, which holds no reference to the model."""
        return Uncertain(self.value, self.components)

    def without_sources(self, is_unwanted: Callable[[Source], bool]) -> Uncertain:
        """Return the same value without the components of some sources."""
        kept = {source: component for source, component in self.components.items() if not is_unwanted(source)}
        return Uncertain(self.value, kept)


def all_linearised(quantities: Mapping[str, Uncertain]) -> dict[str, Uncertain]:
    return {name: quantity.linearised() for name, quantity in quantities.items()}


def _float_if_scalar(values: Array) -> Array:
    if np.ndim(values) == 0:
        return float(values)
    return values


T = TypeVar("T")


class MonteCarloDraw:
    """One Monte Carlo trial (JCGM 101): a random value for every source, and the results computed from them so far.

    Each source is drawn when it is first needed, and then keeps its value for the rest of the trial.
    """

    def __init__(self, rng: np.random.Generator, run_of_row: Index, random_scale: float = 1.0) -> None:
        self.rng = rng
        self._run_of_row = run_of_row
        self._random_scale = random_scale
        self._errors: dict[Source, Array] = {}
        self._results: dict[Any, Any] = {}

    def with_random_scaled(self, factor: float) -> MonteCarloDraw:
        """Return the same trial with its random errors multiplied by a factor."""
        if factor == 1:
            return self
        scaled = MonteCarloDraw(self.rng, self._run_of_row, factor)
        scaled._errors = self._errors
        return scaled

    def once(self, compute: Callable[[MonteCarloDraw], T]) -> T:
        """Return ``compute(self)``, which is computed only once in this trial."""
        if compute not in self._results:
            self._results[compute] = compute(self)
        return self._results[compute]

    def value_of(self, quantity: Uncertain) -> Array:
        """Return the quantity's value in this trial."""
        if quantity.recompute:
            return self.once(quantity.recompute)
        return quantity.value + self.total_error(quantity.components)

    def total_error(self, components: Mapping[Source, Array]) -> Array:
        """Return the sum of the errors that these components of uncertainty give in this trial."""
        return sum(component * self._error(source) for source, component in components.items())

    def _error(self, source: Source) -> Array:
        """Return the source's value in this trial, in standard deviations."""
        if source not in self._errors:
            self._errors[source] = self._draw_error(source)
        if source.kind == "random":
            return self._errors[source] * self._random_scale
        return self._errors[source]

    def _draw_error(self, source: Source) -> Array:
        if source.scope == "point":
            return self.rng.standard_normal(len(self._run_of_row))
        if source.scope == "run":
            return self.rng.standard_normal(self._run_of_row.max() + 1)[self._run_of_row]
        if source.rectangular:
            return self.rng.uniform(-RECTANGULAR_DIVISOR, RECTANGULAR_DIVISOR)
        return self.rng.standard_normal()
