"""F-tests for two kinds of lack of fit: curvature in ln Re, and differences between the sheets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from colburn.base.arrays import Array, Index
from colburn.fit.regression import M_INDEX, MAX_CONDITION_NUMBER, RelativeErrors, Solution
from colburn.fit.sample import Sample

SIGNIFICANCE_LEVEL = 0.01
NEGLIGIBLE_DEVIATION = 0.002  # a smaller relative deviation is not reported, even if it is statistically significant
_MAX_SHEETS = 200
_INFINITE_DOF = 1e9


@dataclass(frozen=True, kw_only=True)
class LackOfFit:
    """The lack of fit that is significant and not negligible. A field is None if there is none of its kind."""

    # The relative height of the runs, at mid-range, above the straight line between their ends on logarithmic axes.
    curvature: float | None = None
    sheet_offsets: Array | None = None  # the relative differences from the first sheet, and a 0 for that sheet
    confounded: bool = False  # whether curvature would explain the offsets of the sheets equally well


def find_lack_of_fit(solution: Solution, sample: Sample) -> LackOfFit:
    """Test the addition of a term in (ln Re)², and of an indicator variable for each sheet.

    If each sheet has its own range of Re, either effect can look like the other. So if both are significant, each is
    tested again with the other in the model.
    """
    systematic_errors = list(sample.relative_errors("systematic").values())
    log_reynolds = solution.regression.regressors[M_INDEX]
    no_terms = np.zeros((0, len(log_reynolds)))
    quadratic_term = no_terms
    if M_INDEX in solution.free:
        quadratic_term = log_reynolds[None] ** 2
    sheet_terms = _sheet_indicators(sample.sheet_indices)
    # The terms are added to the logarithm of the power law. This converts them to a fraction of the measured number.
    to_relative = float(np.mean(solution.evaluation.intercept_derivative / solution.regression.residual_scale))

    curvature = None
    coefficients = _significant_coefficients(solution, quadratic_term, no_terms, systematic_errors)
    if coefficients is not None:
        height = float(-coefficients[0] * np.ptp(log_reynolds) ** 2 / 4 * to_relative)
        if abs(height) >= NEGLIGIBLE_DEVIATION:
            curvature = height

    sheet_offsets = None
    coefficients = _significant_coefficients(solution, sheet_terms, no_terms, systematic_errors)
    if coefficients is not None:
        levels = np.append(coefficients, 0)
        if np.ptp(levels) * to_relative >= NEGLIGIBLE_DEVIATION:
            sheet_offsets = levels * to_relative

    if curvature is None or sheet_offsets is None:
        return LackOfFit(curvature=curvature, sheet_offsets=sheet_offsets)
    curvature_remains = _significant_coefficients(solution, quadratic_term, sheet_terms, systematic_errors) is not None
    offsets_remain = _significant_coefficients(solution, sheet_terms, quadratic_term, systematic_errors) is not None
    if not curvature_remains:
        return LackOfFit(sheet_offsets=sheet_offsets, confounded=not offsets_remain)
    if not offsets_remain:
        return LackOfFit(curvature=curvature)
    return LackOfFit(curvature=curvature, sheet_offsets=sheet_offsets)


def _sheet_indicators(sheet_indices: Index) -> Array:
    """Return a row for each sheet except the first, which is 1 in its runs and 0 elsewhere.

    With too many sheets there are no rows, and so no test.
    """
    later_sheets = np.unique(sheet_indices)[1:]
    if len(later_sheets) >= _MAX_SHEETS:
        return np.zeros((0, len(sheet_indices)))
    return (sheet_indices == later_sheets[:, None]).astype(float)


def _significant_coefficients(
    solution: Solution, tested_terms: Array, other_terms: Array, systematic_errors: Sequence[RelativeErrors]
) -> Array | None:
    """Add terms to the model, and return the coefficients b of the tested ones if they differ significantly from 0.

    The Wald statistic is F = bᵀV⁻¹b/q for q tested terms. Their covariance V includes the remaining scatter and the
    systematic errors, since those can also produce a pattern in the residuals. The result is also None if the runs
    cannot determine the terms.
    """
    term_count = len(tested_terms)
    added_rows = np.vstack([other_terms, tested_terms]) * solution.evaluation.intercept_derivative / solution.sigma
    design = np.vstack([solution.weighted_jacobian, added_rows])
    dof: float = len(solution.residuals) - len(design)
    normal_matrix = design @ design.T
    if dof < 1 or term_count == 0 or np.linalg.cond(normal_matrix) > MAX_CONDITION_NUMBER:
        return None

    pseudoinverse = np.linalg.solve(normal_matrix, design)
    residuals = solution.weighted_residuals
    remaining_residuals = residuals - (pseudoinverse @ residuals) @ design
    scatter = max(np.linalg.norm(remaining_residuals) / dof**0.5, solution.min_scatter)
    if solution.weighted and special.chdtr(dof, dof * scatter**2) < SIGNIFICANCE_LEVEL:
        scatter, dof = 1.0, _INFINITE_DOF  # the scatter is implausibly small, so the stated errors are used

    sensitivity = pseudoinverse[-term_count:]
    coefficients = sensitivity @ residuals
    random_covariance = scatter**2 * sensitivity @ sensitivity.T
    systematic_changes = np.array(
        [sensitivity @ (solution.residual_change(errors) / solution.sigma) for errors in systematic_errors]
    ).reshape(-1, term_count)
    covariance = random_covariance + systematic_changes.T @ systematic_changes
    effective_dof = dof / np.mean(np.diag(random_covariance) / np.diag(covariance)) ** 2  # Welch-Satterthwaite
    f_statistic = coefficients @ np.linalg.pinv(covariance) @ coefficients / term_count
    p_value = special.fdtrc(term_count, effective_dof, f_statistic)
    if p_value < SIGNIFICANCE_LEVEL:
        return coefficients
    return None
