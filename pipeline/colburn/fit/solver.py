"""Decides which exponents the runs can determine, and solves for them, in one curve or in several together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_count, format_number, format_range
from colburn.campaign.keys import FitSection
from colburn.fit import least_squares
from colburn.fit.minimisation import Objective
from colburn.fit.regression import M_INDEX, N_INDEX, Regression, Solution
from colburn.fit.sample import MIN_VARIATION, Sample
from colburn.physics.convection import FORCED, NATURAL
from colburn.physics.transfer_modes import MOMENTUM
from colburn.reduce.factors import factor_key

# The values of m, n and each factor's exponent, in the order of θ, with None for one that is not fixed.
FixedExponents = Mapping[str, float | None]

DEFAULT_N = 1 / 3
# Unless the campaign asks for a free n, it is fitted only if highest Pr/lowest Pr and u(n) meet these limits.
MIN_PRANDTL_VARIATION = 1.2
_MAX_UNCERTAINTY_OF_N = 0.05
_MAX_LOG_C = 650  # exp overflows a little above 700
_MAX_ITERATIONS = 30
_STEP_TOLERANCE = 1e-7


class NoFitError(Exception):
    """The runs give no correlation. ``reason`` follows "There is no correlation: " in a finding."""

    def __init__(self, reason: str, remedy: str) -> None:
        super().__init__(reason, remedy)
        self.reason, self.remedy = reason, remedy


def fixed_exponents(options: FitSection, sample: Sample) -> dict[str, float | None]:
    """Return the value at which the campaign fixes m, n and each factor's exponent, or None where it does not."""
    settings = {"m": options.m, "n": options.n}
    if sample.mode is MOMENTUM:
        settings["n"] = 0.0
    for name in sample.factor_names:
        settings[factor_key(name)] = options.factors[name]
    fixed: dict[str, float | None] = dict.fromkeys(settings)
    for name, setting in settings.items():
        if isinstance(setting, float):
            fixed[name] = setting
    return fixed


def check_can_be_fitted(sample: Sample, options: FitSection, fixed: FixedExponents) -> None:
    """Raise NoFitError if there are too few runs, or a variable with a free exponent does not vary."""
    # n is not counted, because it is given a default value if the runs cannot determine it.
    free_exponent_count = sum(value is None for name, value in fixed.items() if name != "n")
    parameter_count = 1 + free_exponent_count + len(sample.resistance_names)
    run_count = len(sample.run_indices)
    if run_count <= parameter_count:
        raise NoFitError(
            f"{format_count(run_count, 'run')} cannot give a fit with an uncertainty; at least {parameter_count + 1} "
            "are needed.",
            "Add runs, or give an exponent a fixed value under [fit].",
        )
    if options.offset and np.median(sample.measured) <= options.offset:
        raise NoFitError(f"most runs are not above the offset, {options.offset:g}.", "Check offset under [fit].")
    if (fixed["m"] is None or sample.resistance_names) and sample.is_at_one_speed:
        raise _one_speed_error(sample)
    for name, logarithms in zip(sample.factor_names, sample.logarithms[2:], strict=True):
        if fixed[factor_key(name)] is None and np.ptp(logarithms) < np.log(MIN_VARIATION):
            raise NoFitError(
                f"the factor {name} does not vary in these runs, so its exponent cannot be fitted.",
                "Give it a fixed exponent under [fit].",
            )


def _one_speed_error(sample: Sample) -> NoFitError:
    if sample.resistance_names:
        return NoFitError(
            "the tested stream has the same flow rate in all the runs, so the fit cannot separate the resistances.",
            "Vary that flow rate.",
        )
    if sample.convection is NATURAL:
        return NoFitError(
            "the runs are all at one Ra.", "Add other temperatures or sizes, or give m a fixed value under [fit]."
        )
    return NoFitError("the runs are all at one speed.", "Add other speeds, or give m a fixed value under [fit].")


def solve_curve(
    regression: Regression, sample: Sample, options: FitSection, fixed: FixedExponents
) -> tuple[Solution, list[Finding]]:
    """Solve one curve, with n free if the runs determine it. If n is fixed, also return a finding that says why."""

    def solve_with_n(n: float | None) -> Solution | None:
        exponents = {**fixed, "n": n}
        return least_squares.solve(regression, sample, list(exponents.values()))

    fixed_n = fixed["n"]
    if fixed_n is not None:
        solution = _require_solution(solve_with_n(fixed_n), sample)
        if sample.mode.prandtl_or_schmidt and options.n == fixed_n:
            return solution, [_n_fixed_by_campaign_note(fixed_n, sample)]
        return solution, []

    must_be_free = options.n == "free"
    min_variation = MIN_VARIATION if must_be_free else MIN_PRANDTL_VARIATION
    prandtl = sample.prandtl_or_schmidt.value
    range_is_too_narrow = prandtl.max() / prandtl.min() < min_variation
    with_free_n = None
    if not range_is_too_narrow:
        with_free_n = solve_with_n(None)
    if with_free_n and (must_be_free or _determines_n(with_free_n)):
        return _require_solution(with_free_n, sample), []
    finding = _n_not_determined_finding(sample, range_is_too_narrow, with_free_n, must_be_free)
    return _require_solution(solve_with_n(DEFAULT_N), sample), [finding]


def _uncertainty_of_n(solution: Solution) -> float:
    """Return the standard uncertainty of n that is due to the scatter."""
    return solution.scatter * float(np.linalg.norm(solution.sensitivity[N_INDEX] * solution.sigma))


def _determines_n(solution: Solution) -> bool:
    return _uncertainty_of_n(solution) < _MAX_UNCERTAINTY_OF_N and solution.dof > 1


def _describe_prandtl_range(sample: Sample) -> str:
    values = sample.prandtl_or_schmidt.value
    return f"{sample.mode.prandtl_or_schmidt} is {format_range(values.min(), values.max())}"


def _n_fixed_by_campaign_note(n: float, sample: Sample) -> Finding:
    statement = (
        f"n is fixed at {n:.4g}, as the campaign asks; it is not a result of this test. "
        f"{_describe_prandtl_range(sample)} in these runs."
    )
    return Finding("n-held", "note", statement)


def _n_not_determined_finding(
    sample: Sample, range_is_too_narrow: bool, with_free_n: Solution | None, must_be_free: bool
) -> Finding:
    if range_is_too_narrow:
        reason = f"{_describe_prandtl_range(sample)} in these runs, too narrow a range to determine n"
    else:
        reason = f"{_describe_prandtl_range(sample)}, but these runs do not determine n"
    if with_free_n:
        n, u = with_free_n.theta[N_INDEX], _uncertainty_of_n(with_free_n)
        reason += f" (it would be {format_number(n, 2)} ± {format_number(u, 2)})"
    statement = f"{reason}, so it is fixed at 1/3."
    remedy = f"Use the correlation near this {sample.mode.prandtl_or_schmidt}, and report n as assumed."
    if must_be_free:
        return Finding("n-held", "warning", statement, remedy)
    return Finding("n-held", "note", statement, remedy)


def _require_solution(solution: Solution | None, sample: Sample) -> Solution:
    """Return the solution, or raise NoFitError if there is none or its C cannot be represented."""
    if solution is None and sample.resistance_names:
        raise NoFitError(
            "this range of flow rates cannot separate the resistances.",
            "Widen it, or give m a fixed value under [fit].",
        )
    if solution is None:
        raise NoFitError(
            "the runs do not determine the power law.", "Check offset, and give an exponent a fixed value under [fit]."
        )
    if abs(sample.log_c(solution.theta)) > _MAX_LOG_C:
        raise NoFitError(
            f"m would be {format_number(solution.theta[M_INDEX])}, and C would be too far from 1 to compute.",
            "Widen the range of Re.",
        )
    return solution


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveSolution:
    """The solution for one curve, and its coupling to the exponents that it has in common with other curves."""

    sample: Sample
    solution: Solution
    findings: list[Finding]
    common_indices: list[int]  # the positions of the common exponents in θ
    common_sensitivity: Array  # ∂(common exponents)/∂(this curve's residuals)
    theta_derivative: Array  # ∂(this curve's θ)/∂(common exponents)


def solve_together(
    samples: Sequence[Sample], options: FitSection, fixed: FixedExponents, common_keys: Sequence[str]
) -> list[CurveSolution]:
    """Solve curves that have these exponents in common, or one curve by itself.

    Each curve is first solved alone, with the common exponents fixed. That gives its starting values and its weights,
    and decides whether its n is free. Then all the curves are fitted together. Since the weights depend on the common
    exponents, both steps are repeated until these no longer change.
    """
    regressions = [sample.regression(options) for sample in samples]
    common_indices = [M_INDEX + list(fixed).index(name) for name in common_keys]
    initial_values = {"m": FORCED.typical_m, "n": DEFAULT_N}
    common_values = np.array([initial_values.get(name, 0.0) for name in common_keys])
    for _ in range(_MAX_ITERATIONS):
        exponents = {**fixed, **dict(zip(common_keys, common_values.tolist(), strict=True))}
        solutions, findings = [], []
        for regression, sample in zip(regressions, samples, strict=True):
            solution, curve_findings = solve_curve(regression, sample, options, exponents)
            solutions.append(solution)
            findings.append(curve_findings)
        if len({solution.weighted for solution in solutions}) > 1:
            # Weighted and unweighted residuals cannot be pooled, so all the curves are solved without weights.
            regressions = [replace(regression, random_errors=()) for regression in regressions]
            continue
        curves = _couple_curves(samples, solutions, findings, common_indices)
        if not common_indices:
            return curves
        joint_solutions = least_squares.solve_objectives([_joint_objective(curve) for curve in curves])
        if joint_solutions is None:
            break
        previous_values, common_values = common_values, joint_solutions[0].theta[common_indices]
        if np.all(np.abs(common_values - previous_values) <= _STEP_TOLERANCE):
            return _couple_curves(samples, joint_solutions, findings, common_indices)
    raise NoFitError(
        "the fit of the common exponents does not converge.", "Give them fixed values, or fit the curves separately."
    )


def _couple_curves(
    samples: Sequence[Sample],
    solutions: Sequence[Solution],
    findings: Sequence[list[Finding]],
    common_indices: list[int],
) -> list[CurveSolution]:
    """Return each curve's solution with the derivatives that link it to the common exponents."""
    derivatives = [_theta_derivative(solution, common_indices) for solution in solutions]
    sensitivities = _common_sensitivities(solutions, derivatives)
    return [
        CurveSolution(
            sample=sample,
            solution=solutions[index],
            findings=findings[index],
            common_indices=common_indices,
            common_sensitivity=sensitivities[index],
            theta_derivative=derivatives[index],
        )
        for index, sample in enumerate(samples)
    ]


def _joint_objective(curve: CurveSolution) -> Objective:
    """Return a curve's part in the fit of all the curves, which starts from its own solution."""
    solution = curve.solution
    return Objective(
        regression=solution.regression,
        sample=curve.sample,
        start=solution.theta,
        free=solution.free,
        weighted=solution.weighted,
        common=curve.common_indices,
        theta_derivative=curve.theta_derivative,
    )


def _theta_derivative(solution: Solution, common_indices: list[int]) -> Array:
    """Return the change in a curve's θ per change in each common exponent, when its free parameters are refitted."""
    derivative = -solution.sensitivity @ solution.jacobian()[common_indices].T
    derivative[common_indices] = np.eye(len(common_indices))
    return derivative


def _common_sensitivities(solutions: Sequence[Solution], theta_derivatives: Sequence[Array]) -> list[Array]:
    """Return, for each curve, the change in the common exponents per change in each of its residuals.

    This is (JᵀWJ)⁻¹JᵀW, where J is the Jacobian with respect to the common exponents, over the runs of all the curves.
    """
    jacobians = [
        derivative.T @ solution.jacobian() / solution.sigma
        for derivative, solution in zip(theta_derivatives, solutions, strict=True)
    ]
    normal_matrix = np.sum([jacobian @ jacobian.T for jacobian in jacobians], axis=0)
    if normal_matrix.size:
        total_weight = sum(
            np.sum(solution.sigma**-2.0 * solution.evaluation.intercept_derivative**2) for solution in solutions
        )
        if np.linalg.eigvalsh(normal_matrix)[0] < 1e-10 * total_weight:
            raise NoFitError(
                "a variable with a common exponent does not vary within the curves, so they do not determine that "
                "exponent.",
                "Give it a fixed value under [fit].",
            )
    return [
        np.linalg.solve(normal_matrix, jacobian) / solution.sigma
        for jacobian, solution in zip(jacobians, solutions, strict=True)
    ]
