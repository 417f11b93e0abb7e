"""A correlation with its uncertainty: what the fit finds and what the transfer makes of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from colburn.base.arrays import Array
from colburn.physics.transfer_modes import TransferMode
from colburn.reduce.factors import key
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Estimate, Uncertain

Factors = Mapping[str, Array] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Correlation:
    """offset + C Re^m Pr^n times a power of each factor, or a function of that if it is not a power law.

    ``parameters`` holds ln_C, m, n, each factor's exponent by its key, and ln_ratio, the logarithm of the geometric
    mean Pr or Sc of the runs. ``outer`` takes the power law's value, Re and Pr to the result. In natural convection
    the ``abscissa`` is Ra, which then stands wherever Re does.
    """

    mode: TransferMode
    parameters: Mapping[str, Uncertain]
    fixed: frozenset[str]
    offset: float
    reynolds_range: tuple[float, float]
    prandtl_or_schmidt_range: tuple[float, float]
    outer: Callable[[Array, Array, Array], Array] | None
    factor_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    built_in: frozenset[str] = frozenset()  # the factors that are ratios of the wall to the stream
    abscissa: str = "Re"

    @property
    def has_n(self) -> bool:
        return bool(self.mode.prandtl_or_schmidt) and (self.abscissa == "Re" or bool(self.parameters["n"].value))

    @property
    def factors(self) -> dict[str, Estimate | None]:
        """Each factor's exponent."""
        return {name: self._exponent(key(name)) for name in self.factor_ranges}

    @property
    def varied(self) -> list[str]:
        """The parameters, in the order of the covariance."""
        return ["ln_C", "m", "n", *map(key, self.factor_ranges)]

    @property
    def number(self) -> str:
        """What it gives: Nu, Sh or Cf/2."""
        return self.mode.fitted_number

    @property
    def C(self) -> Estimate | None:
        if self.outer:
            return None
        logarithm = self.parameters["ln_C"].estimate()
        value, low, high = np.exp(np.clip([logarithm.value, *logarithm.interval], -700, 700)).tolist()
        return Estimate(value, value * logarithm.u, (low, high))

    @property
    def m(self) -> Estimate | None:
        return self._exponent("m")

    @property
    def n(self) -> Estimate | None:
        return self._exponent("n")

    def _exponent(self, name: str) -> Estimate | None:
        value = float(self.parameters[name].value)
        if self.outer:
            return None
        return (
            Estimate(value, 0.0, (value, value), held=True) if name in self.fixed else self.parameters[name].estimate()
        )

    @property
    def covariance(self) -> Array:
        """Of ln C, m, n and the factors' exponents, with zeros for what is held."""
        sources = list(dict.fromkeys(source for name in self.varied for source in self.parameters[name].effects))
        effects = np.array(
            [[self.parameters[name].effects.get(source, 0.0) for source in sources] for name in self.varied]
        )
        return effects @ effects.T

    @property
    def centre(self) -> tuple[float, float]:
        """The geometric middle of the range of Re, and of Pr or Sc."""
        return float(np.sqrt(np.prod(self.reynolds_range))), float(np.sqrt(np.prod(self.prandtl_or_schmidt_range)))

    def factors_at(self, given: Factors = None) -> dict[str, Array]:
        """A value for each factor: the one given, or else the geometric middle of its range."""
        middles = {name: float(np.sqrt(low * high)) for name, (low, high) in self.factor_ranges.items()}
        return {name: (given or {}).get(name, middle) for name, middle in middles.items()}

    def formula(self, parameters: Mapping[str, Array], reynolds: Array, ratio: Array, factors: Factors = None) -> Array:
        logarithm = parameters["ln_C"] + parameters["m"] * np.log(reynolds) + parameters["n"] * np.log(ratio)
        for name, value in self.factors_at(factors).items():
            logarithm = logarithm + parameters[key(name)] * np.log(value)
        power = np.exp(logarithm)
        return self.outer(power, reynolds, ratio) if self.outer else self.offset + power

    def value(self, reynolds: Array, ratio: Array, factors: Factors = None) -> Array:
        return self.formula({name: x.value for name, x in self.parameters.items()}, reynolds, ratio, factors)

    def at(self, reynolds: Uncertain | Array, ratio: Uncertain | Array, factors: Factors = None) -> Uncertain:
        """The correlation at a point, whose own errors may be shared with the parameters'."""
        given = {"Re": reynolds, "ratio": ratio} | {f"at {name}": x for name, x in self.factors_at(factors).items()}
        point = {name: x if isinstance(x, Uncertain) else Uncertain(x) for name, x in given.items()}

        def model(x: Values) -> Values:
            return {"y": self.formula(x, x["Re"], x["ratio"], {name: x[f"at {name}"] for name in self.factor_ranges})}

        return propagate(model, {**self.parameters, **point})["y"]

    def predict(
        self, reynolds: Array, prandtl: Array | None = None, schmidt: Array | None = None, *, factors: Factors = None
    ) -> Estimate:
        """The correlation's value, standard uncertainty and 95 % interval. Arguments may be arrays.

        Without Pr, Sc or a factor, the middle of the correlation's own range is taken.
        """
        given, other = (prandtl, schmidt) if self.mode.prandtl_or_schmidt == "Pr" else (schmidt, prandtl)
        if self.mode.prandtl_or_schmidt and given is None and other is not None:
            raise ValueError(
                f"this correlation gives {self.number}, so it takes "
                f"{'prandtl' if self.mode.prandtl_or_schmidt == 'Pr' else 'schmidt'}"
            )
        ratio = np.asarray(self.centre[1] if given is None else given, dtype=float)
        if unknown := sorted(set(factors or ()) - set(self.factor_ranges)):
            raise ValueError(f"this correlation has no factor {unknown[0]}")
        if not all(np.all(np.asarray(x) > 0) for x in (reynolds, ratio, *(factors or {}).values())):
            raise ValueError("Re, Pr, Sc and the factors must be positive")
        return self.at(np.asarray(reynolds, dtype=float), ratio, factors).estimate(positive=True)

    def to_dict(self) -> dict[str, Any]:
        estimates = {"C": self.C, "m": self.m, "n": self.n}
        ranges = {self.abscissa: list(self.reynolds_range)} | (
            {self.mode.prandtl_or_schmidt: list(self.prandtl_or_schmidt_range)} if self.mode.prandtl_or_schmidt else {}
        )
        return {
            "number": self.number,
            **{name: estimate and estimate.to_dict() for name, estimate in estimates.items()},
            "factors": {name: estimate and estimate.to_dict() for name, estimate in self.factors.items()},
            "offset": self.offset,
            "covariance": None
            if self.outer
            else {"of": ["ln_C", "m", "n", *self.factor_ranges], "matrix": self.covariance.tolist()},
            "range": ranges | {"factors": {name: list(ends) for name, ends in self.factor_ranges.items()}}
            if self.factor_ranges
            else ranges,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Transfer(Correlation):
    """The counterpart of a fitted correlation."""

    analogy: str

    def to_dict(self) -> dict[str, object]:
        return {"number": self.number, "analogy": self.analogy} | super().to_dict()

    def __repr__(self) -> str:
        return f"Transfer({self.number}, {self.analogy}, C={self.C}, m={self.m}, n={self.n})"
