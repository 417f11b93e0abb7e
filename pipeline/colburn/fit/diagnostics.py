"""Regression diagnostics: collinearity, lack of fit, implausible exponents and outliers.

Each statistical test has a significance level of 1 % for all the runs together, and not for each run.
"""

import numpy as np
from scipy import special

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_number, join_words
from colburn.fit.correlation import Correlation
from colburn.fit.curvature import explain_curvature
from colburn.fit.lack_of_fit import NEGLIGIBLE_DEVIATION, SIGNIFICANCE_LEVEL, LackOfFit, find_lack_of_fit
from colburn.fit.regression import FIRST_FACTOR_INDEX, INTERCEPT, M_INDEX, N_INDEX, Solution
from colburn.fit.sample import Sample
from colburn.reduce.reduction import Reduced
from colburn.reduce.shape_definition import Shape

_MAX_CORRELATION_COEFFICIENT = 0.9  # regressors with a higher one are collinear
_MIN_PRANDTL_VARIATION_TO_AFFECT_M = 1.5  # highest over lowest Pr; with less, a fixed n has little effect on m
_PLAUSIBLE_N = (0.2, 0.7)
_PLAUSIBLE_N_LAMINAR_PASSAGE = (-0.1, 0.7)

_MAX_OUTLIER_PASSES = 10
_MIN_STANDARDIZED_RESIDUAL = 2.5  # in a weighted fit, an outlier must also exceed this multiple of its stated error
_MAX_RUNS_FOR_MASKING_TEST = 200
# The significance level is divided between the ordinary test and the test for outliers that mask each other.
_ORDINARY_TEST_LEVEL = SIGNIFICANCE_LEVEL * 0.85
_MASKING_TEST_LEVEL = SIGNIFICANCE_LEVEL * 0.15


def diagnose(fit: Correlation, solution: Solution, sample: Sample, reduced: Reduced) -> list[Finding]:
    """Return the warnings and notes about one fit."""
    lack_of_fit = find_lack_of_fit(solution, sample)
    findings = _check_reynolds_prandtl_collinearity(fit, solution)
    findings += _check_factor_collinearity(fit, solution)
    if lack_of_fit.curvature is not None:
        findings.append(explain_curvature(lack_of_fit.curvature, fit, solution, sample, reduced))
    findings += _check_sheets(lack_of_fit)
    findings += _check_exponents(fit, reduced.calculation.rig.shape)
    findings += _check_outliers(solution, sample, reduced)
    return findings


def _check_reynolds_prandtl_collinearity(fit: Correlation, solution: Solution) -> list[Finding]:
    if "m" in fit.fixed or not fit.has_n:
        return []
    low, high = fit.prandtl_or_schmidt_range
    if "n" in fit.fixed and high / low < _MIN_PRANDTL_VARIATION_TO_AFFECT_M:
        return []
    r = np.asarray(np.corrcoef(solution.regression.regressors[M_INDEX : N_INDEX + 1]))[0, 1]
    if np.isnan(r) or abs(r) <= _MAX_CORRELATION_COEFFICIENT:
        return []
    if "n" in fit.fixed:
        consequence = "m depends on the n that is assumed"
    else:
        consequence = "m and n cannot be determined separately"
    statement = f"ln Re and ln {fit.mode.prandtl_or_schmidt} vary together (r = {r:.2f}), so {consequence}."
    remedy = "Use the correlation only near these runs, or add runs that change one without the other."
    return [Finding("collinear", "warning", statement, remedy)]


def _multiple_correlation(regressor: Array, others: Array) -> float:
    """Return the multiple correlation coefficient of one centred regressor with the others."""
    fitted = np.linalg.lstsq(others.T, regressor)[0] @ others
    return float(np.linalg.norm(fitted) / np.linalg.norm(regressor))


def _check_factor_collinearity(fit: Correlation, solution: Solution) -> list[Finding]:
    """Warn of each factor with a free exponent that the other such variables, together, nearly determine."""
    regressors = solution.regression.regressors
    names = ["intercept", fit.abscissa, fit.mode.prandtl_or_schmidt, *fit.factor_ranges]
    free_exponents = [index for index in solution.free if INTERCEPT < index < len(regressors)]
    findings = []
    for index in free_exponents:
        others = [other for other in free_exponents if other != index]
        if index < FIRST_FACTOR_INDEX or not others:
            continue
        r = _multiple_correlation(regressors[index], regressors[others])
        if r > _MAX_CORRELATION_COEFFICIENT:
            other_names = join_words([names[other] for other in others])
            statement = (
                f"The factor {names[index]} varies together with {other_names} (r = {r:.2f}), so their exponents "
                "cannot be determined separately."
            )
            remedy = "Give one a fixed value, or add runs that change only this factor."
            findings.append(Finding("collinear", "warning", statement, remedy))
    return findings


def _check_sheets(lack_of_fit: LackOfFit) -> list[Finding]:
    if lack_of_fit.sheet_offsets is None:
        return []
    percentages = lack_of_fit.sheet_offsets * 100
    statement = (
        f"The sheets disagree by up to {format_number(np.ptp(percentages), 2)} %, which is more than their scatter, "
        "so the intervals are too narrow."
    )
    if lack_of_fit.confounded:
        statement += " Curvature of the correlation would also explain it; the runs cannot show which is the cause."
    remedy = (
        "If something changes from day to day, state it on that input, as in  per_sheet = "
        f'"{format_number(float(np.std(percentages, ddof=1)), 2)} %", and give each sheet the whole range of speeds.'
    )
    return [Finding("sheets-differ", "warning", statement, remedy)]


def _plausible_ranges(fit: Correlation, shape: Shape) -> dict[str, tuple[float, float]]:
    """Return the ranges of m and n that are expected for this shape."""
    low, high = shape.plausible_m(fit.reynolds_range, fit.offset)
    if not fit.mode.prandtl_or_schmidt:
        low, high = low - 1, high - 1  # Cf/2 is proportional to Nu/Re
    if shape.is_laminar_passage(fit.reynolds_range[0]):
        return {"m": (low, high), "n": _PLAUSIBLE_N_LAMINAR_PASSAGE}
    return {"m": (low, high), "n": _PLAUSIBLE_N}


def _check_exponents(fit: Correlation, shape: Shape) -> list[Finding]:
    """Warn if the whole 95 % interval of a fitted m or n is outside its plausible range."""
    statements = []
    for name, (low, high) in _plausible_ranges(fit, shape).items():
        estimate = fit.parameters[name].estimate()
        if name not in fit.fixed and (estimate.interval[1] < low or estimate.interval[0] > high):
            statements.append(f"{name} is {format_number(estimate.value)}, where {low:.2g} to {high:.2g} is expected")
    if not statements:
        return []
    case = fit.convection.title
    if shape.has_references:
        case = f"a {shape.name} at this {fit.abscissa}"
    remedy = f"Look for a heat or mass loss that is not corrected, or an error in the {fit.convection.driven_by}."
    return [Finding("exponent-implausible", "warning", f"{', and '.join(statements)} for {case}.", remedy)]


def _check_outliers(solution: Solution, sample: Sample, reduced: Reduced) -> list[Finding]:
    is_outlier = find_outliers(solution)
    if not is_outlier.any():
        return []
    largest = np.max(np.abs(solution.relative_residuals)[is_outlier])
    statement = (
        f"The deviation from the fit is up to {format_number(largest * 100, 2)} %, more than the other runs' scatter "
        "allows. No run was removed."
    )
    runs = sample.run_indices[is_outlier].tolist()
    remedy = f"Check the readings.{reduced.readings.rows.exclusion_hint(*runs)}"
    return [Finding("outlier", "warning", statement, remedy, runs=[reduced.names[run] for run in runs])]


def _studentized_residuals(solution: Solution, included: Mask) -> tuple[Array, Array, int]:
    """Refit the included runs, and return their studentized and standardized residuals and the degrees of freedom.

    With the weighted residual e and the leverage h, the standardized residual is |e|/√(1 - h), in units of the stated
    error. The externally studentized residual is that over s, the scatter of the fit without the run itself.
    """
    design = solution.weighted_jacobian * included
    residuals = solution.weighted_residuals * included
    pseudoinverse = np.linalg.pinv(design @ design.T) @ design
    residuals = residuals - (pseudoinverse @ residuals) @ design
    leverage = np.sum(design * pseudoinverse, axis=0)
    standardized = np.abs(residuals) / np.sqrt(np.maximum(1 - leverage, 1e-9))
    dof = int(included.sum()) - len(design) - 1
    variance_without_run = (residuals @ residuals - standardized**2) / dof
    studentized = standardized / np.sqrt(np.maximum(variance_without_run, solution.min_scatter**2))
    return studentized, standardized, dof


def find_outliers(solution: Solution) -> Mask:
    """Return the outliers, by a t-test of the externally studentized residuals with the Bonferroni correction.

    The test is repeated without the outliers that it finds. Two outliers can mask each other. So if none is found, the
    worst run is set aside and the test is tried once more. If that finds an outlier, the worst run is also one.
    """
    run_count = len(solution.residuals)
    outliers = np.zeros(run_count, dtype=bool)
    set_aside = np.zeros(run_count, dtype=bool)
    is_appreciable = np.abs(solution.relative_residuals) > NEGLIGIBLE_DEVIATION
    for _ in range(_MAX_OUTLIER_PASSES):
        included = ~(outliers | set_aside)
        min_dof = 2 if included.all() else 4
        if included.sum() - len(solution.free) < min_dof or outliers.sum() > run_count / 4:
            break
        studentized, standardized, dof = _studentized_residuals(solution, included)
        level = _MASKING_TEST_LEVEL if set_aside.any() else _ORDINARY_TEST_LEVEL
        critical_value = special.stdtrit(dof, 1 - level / (2 * run_count))
        new_outliers = (studentized > critical_value) & is_appreciable
        if solution.weighted:
            new_outliers &= standardized > _MIN_STANDARDIZED_RESIDUAL
        if new_outliers.any():
            outliers |= set_aside | new_outliers
            set_aside[:] = False
        elif set_aside.any() or outliers.any() or run_count > _MAX_RUNS_FOR_MASKING_TEST:
            break
        else:
            set_aside[np.argmax(studentized)] = True
    return outliers
