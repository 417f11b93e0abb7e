"""A test of whether an exponent differs between curves: Welch's analysis of variance, with systematic errors."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_number, format_range
from colburn.fit.fitted_correlation import Fit
from colburn.fit.lack_of_fit import SIGNIFICANCE_LEVEL
from colburn.uncertainty.quantity import Source, Uncertain


@dataclass(frozen=True, kw_only=True)
class ExponentTest:
    """The result of the test for one exponent."""

    name: str  # "m", "n", or the name of a factor
    is_factor: bool  # a factor may also be called "m" or "n"
    p_value: float  # the probability of so wide a spread if all the curves have the same true exponent
    finding: Finding

    def to_dict(self) -> dict[str, Any]:
        return {
            "exponent": self.name,
            "p": self.p_value,
            "differ": self.p_value < SIGNIFICANCE_LEVEL,
            "factor": self.is_factor,
        }


def compare_exponents(separate_fits: Sequence[Fit], common_keys: Collection[str]) -> list[ExponentTest]:
    """Test each exponent that is free in two or more of these curves, each of which was fitted separately."""
    if not separate_fits:
        return []
    first = separate_fits[0]
    tests = []
    for key, name in zip(first.parameter_names[1:], ("m", "n", *first.factor_ranges), strict=True):
        fits = [fit for fit in separate_fits if key not in fit.fixed]
        if len(fits) < 2:
            continue
        exponents = [fit.parameters[key] for fit in fits]
        p_value = _welch_p_value(exponents, [fit.dof for fit in fits])
        values = [float(exponent.value) for exponent in exponents]
        is_factor = key not in ("m", "n")
        finding = _exponents_finding(name, is_factor, values, p_value, is_common=key in common_keys)
        tests.append(ExponentTest(name=name, is_factor=is_factor, p_value=p_value, finding=finding))
    return tests


def _independent_uncertainty(exponent: Uncertain) -> Array:
    """Return the standard uncertainty due to the random errors and the errors of single sheets."""
    sheet_errors = [effect for source, effect in exponent.components.items() if source.scope == "sheet"]
    return np.hypot(np.sqrt(exponent.variance("random")), np.linalg.norm(sheet_errors))


def _correlated_errors(exponents: Sequence[Uncertain]) -> Array:
    """Return the other systematic errors, with a row for each curve and a column for each source."""
    sources: dict[Source, Array] = {}
    for exponent in exponents:
        sources.update(exponent.components)
    correlated = [source for source in sources if source.kind == "systematic" and source.scope != "sheet"]
    errors = np.zeros((len(exponents), len(correlated)))
    for row, exponent in enumerate(exponents):
        errors[row] = [exponent.components.get(source, 0.0) for source in correlated]
    return errors


def _chi_squared_about_mean(values: Array, sigma: Array, correlated_errors: Array) -> Array:
    """Return the generalised least-squares χ² of the values about their mean.

    The mean and each systematic error are fitted. Each such error also counts as an observation of 0 ± 1.
    """
    source_count = correlated_errors.shape[1]
    design = np.block(
        [[1 / sigma[:, None], correlated_errors / sigma[:, None]], [np.zeros((source_count, 1)), np.eye(source_count)]]
    )
    response = np.append(values / sigma, np.zeros(source_count))
    return np.sum((response - design @ np.linalg.lstsq(design, response)[0]) ** 2)


def _welch_p_value(exponents: Sequence[Uncertain], dofs: Sequence[float]) -> float:
    """Return the p-value for k equal means with unequal variances (Welch, 1951).

    With the normalised weights w, λ = Σ [(1 - w)²/dof]/(k² - 1). The statistic F = χ²/(k - 1)/[1 + 2 (k - 2) λ] has
    k - 1 and 1/(3λ) degrees of freedom.
    """
    k = len(exponents)
    values = np.array([exponent.value for exponent in exponents])
    sigma = np.array([_independent_uncertainty(exponent) for exponent in exponents])
    chi_squared = _chi_squared_about_mean(values, sigma, _correlated_errors(exponents))
    weights = sigma**-2 / np.sum(sigma**-2)
    welch_lambda = max(np.sum((1 - weights) ** 2 / dofs), 1e-9) / (k**2 - 1)
    f_statistic = chi_squared / (k - 1) / (1 + 2 * (k - 2) * welch_lambda)
    return float(special.fdtrc(k - 1, 1 / (3 * welch_lambda), f_statistic))


def _exponents_finding(name: str, is_factor: bool, values: list[float], p_value: float, *, is_common: bool) -> Finding:
    subject = name
    if is_factor:
        subject = f"the exponent of the factor {name}"
    p_text = "p below 0.0001"
    if p_value >= 1e-4:
        p_text = f"p = {format_number(p_value, 2)}"
    statement = f"Fitted to each curve separately, {subject} is {format_range(min(values), max(values))}."

    if p_value >= SIGNIFICANCE_LEVEL:
        statement += f" These values do not differ significantly ({p_text})."
        if is_common:
            return Finding("exponents-differ", "note", statement)
        remedy = f'To fit one value for all the curves, set  common = ["{name}"]  under [fit].'
        if is_factor and name in ("m", "n"):
            remedy = "To fit one value for all the curves, rename the factor, and list it in common under [fit]."
        return Finding("exponents-differ", "note", statement, remedy)
    statement += f" These values differ significantly ({p_text})."
    if is_common:
        statement += " One common value does not describe all the curves."
        return Finding("exponents-differ", "warning", statement, "Remove it from common under [fit].")
    return Finding("exponents-differ", "note", statement)
