"""Tests of whether the runs depart from the law in a given way: by a bend, or by sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from colburn.base.arrays import Array, Index
from colburn.base.findings import Finding
from colburn.base.wording import format_number
from colburn.fit.regression import Effects, Solution
from colburn.fit.sample import Sample

LEVEL = 0.01
NEGLIGIBLE = 0.002  # a departure from the line that is not worth a warning, however significant
_MOST_SHEETS = 200


@dataclass(frozen=True, kw_only=True)
class Departure:
    """The fitted ``sizes`` of some further terms, and the scatter that is left with them."""

    sizes: Array
    is_significant: bool
    scatter: float


def _test(solution: Solution, terms: Array, others: Array, systematic: Sequence[Effects]) -> Departure | None:
    """Test terms, with others allowed for, against the scatter that remains and what shared errors could make."""
    design = np.vstack([solution.design, np.vstack([others, terms]) * solution.gain / solution.sigma])
    dof: float = len(solution.residuals) - len(design)
    normal = design @ design.T
    if dof < 1 or not len(terms) or np.linalg.cond(normal) > 1e12:
        return None
    response, scaled = np.linalg.solve(normal, design), solution.residuals / solution.sigma
    left = max(np.linalg.norm(scaled - (response @ scaled) @ design) / dof**0.5, solution.least_scatter)
    scatter, response = left, response[-len(terms) :]
    if solution.weighted and special.chdtr(dof, dof * scatter**2) < LEVEL:
        scatter, dof = 1.0, 1e9
    random = scatter**2 * response @ response.T
    shared = np.array([response @ (solution.moved(effects) / solution.sigma) for effects in systematic]).reshape(
        -1, len(terms)
    )
    covariance, sizes = random + shared.T @ shared, response @ scaled
    dof /= np.mean(np.diag(random) / np.diag(covariance)) ** 2  # Welch-Satterthwaite
    ratio = sizes @ np.linalg.pinv(covariance) @ sizes / len(terms)
    return Departure(sizes=sizes, is_significant=special.fdtrc(len(terms), dof, ratio) < LEVEL, scatter=float(left))


def _sheet_terms(sheets: Index) -> Array:
    """A step for each sheet but the first."""
    others = np.unique(sheets)[1:]
    return (sheets == others[:, None]).astype(float) if len(others) < _MOST_SHEETS else np.zeros((0, len(sheets)))


def departures(solution: Solution, sample: Sample) -> tuple[float | None, list[Finding]]:
    """The size of a bend, if there is one, and a finding if the sheets differ.

    Where each sheet has its own speeds, steps between the sheets can pass for a bend, and a bend for steps."""
    systematic, along = list(sample.effects_of("systematic").values()), solution.regression.basis[1]
    steps = _sheet_terms(sample.sheets)
    square = along[None] ** 2 if 1 in solution.free else steps[:0]
    bend, apart = (_test(solution, terms, steps[:0], systematic) for terms in (square, steps))
    relative = float(np.mean(solution.gain / solution.regression.scale))
    if bend and not (bend.is_significant and abs(bend.sizes[0]) * np.ptp(along) ** 2 / 4 * relative >= NEGLIGIBLE):
        bend = None
    if apart and not (apart.is_significant and np.ptp(np.append(apart.sizes, 0)) * relative >= NEGLIGIBLE):
        apart = None
    if bend and apart:
        still_bent, still_apart = (
            bool((test := _test(solution, terms, others, systematic)) and test.is_significant)
            for terms, others in ((square, steps), (steps, square))
        )
        if not (still_bent or still_apart):
            doubt = " A bend in the law would explain it too; the runs cannot tell which."
            return None, [_sheets_differ(apart, relative, doubt)]
        bend, apart = bend if still_bent else None, apart if still_apart else None
    size = float(-bend.sizes[0] * np.ptp(along) ** 2 / 4 * relative) if bend else None
    return size, [_sheets_differ(apart, relative)] if apart else []


def _sheets_differ(apart: Departure, relative: float, doubt: str = "") -> Finding:
    levels = np.append(apart.sizes, 0) * relative * 100
    message = (
        f"The sheets disagree by up to {format_number(np.ptp(levels), 2)} %, beyond their scatter, so the "
        "intervals are too "
        f"narrow.{doubt} If something changes from day to day, state it on that input, as in  per_sheet = "
        f'"{format_number(np.std(levels, ddof=1), 2)} %", and give each sheet the whole range of speeds.'
    )
    return Finding("sheets-differ", "warning", message)
