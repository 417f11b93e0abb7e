"""Findings about a fit. Each test is at the 1 % level for the whole campaign."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_number, join_words
from colburn.fit.correlation import Correlation
from colburn.fit.curvature import curvature
from colburn.fit.lack_of_fit import LEVEL, NEGLIGIBLE, departures
from colburn.fit.regression import Solution
from colburn.fit.sample import Sample
from colburn.reduce.reduction import Reduced
from colburn.reduce.shapes import Shape

_COLLINEAR = 0.9
_PLAUSIBLE_N = (0.2, 0.7)


def examine(fit: Correlation, solution: Solution, sample: Sample, reduced: Reduced) -> list[Finding]:
    bend, about_sheets = departures(solution, sample)
    findings = [
        _collinearity(fit, solution),
        *_collinear_factors(fit, solution),
        curvature(bend, fit, solution, sample, reduced) if bend else None,
        *about_sheets,
        _exponents(fit, reduced.calculation.rig.shape),
        _stray_runs(solution, sample, reduced),
    ]
    return [finding for finding in findings if finding]


def _stray_runs(solution: Solution, sample: Sample, reduced: Reduced) -> Finding | None:
    if not (odd := outliers(solution)).any():
        return None
    worst = np.max(np.abs(solution.residuals / solution.regression.scale)[odd])
    message = (
        f"Further from the line than the other runs' scatter allows, by up to {format_number(worst * 100, 2)} %, and "
        "still in the fit. Check the readings; if there is a reason, give it under [exclude]."
    )
    return Finding("outlier", "warning", message, runs=[reduced.names[run] for run in sample.runs[odd]])


def _collinearity(fit: Correlation, solution: Solution) -> Finding | None:
    if (
        "m" in fit.fixed
        or not fit.has_n
        or fit.prandtl_or_schmidt_range[1] / fit.prandtl_or_schmidt_range[0] < (1.5 if "n" in fit.fixed else 1)
    ):
        return None
    r = np.asarray(np.corrcoef(solution.regression.basis[1:3]))[0, 1]
    if not abs(r) > _COLLINEAR:
        return None
    effect = "m depends on the n that is assumed" if "n" in fit.fixed else "m and n can be traded against each other"
    return Finding(
        "collinear",
        "warning",
        f"ln Re and ln {fit.mode.prandtl_or_schmidt} move together (r = {r:.2f}), so {effect}. Use the "
        "correlation only along "
        "these runs, or add runs that change one without the other.",
    )


def _collinear_factors(fit: Correlation, solution: Solution) -> Iterator[Finding]:
    """A free factor that the other free variables, together, nearly determine."""
    basis, names = solution.regression.basis, ["", fit.abscissa, fit.mode.prandtl_or_schmidt, *fit.factor_ranges]
    free = [i for i in solution.free if 0 < i < len(basis)]
    for i in (i for i in free if i > 2 and len(free) > 1):
        others = [j for j in free if j != i]
        r = np.linalg.norm(np.linalg.lstsq(basis[others].T, basis[i])[0] @ basis[others]) / np.linalg.norm(basis[i])
        if r > _COLLINEAR:
            message = (
                f"The factor {names[i]} moves together with {join_words([names[j] for j in others])} (r = {r:.2f}), so "
                "their exponents can be traded against each other. Hold one, or add runs that change it alone."
            )
            yield Finding("collinear", "warning", message)


def _studentised(solution: Solution, kept: Mask) -> tuple[Array, Array, int]:
    """Each kept run's distance from the line through the others: over their scatter, and over its stated error."""
    design, scaled = solution.design * kept, solution.residuals / solution.sigma * kept
    response = np.linalg.pinv(design @ design.T) @ design
    scaled = scaled - (response @ scaled) @ design
    stated = np.abs(scaled) / np.sqrt(np.maximum(1 - np.sum(design * response, axis=0), 1e-9))
    dof = int(kept.sum()) - len(design) - 1
    scatter = np.sqrt(np.maximum((scaled @ scaled - stated**2) / dof, solution.least_scatter**2))
    return stated / scatter, stated, dof


def outliers(solution: Solution) -> Mask:
    """Externally studentised residuals with Bonferroni's correction, repeated without the runs found.

    Two bad runs can hide each other, so where none is found the worst is set aside once and the test tried again.
    """
    count = len(solution.residuals)
    found, aside = np.zeros((2, count), dtype=bool)
    matters = np.abs(solution.residuals / solution.regression.scale) > NEGLIGIBLE
    for _ in range(10):
        kept = ~(found | aside)
        if kept.sum() - len(solution.free) < (2 if kept.all() else 4) or found.sum() > count / 4:
            break
        t, stated, dof = _studentised(solution, kept)
        level = LEVEL * (0.15 if aside.any() else 0.85)
        odd = (t > special.stdtrit(dof, 1 - level / (2 * count))) & matters & ((stated > 2.5) | (not solution.weighted))
        if odd.any():
            found, aside = found | aside | odd, np.zeros(count, dtype=bool)
        elif aside.any() or found.any() or count > 200:
            break
        else:
            aside[np.argmax(t)] = True
    return found


def _exponents(fit: Correlation, shape: Shape) -> Finding | None:
    shift = 0 if fit.mode.prandtl_or_schmidt else -1  # Cf/2 goes as Nu/Re
    low, high = shape.plausible_m(fit.reynolds_range, fit.offset)
    laminar_tube = shape.is_laminar_passage(fit.reynolds_range[0])
    ranges = {"m": (low + shift, high + shift), "n": (-0.1 if laminar_tube else _PLAUSIBLE_N[0], _PLAUSIBLE_N[1])}
    told = []
    for name, (low, high) in ranges.items():
        estimate = fit.parameters[name].estimate()
        if name not in fit.fixed and (estimate.interval[1] < low or estimate.interval[0] > high):
            told.append(f"{name} is {format_number(estimate.value)}, where {low:.2g} to {high:.2g} is expected")
    if not told:
        return None
    where = (
        f"a {shape.name} at this {fit.abscissa}"
        if shape.is_known
        else f"{'natural' if shape.buoyant else 'forced'} convection"
    )
    return Finding(
        "exponent-implausible",
        "warning",
        f"{', and '.join(told)} for {where}. Look for a heat or mass loss that is not corrected, or an error in the "
        f"{'temperatures' if shape.buoyant else 'speed'}.",
    )
