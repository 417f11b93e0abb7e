"""Choose which exponents a curve's runs can determine, and solve for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import format_count, format_number, format_range
from colburn.campaign.keys import FitSection
from colburn.fit.regression import Regression, Solution
from colburn.fit.sample import Sample
from colburn.physics.transfer_modes import MOMENTUM

DEFAULT_N = 1 / 3
ENOUGH_SPREAD = 1.2  # the ratio of highest to lowest Pr at which n is fitted unasked
_LARGEST_LOGARITHM = 650  # of a number that floating point holds with room to spare
_ONE_VALUE, _DETERMINED = 1.05, 0.05  # the ratio below which a variable does not vary; the largest u(n) unasked


class NoFit(Exception):
    """Why the runs give no correlation."""


def fixed_exponents(options: FitSection, sample: Sample) -> dict[str, float | None]:
    """m, n and each factor's exponent as the campaign holds them; None for one that it does not."""
    given = {"m": options.m, "n": 0.0 if sample.mode is MOMENTUM else options.n}
    given |= {f"factor {name}": options.factors[name] for name in sample.factors}
    return {name: value if isinstance(value, float) else None for name, value in given.items()}


def require_enough(sample: Sample, options: FitSection, held: Mapping[str, float | None]) -> None:
    fewest = 2 + sum(value is None for name, value in held.items() if name != "n") + len(sample.series)
    if len(sample.runs) < fewest:
        raise NoFit(
            f"{format_count(len(sample.runs), 'run')} cannot give a fit with an error bar; it takes at least {fewest}."
        )
    if options.offset and np.median(sample.variables[0].value) <= options.offset:
        raise NoFit(f"most runs are not above the offset, {options.offset:g}.")
    if (held["m"] is None or sample.series) and sample.is_at_one_speed:
        raise NoFit(_too_narrow(sample))
    for name, logs in zip(sample.factors, sample.logs[2:], strict=True):
        if held[f"factor {name}"] is None and np.ptp(logs) < np.log(_ONE_VALUE):
            raise NoFit(f"the factor {name} does not vary in these runs, so it has no exponent. Hold it under [fit].")


def _too_narrow(sample: Sample) -> str:
    if sample.series:
        return "the tested stream has one flow in all the runs, which cannot separate the resistances. Vary it."
    if sample.abscissa == "Ra":
        return "the runs are all at one Ra. Add other temperatures or sizes, or hold m under [fit]."
    return "the runs are all at one speed. Add other speeds, or hold m under [fit]."


def solve(
    regression: Regression, sample: Sample, options: FitSection, held: Mapping[str, float | None]
) -> tuple[Solution, list[Finding]]:
    """Solve with n free if that is asked for or the data determines it, and say why if it is not."""

    def with_n(n: float | None) -> Solution | None:
        return regression.solve(list({**held, "n": n}.values()))

    ratio = sample.variables[2].value
    tested = f"{sample.mode.prandtl_or_schmidt} is {format_range(ratio.min(), ratio.max())}"
    if held["n"] is not None:
        message = (
            f"n is held at {held['n']:.4g}, as the campaign asks; it is not a result of this test. {tested} in "
            "these runs."
        )
        is_asked = sample.mode.prandtl_or_schmidt and options.n == held["n"]
        return _determined(with_n(held["n"]), sample), [Finding("n-held", "note", message)] if is_asked else []
    forced = options.n == "free"
    if ratio.max() / ratio.min() < (_ONE_VALUE if forced else ENOUGH_SPREAD):
        why = f"{tested} in these runs, too narrow a range to determine n"
    elif free := with_n(None):
        u = free.scatter * np.linalg.norm(free.response[2] * free.sigma)
        if forced or (u < _DETERMINED and free.dof > 1):
            return _determined(free, sample), []
        why = (
            f"{tested}, but these runs do not determine n (it would be {format_number(free.theta[2], 2)} ± "
            f"{format_number(u, 2)})"
        )
    else:
        why = f"{tested}, but these runs do not determine n"
    message = (
        f"{why}, so it is held at 1/3. Use the correlation near this {sample.mode.prandtl_or_schmidt}, "
        "and quote n as assumed."
    )
    return _determined(with_n(DEFAULT_N), sample), [Finding("n-held", "warning" if forced else "note", message)]


def _determined(solution: Solution | None, sample: Sample) -> Solution:
    if solution is None and sample.series:
        raise NoFit("the range of the flows cannot separate the resistances. Widen it, or hold m under [fit].")
    if solution is None:
        raise NoFit("the runs do not determine the power law. Check offset, and hold an exponent under [fit].")
    if abs(solution.theta[0] - solution.theta[1 : 1 + len(sample.centre)] @ sample.centre) > _LARGEST_LOGARITHM:
        raise NoFit(
            f"m would be {format_number(solution.theta[1])}, and C too far from 1 to write down. Widen the range of Re."
        )
    return solution


@dataclass(frozen=True, eq=False, kw_only=True)
class Solved:
    """One curve. ``shared`` is the change in the common exponents for a change in each of its runs' residuals, and
    ``following`` the change in its own θ for a change in each of those exponents."""

    sample: Sample
    solution: Solution
    findings: list[Finding]
    common: list[int]  # the places of those exponents in θ
    shared: Array
    following: Array


def solve_together(
    samples: Sequence[Sample], options: FitSection, held: Mapping[str, float | None], common: Sequence[str]
) -> list[Solved]:
    """Gauss-Newton on the ``common`` exponents, with each curve solved at every step. There may be none."""
    regressions = [sample.regression(options) for sample in samples]
    places = [list(held).index(name) + 1 for name in common]
    values = np.array([{"m": 0.6, "n": DEFAULT_N}.get(name, 0.0) for name in common])
    for _ in range(30):
        fixed = {**held, **dict(zip(common, values.tolist(), strict=True))}
        found = [
            solve(regression, sample, options, fixed) for regression, sample in zip(regressions, samples, strict=True)
        ]
        solutions = [solution for solution, _ in found]
        if len({solution.weighted for solution in solutions}) > 1:
            regressions = [replace(regression, random=()) for regression in regressions]
            continue
        following = [_following(solution, places) for solution in solutions]
        left = [one.T @ s.regression.jacobian(s.model) / s.sigma for one, s in zip(following, solutions, strict=True)]
        normal = np.sum([design @ design.T for design in left], axis=0)
        if common and np.linalg.eigvalsh(normal)[0] < 1e-10 * sum(np.sum(s.sigma**-2.0 * s.gain**2) for s in solutions):
            raise NoFit("what is to be common does not vary within the curves, so they do not determine it.")
        shared = [np.linalg.solve(normal, design) / s.sigma for design, s in zip(left, solutions, strict=True)]
        step = np.sum([response @ s.residuals for response, s in zip(shared, solutions, strict=True)], axis=0)
        if not np.any(np.abs(step) > 1e-7):
            return [
                Solved(
                    sample=sample, solution=solution, findings=findings, common=places, shared=response, following=own
                )
                for sample, (solution, findings), response, own in zip(samples, found, shared, following, strict=True)
            ]
        values = values + step
    raise NoFit("the common exponents do not settle. Hold them, or fit the curves apart.")


def _following(solution: Solution, places: list[int]) -> Array:
    following = -solution.response @ solution.regression.jacobian(solution.model)[places].T
    following[places] = np.eye(len(places))
    return following
