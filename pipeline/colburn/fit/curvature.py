"""Why do the runs bend? Each explanation is fitted, and those that straighten them are named with their value."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.optimize import minimize_scalar

from colburn.base.arrays import Array, Index
from colburn.base.findings import Finding
from colburn.base.wording import format_number, quoted
from colburn.fit.correlation import Correlation
from colburn.fit.regression import Solution
from colburn.fit.sample import Sample
from colburn.reduce import factors
from colburn.reduce.reduction import Reduced

_MOST_RUNS = 2000  # that are looked at


@dataclass(frozen=True, kw_only=True)
class _Runs:
    """Some runs of a curve. ``others`` are the free variables but Re, and ``known`` the held powers' logarithm."""

    measured: Array
    reynolds: Array
    others: Array
    known: Array
    weights: Array
    offset: float

    def fitted(
        self, *terms: Array, measured: Array | None = None, reynolds: Array | None = None
    ) -> tuple[float, Array]:
        """The weighted sum of squares about a power law with further terms, and their sizes."""
        own = (self.measured if measured is None else measured) - self.offset
        weights = self.weights * own / self.measured  # so that the squares stay those of the measured values
        design = np.vstack([*terms, np.log(self.reynolds if reynolds is None else reynolds), self.others]) * weights
        target = (np.log(own) - self.known) * weights
        if not np.isfinite(design + target).all():
            return np.inf, np.zeros(len(terms))
        sizes = np.linalg.lstsq(design.T, target)[0]
        return float(np.sum((target - sizes @ design) ** 2)), sizes[: len(terms)]


@dataclass(frozen=True)
class _Cause:
    """``squares`` gives the sum of squares that is left with this cause, and with any further terms."""

    text: str
    squares: Callable[..., float]


def _least(function: Callable[[float], float], low: float, high: float) -> float | None:
    """Where a function is least; None if that is at an end of what is plausible."""
    found = minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-5 * (high - low)}).x
    return float(found) if 0.003 < (found - low) / (high - low) < 0.997 else None


def _taken_off(runs: _Runs, per_unit: Array, text: Callable[[float], str]) -> Iterator[_Cause]:
    def squares(size: float, *terms: Array) -> float:
        return runs.fitted(*terms, measured=runs.measured - size * per_unit)[0]

    if size := _least(squares, 0, 0.95 * np.min((runs.measured - runs.offset) / per_unit)):
        yield _Cause(text(size), lambda *terms: squares(size, *terms))


def _zero_of_speed(runs: _Runs, speed: Array, what: str) -> Iterator[_Cause]:
    def squares(zero: float, *terms: Array) -> float:
        return runs.fitted(*terms, reynolds=runs.reynolds * (1 - zero / speed))[0]

    if zero := _least(squares, -speed.min(), 0.8 * speed.min()):
        text = f"a zero error in {what.format(format_number(abs(zero), 2))} too {'high' if zero > 0 else 'low'}"
        yield _Cause(text, lambda *terms: squares(zero, *terms))


def _break(runs: _Runs, abscissa: str) -> Iterator[_Cause]:
    along, distinct = np.log(runs.reynolds), np.log(np.unique(runs.reynolds))
    if len(distinct) < 6:
        return
    place = min(
        np.linspace(distinct[1], distinct[-2], 200)[1:-1], key=lambda x: runs.fitted(np.maximum(along - x, 0))[0]
    )
    border, hinge = format_number(np.exp(place), 2), np.maximum(along - place, 0)
    yield _Cause(
        f"a break at {abscissa} {border} (regimes = [{border}] under [fit])",
        lambda *terms: runs.fitted(hinge, *terms)[0],
    )


def _left_out(runs: _Runs, name: str, values: Array, cure: str) -> Iterator[_Cause]:
    if np.all(values > 0) and np.ptp(term := np.log(values)) > 0.01 and abs(size := runs.fitted(term)[1][0]) < 2:
        text = f"{name}, left out of the law, to the power {format_number(size, 2)} ({cure} under [fit])"
        yield _Cause(text, lambda *terms: runs.fitted(term, *terms)[0])


def _other_columns(reduced: Reduced) -> Iterator[tuple[str, Array]]:
    """The sheet's unused pure numbers that take a few values, as a proportion of the rig does."""
    rows = reduced.readings.rows
    used = {column for one in reduced.readings.inputs.values() for sheet in one.columns for column in sheet}
    for column in rows.tables[0].columns if len(rows.tables) == 1 and len(rows.tables[0]) <= _MOST_RUNS else ():
        values = column.numbers.values[rows.first_line]
        if column not in used and not column.header.unit and 3 * len(np.unique(values)) <= len(values):
            yield f"the column {quoted(column.label)}", values


def _causes(runs: _Runs, picked: Index, fit: Correlation, reduced: Reduced) -> Iterator[_Cause]:
    work = reduced.calculation

    def of_runs(values: Array) -> Array:
        return reduced.of_runs(values)[picked]

    yield from _break(runs, fit.abscissa)
    if fit.mode.prandtl_or_schmidt:
        yield from _taken_off(
            runs, 1.0, lambda x: f"an offset of {format_number(runs.offset + x, 2)} (offset under [fit])"
        )
    if reduced.method.amount:
        step = work.steps.get(reduced.method.amount)
        unit = step.unit if step else {"power": "W"}.get(reduced.method.amount, "kg/s")
        per_unit = runs.measured / np.abs(of_runs(work[reduced.method.amount]))
        yield from _taken_off(
            runs, per_unit, lambda x: f"a constant {fit.mode.name} loss of {format_number(x, 2)} {unit}"
        )
    if "speed" in work:
        yield from _zero_of_speed(runs, of_runs(work["speed"]), "the speed, which reads {} m/s")
    elif fit.abscissa == "Re":
        yield from _zero_of_speed(runs, runs.reynolds, "the speed, by which Re is {}")
    if "n" in fit.fixed and fit.has_n:
        yield from _left_out(
            runs,
            f"a further part of {fit.mode.prandtl_or_schmidt}",
            reduced.values(fit.mode.prandtl_or_schmidt)[picked],
            "n",
        )
    if not fit.built_in and (ratio := factors.of_the_wall(work, "viscosity_ratio")) is not None:
        yield from _left_out(runs, "viscosity_ratio", of_runs(ratio), "factors")
    for name, values in _other_columns(reduced):
        yield from _left_out(runs, name, values[picked], "factors")


def _straightening(runs: _Runs, causes: list[_Cause]) -> list[_Cause]:
    """Those that leave no bend, and not significantly more scatter than the best does."""
    square = np.log(runs.reynolds) ** 2
    dof = max(len(square) - len(runs.others) - 2, 1)
    best = min([runs.fitted(square)[0], *(cause.squares() for cause in causes)])
    allowed = special.fdtri(1, dof, 0.99) * max(best / dof, 1e-8 * np.mean(runs.weights**2))
    return [cause for cause in causes if cause.squares() - min(best, cause.squares(square)) < allowed]


def curvature(bend: float, fit: Correlation, solution: Solution, sample: Sample, reduced: Reduced) -> Finding:
    """``bend`` is the runs' height above the straight line between their ends, as a fraction."""
    some = slice(None, None, 1 + len(sample.runs) // _MOST_RUNS)
    basis, theta = solution.regression.basis[:, some], solution.theta[: len(solution.regression.basis)]
    free = [i for i in solution.free if i != 1 and i < len(basis)]
    held = [i for i in range(2, len(basis)) if i not in free]
    runs = _Runs(
        measured=sample.variables[0].value[some],
        reynolds=sample.variables[1].value[some],
        others=basis[free],
        known=theta[held] @ basis[held],
        weights=(solution.regression.scale / solution.sigma)[some],
        offset=fit.offset,
    )
    causes = [] if sample.series else list(_causes(runs, sample.runs[some], fit, reduced))
    texts = [cause.text for cause in sorted(_straightening(runs, causes), key=lambda cause: cause.squares())]
    line = fit.at(*fit.centre)
    u = float(line.u / line.value)
    is_slight = abs(bend) < u / 2
    message = (
        f"The runs bend away from one power law, by {format_number(abs(bend) * 100, 2)} % in the middle of their range"
    )
    message += f", which is far less than the line's error bar of ±{format_number(200 * u, 2)} %." if is_slight else "."
    if len(texts) > 1:
        message += f" The data cannot tell apart these causes, each of which straightens them: {'; '.join(texts)}."
    elif texts:
        message += f" Only one of the causes tried straightens them: {texts[0]}."
    else:
        message += (
            " No break, offset, constant loss, zero error in the speed or further factor straightens them by itself."
        )
    return Finding("curvature", "note" if is_slight else "warning", message)
