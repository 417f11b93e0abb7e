"""A correlation with its uncertainty: the common base of a fitted correlation and of one transferred by the analogy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array, FloatArray, as_numeric
from colburn.physics.analogies import ANALOGIES
from colburn.physics.convection import FORCED, Convection
from colburn.physics.transfer_modes import TransferMode
from colburn.reduce.factors import factor_key
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Estimate, Source, Uncertain, all_linearised

Factors = Mapping[str, Array] | None
_SYMBOLS = ("Nu", "Sh", "Cf", "offset", "C", "m", "n", "Re", "Ra", "Pr", "Sc")
_MAX_LOGARITHM = 700  # exp overflows a little above this


@dataclass(frozen=True, eq=False, kw_only=True)
class Correlation:
    """The correlation Nu = offset + C Re^m Pr^n, times a power of each further factor, with its uncertainty.

    For mass transfer, read Sh for Nu and Sc for Pr. For friction, it is Cf/2 = C Re^m. In natural convection, read Ra
    for Re. The factors multiply the power law, and not the offset.

    Attributes
    ----------
    number : str
        The quantity that it gives: "Nu", "Sh" or "Cf/2".
    C, m, n : Estimate or None
        The coefficient and the exponents of Re and Pr. They are None if it is not a power law. [-]
    factors : dict of str to Estimate or None
        The exponent of each further factor. [-]
    offset : float
        The constant term, which is never fitted. [-]
    covariance : ndarray
        Covariance matrix of ln C, m, n and the exponent of each factor. [-]
    reynolds_range : tuple of float
        The lowest and highest Re of the fitted runs. [-]
    """

    mode: TransferMode
    # "ln_C", "m", "n", each factor's exponent under its key, and "ln_ratio", which is the logarithm of the geometric
    # mean Pr or Sc of the runs.
    parameters: Mapping[str, Uncertain]
    fixed: frozenset[str]  # the names of the exponents that were not fitted
    offset: float
    reynolds_range: tuple[float, float]
    prandtl_or_schmidt_range: tuple[float, float]
    factor_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    built_in_factors: frozenset[str] = frozenset()  # the factors that compare the wall with the fluid, such as μ/μ_w
    convection: Convection = FORCED

    @property
    def abscissa(self) -> str:
        """Return the name of the independent variable.

        Returns
        -------
        {"Re", "Ra"}
        """
        return self.convection.abscissa

    @property
    def number(self) -> str:
        """Return the name of the quantity that the correlation gives.

        Returns
        -------
        {"Nu", "Sh", "Cf/2"}
        """
        return self.mode.fitted_number

    @property
    def is_power_law(self) -> bool:
        return True

    @property
    def C(self) -> Estimate | None:
        """Return the coefficient of the power law. Its interval is computed from that of ln C, so it is asymmetric.

        Returns
        -------
        Estimate or None
            Value, standard uncertainty and 95 % interval, or None if the correlation is not a power law. [-]
        """
        if not self.is_power_law:
            return None
        log_c = self.parameters["ln_C"].estimate()
        value, low, high = np.exp(np.clip([log_c.value, *log_c.interval], -_MAX_LOGARITHM, _MAX_LOGARITHM)).tolist()
        return Estimate(value, value * log_c.u, (low, high))

    @property
    def m(self) -> Estimate | None:
        """Return the exponent of Re, or of Ra in natural convection.

        Returns
        -------
        Estimate or None
            Its ``held`` is True if m was fixed. None if the correlation is not a power law. [-]
        """
        return self._exponent("m")

    @property
    def n(self) -> Estimate | None:
        """Return the exponent of Pr or Sc.

        Returns
        -------
        Estimate or None
            Its ``held`` is True if n was fixed. None if the correlation is not a power law. [-]
        """
        return self._exponent("n")

    @property
    def factors(self) -> dict[str, Estimate | None]:
        """Return the exponent of each further factor.

        Returns
        -------
        dict of str to Estimate or None
            The exponents by the names of the factors. Each is None if the correlation is not a power law. [-]
        """
        return {name: self._exponent(factor_key(name)) for name in self.factor_ranges}

    def _exponent(self, name: str) -> Estimate | None:
        if not self.is_power_law:
            return None
        if name in self.fixed:
            value = float(self.parameters[name].value)
            return Estimate(value, 0.0, (value, value), held=True)
        return self.parameters[name].estimate()

    @property
    def covariance(self) -> FloatArray:
        """Return the covariance matrix of the parameters, due to both random and systematic errors.

        Returns
        -------
        ndarray
            The order is ln C, m, n and then the exponent of each factor. A fixed exponent has zeros. [-]
        """
        parameters = [self.parameters[name] for name in self.parameter_names]
        sources: dict[Source, Array] = {}
        for parameter in parameters:
            sources.update(parameter.components)
        contributions = np.zeros((len(parameters), len(sources)))
        for row, parameter in enumerate(parameters):
            contributions[row] = [parameter.components.get(source, 0.0) for source in sources]
        return contributions @ contributions.T

    @property
    def has_n(self) -> bool:
        """Return whether Pr or Sc appears in the correlation. In natural convection it does only if n is not 0."""
        if not self.mode.prandtl_or_schmidt:
            return False
        return self.convection.has_n or bool(self.parameters["n"].value)

    @property
    def parameter_names(self) -> list[str]:
        """Return the keys of ln C and of all the exponents, in the order of the covariance matrix."""
        return ["ln_C", "m", "n", *map(factor_key, self.factor_ranges)]

    @property
    def parameter_labels(self) -> dict[str, str]:
        """Return how a table names each parameter, by its key. A factor's label never equals that of C, m or n."""
        factors = {factor_key(name): f"exponent of {name}" for name in self.factor_ranges}
        return {"ln_C": "ln C", "m": "m", "n": "n", **factors}

    def factor_label(self, name: str) -> str:
        """Return a factor's name, after the word "factor" if it could be read as a symbol of a correlation."""
        if name in _SYMBOLS:
            return f"factor {name}"
        return name

    @property
    def estimates_by_label(self) -> dict[str, Estimate | None]:
        """Return C, m, n and the exponent of each factor."""
        factors = {self.factor_label(name): exponent for name, exponent in self.factors.items()}
        return {"C": self.C, "m": self.m, "n": self.n, **factors}

    @property
    def midpoint(self) -> tuple[float, float]:
        """Return the geometric midpoints of the ranges of Re and of Pr or Sc."""
        return float(np.sqrt(np.prod(self.reynolds_range))), float(np.sqrt(np.prod(self.prandtl_or_schmidt_range)))

    def linearised(self) -> Self:
        """Return the same correlation as plain data, without the means to fit it again in a Monte Carlo trial."""
        return replace(self, parameters=all_linearised(self.parameters))

    def factor_values(self, factors: Factors = None) -> dict[str, Array]:
        """Return a value for every factor: the one given, or else the geometric midpoint of its range."""
        values = {}
        for name, (low, high) in self.factor_ranges.items():
            if factors and name in factors:
                values[name] = factors[name]
            else:
                values[name] = float(np.sqrt(low * high))
        return values

    def evaluate_with(
        self, parameters: Mapping[str, Array], reynolds: Array, prandtl_or_schmidt: Array, factors: Factors = None
    ) -> Array:
        """Evaluate offset + exp(ln C + m ln Re + n ln Pr + Σ a_k ln F_k) with these values of the parameters."""
        log_power_law = (
            parameters["ln_C"] + parameters["m"] * np.log(reynolds) + parameters["n"] * np.log(prandtl_or_schmidt)
        )
        for name, value in self.factor_values(factors).items():
            log_power_law = log_power_law + parameters[factor_key(name)] * np.log(value)
        return self.offset + np.exp(log_power_law)

    def value(self, reynolds: Array, prandtl_or_schmidt: Array, factors: Factors = None) -> Array:
        """Return the value of the correlation, without its uncertainty."""
        parameters = {name: parameter.value for name, parameter in self.parameters.items()}
        return self.evaluate_with(parameters, reynolds, prandtl_or_schmidt, factors)

    def value_with_uncertainty(
        self, reynolds: Uncertain | Array, prandtl_or_schmidt: Uncertain | Array, factors: Factors = None
    ) -> Uncertain:
        """Return the value with its uncertainty. The arguments may have errors in common with the parameters."""
        inputs = {**self.parameters, "Re": _as_uncertain(reynolds), "Pr or Sc": _as_uncertain(prandtl_or_schmidt)}
        for name, value in self.factor_values(factors).items():
            inputs[f"value of {name}"] = _as_uncertain(value)

        def model(values: Values) -> Values:
            factor_values = {name: values[f"value of {name}"] for name in self.factor_ranges}
            return {"number": self.evaluate_with(values, values["Re"], values["Pr or Sc"], factor_values)}

        return propagate(model, inputs)["number"]

    def predict(
        self,
        reynolds: ArrayLike,
        prandtl: ArrayLike | None = None,
        schmidt: ArrayLike | None = None,
        *,
        factors: Mapping[str, ArrayLike] | None = None,
    ) -> Estimate:
        """Return the value of the correlation, with its standard uncertainty and 95 % interval.

        The uncertainty is that of the correlation, propagated from its parameters (JCGM 100, 2008). It does not include
        the scatter of a new run. The tested range is not checked. For Pr, Sc or a factor that is not given, the
        geometric midpoint of the correlation's range is used.

        Parameters
        ----------
        reynolds : array_like
            Reynolds number, or Rayleigh number in natural convection. [-]
        prandtl : array_like, optional
            Prandtl number, for a correlation that gives Nu. [-]
        schmidt : array_like, optional
            Schmidt number, for a correlation that gives Sh. [-]
        factors : mapping of str to array_like, optional
            The values of the further factors, by name. [-]

        Returns
        -------
        Estimate
            Nu, Sh or Cf/2, with ``value``, ``u`` and ``interval``. They are arrays if an argument is. [-]

        Raises
        ------
        ValueError
            If only ``schmidt`` is given for Nu or only ``prandtl`` for Sh, a factor is unknown, or a value is not
            positive.
        """
        prandtl_or_schmidt = np.asarray(self._choose_prandtl_or_schmidt(prandtl, schmidt), dtype=float)
        factor_values = {name: as_numeric(value) for name, value in (factors or {}).items()}
        unknown = sorted(set(factor_values) - set(self.factor_ranges))
        if unknown:
            raise ValueError(f"this correlation has no factor {unknown[0]}")
        for argument in (reynolds, prandtl_or_schmidt, *factor_values.values()):
            if not np.all(np.asarray(argument) > 0):
                raise ValueError("Re, Pr, Sc and the factors must be positive")
        return self.value_with_uncertainty(
            np.asarray(reynolds, dtype=float), prandtl_or_schmidt, factor_values
        ).estimate(positive=True)

    def _choose_prandtl_or_schmidt(self, prandtl: ArrayLike | None, schmidt: ArrayLike | None) -> ArrayLike:
        """Return the argument that belongs to this transfer mode, or the midpoint of its range if neither is given."""
        if self.mode.prandtl_or_schmidt == "Pr":
            keyword, relevant, irrelevant = "prandtl", prandtl, schmidt
        else:
            keyword, relevant, irrelevant = "schmidt", schmidt, prandtl
        if relevant is not None:
            return relevant
        if self.mode.prandtl_or_schmidt and irrelevant is not None:
            raise ValueError(f"this correlation gives {self.number}, so it takes {keyword}")
        return self.midpoint[1]

    def to_dict(self) -> dict[str, Any]:
        """Return the correlation as plain data, in the form that results.json has.

        Returns
        -------
        dict
            The keys are "number", "C", "m", "n", "factors", "offset", "covariance" and "range".
        """
        covariance = None
        if self.is_power_law:
            covariance = {"of": ["ln_C", "m", "n", *self.factor_ranges], "matrix": self.covariance.tolist()}
        ranges: dict[str, Any] = {self.abscissa: list(self.reynolds_range)}
        if self.mode.prandtl_or_schmidt:
            ranges[self.mode.prandtl_or_schmidt] = list(self.prandtl_or_schmidt_range)
        if self.factor_ranges:
            ranges["factors"] = {name: list(limits) for name, limits in self.factor_ranges.items()}
        return {
            "number": self.number,
            "C": _estimate_to_dict(self.C),
            "m": _estimate_to_dict(self.m),
            "n": _estimate_to_dict(self.n),
            "factors": {name: _estimate_to_dict(exponent) for name, exponent in self.factors.items()},
            "offset": self.offset,
            "covariance": covariance,
            "range": ranges,
        }


def mean_prandtl_or_schmidt(correlations: Iterable[Correlation]) -> float:
    """Return the geometric mean of the midpoints of the correlations' ranges of Pr or Sc."""
    return float(np.exp(np.mean([np.log(correlation.midpoint[1]) for correlation in correlations])))


def _as_uncertain(value: Uncertain | Array) -> Uncertain:
    if isinstance(value, Uncertain):
        return value
    return Uncertain(value)


def _estimate_to_dict(estimate: Estimate | None) -> dict[str, Any] | None:
    if estimate is None:
        return None
    return estimate.to_dict()


@dataclass(frozen=True, eq=False, kw_only=True)
class Transfer(Correlation):
    """A fitted correlation, transferred by an analogy to heat transfer or to mass transfer.

    It has the methods of `Correlation`. The Prandtl and von Kármán analogies do not give a power law. With those, C, m
    and n are None, but `predict` still works.

    Attributes
    ----------
    analogy : str
        The name of the analogy, such as "chilton-colburn".
    number : str
        The quantity that it gives: "Nu" or "Sh".
    C, m, n, factors, offset, covariance, reynolds_range
        As in `Correlation`.
    """

    analogy: str

    @property
    def is_power_law(self) -> bool:
        return self.analogy not in ANALOGIES or ANALOGIES[self.analogy].n is not None

    def evaluate_with(
        self, parameters: Mapping[str, Array], reynolds: Array, prandtl_or_schmidt: Array, factors: Factors = None
    ) -> Array:
        """Evaluate the correlation. If it is not a power law, the parameters give Cf/2, and Nu = St(Cf, Pr) Re Pr."""
        power_law = super().evaluate_with(parameters, reynolds, prandtl_or_schmidt, factors)
        if self.is_power_law:
            return power_law
        return ANALOGIES[self.analogy].stanton(2 * power_law, prandtl_or_schmidt) * reynolds * prandtl_or_schmidt

    def to_dict(self) -> dict[str, object]:
        """Return the transferred correlation as plain data, in the form that results.json has.

        Returns
        -------
        dict
            The keys of `Correlation.to_dict`, and "analogy".
        """
        return {"number": self.number, "analogy": self.analogy} | super().to_dict()

    def __repr__(self) -> str:
        return f"Transfer({self.number}, {self.analogy}, C={self.C}, m={self.m}, n={self.n})"
