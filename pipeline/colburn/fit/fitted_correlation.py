"""A fitted correlation: from the solution of one or several curves to parameters with their error sources."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from colburn.base.arrays import Array, Index
from colburn.campaign.keys import FitSection
from colburn.fit.correlation import Correlation
from colburn.fit.solver import NoFit, Solved
from colburn.reduce.factors import key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Draw, Origin, Source, Uncertain

_IMPLAUSIBLY_SMALL = 0.01  # the chance below which the scatter is not believed, and the stated errors are used
_PARTS = 1000  # sources of one name that are set aside for each curve


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Correlation):
    """A fitted correlation. ``members`` are its runs, and ``deviations`` are their measured/fitted - 1.

    ``run_scatter`` is the relative standard deviation of each about the line, with ``dof`` degrees of freedom.
    ``scatter_ratio`` is the scatter over what the stated random errors predict, if there are any.
    """

    members: Index
    deviations: Array
    run_scatter: Array
    dof: float
    scatter_ratio: float | None
    residuals: str
    sample: str  # that of the sources which its scatter gives
    series: Mapping[str, Uncertain]  # the size of each resistance in series with it

    @property
    def runs(self) -> int:
        return len(self.deviations)

    @property
    def mean_deviation(self) -> float:
        return float(np.mean(np.abs(self.deviations)))

    @property
    def largest_deviation(self) -> float:
        return float(np.max(np.abs(self.deviations)))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "runs": self.runs,
            "residuals": self.residuals,
            "deviation": {"mean": self.mean_deviation, "largest": self.largest_deviation},
            "scatter_over_stated": self.scatter_ratio,
        }

    def __repr__(self) -> str:
        return f"Fit({self.number}, C={self.C}, m={self.m}, n={self.n}, runs={self.runs})"


@dataclass(frozen=True, kw_only=True)
class _Scatter:
    """``scale`` is in units of the stated errors, if the runs are weighted by those."""

    scale: float
    dof: float
    ratio: float | None
    sample: str


def _scatter(curves: Sequence[Solved], name: str) -> _Scatter:
    """Pooled over curves that are solved together. What is stated for each sheet is carried through by name, so it
    must not count again here."""
    squares, dof = 0.0, -len(curves[0].common)
    for curve in curves:
        stated = curve.sample.effects_of("systematic")
        by_sheet = [curve.solution.moved(effects) for source, effects in stated.items() if source.scope == "sheet"]
        own, own_dof = curve.solution.scatter_without(by_sheet)
        squares, dof = squares + own**2 * own_dof, dof + own_dof
    if dof < 1:
        raise NoFit("there are too few runs for an error bar on what is common.")
    scale, weighted = (squares / dof) ** 0.5, curves[0].solution.weighted
    if weighted and special.chdtr(dof, squares) < _IMPLAUSIBLY_SMALL:
        return _Scatter(scale=1.0, dof=np.inf, ratio=scale, sample=name)
    return _Scatter(scale=scale, dof=dof, ratio=scale if weighted else None, sample=name)


def _random_moves(curve: Solved, scatter: _Scatter) -> dict[str, Array]:
    """Each run's scatter, shared among the stated random errors as far as they can account for it."""
    solution, scale = curve.solution, scatter.scale
    moves = {"scatter": solution.sigma * (np.sqrt(max(scale**2 - 1, 0)) if solution.weighted else scale)}
    for source, effect in curve.sample.effects_of("random").items() if solution.weighted else ():
        move = solution.stated_move(effect) * min(scale, 1)
        moves[source.name] = np.hypot(moves[source.name], move) if source.name in moves else move
    return moves


def _covariance(response: Array, move: Array) -> Array:
    return (response * move) @ (response * move).T


def _as_sources(covariances: Mapping[str, Array], scatter: _Scatter, first_part: int) -> dict[Source, Array]:
    """Each covariance as independent errors along its principal axes."""
    parts = {}
    for name, covariance in covariances.items():
        moved = np.flatnonzero(np.diag(covariance) > 0)
        variances, directions = np.linalg.eigh(covariance[np.ix_(moved, moved)])
        for part in np.flatnonzero(variances > 0).tolist():
            origin: Origin = "scatter" if name == "scatter" else "input"
            source = Source(
                name, "random", origin=origin, part=first_part + part, dof=scatter.dof, sample=scatter.sample
            )
            parts[source] = np.zeros(len(covariance))
            parts[source][moved] = directions[:, part] * np.sqrt(variances[part])
    return parts


def _errors_of_common(curves: Sequence[Solved], scatter: _Scatter) -> dict[Source, Array]:
    moves: defaultdict[Source, Array] = defaultdict(float)
    covariances: defaultdict[str, Array] = defaultdict(float)
    for curve in curves:
        for source, effects in curve.sample.effects_of("systematic").items():
            moves[source] += curve.shared @ curve.solution.moved(effects)
        for name, move in _random_moves(curve, scatter).items():
            covariances[name] += _covariance(curve.shared, move)
    return {**moves, **_as_sources(covariances, scatter, _PARTS * len(curves))}


def assemble(curves: Sequence[Solved], reduced: Reduced, options: FitSection, name: str) -> list[Fit]:
    """The fits of curves that were solved together. ``name`` tells their scatter from that of any others."""
    scatter = _scatter(curves, name)
    of_common = _errors_of_common(curves, scatter) if curves[0].common else {}
    fits = []
    for number, curve in enumerate(curves):
        solution = curve.solution
        stated = curve.sample.effects_of("systematic")
        moves = {source: solution.response @ solution.moved(effects) for source, effects in stated.items()}
        own = {name: _covariance(solution.response, move) for name, move in _random_moves(curve, scatter).items()}
        moves |= _as_sources(own, scatter, _PARTS * number)
        moves |= {source: moves.get(source, 0.0) + curve.following @ move for source, move in of_common.items()}
        theta = Uncertain(solution.theta, moves, None if curve.common else partial(_refit, curve, scatter, options))
        fits.append(_fit(curve, theta, scatter, reduced, options))
    return fits


def _refit(curve: Solved, scatter: _Scatter, options: FitSection, draw: Draw) -> Array:
    """θ in one Monte Carlo trial."""
    solution, sample = curve.solution, curve.sample
    drawn = min(scatter.scale, 1) if solution.weighted else 0.0
    twin = draw.with_random_scaled(drawn)
    other = sample.regression(options, [twin.of(variable) for variable in sample.variables])
    noise = solution.sigma * np.sqrt(scatter.scale**2 - drawn**2) * draw.rng.standard_normal(len(sample.runs))
    return solution.refit(other, noise)


def _fit(curve: Solved, theta: Uncertain, scatter: _Scatter, reduced: Reduced, options: FitSection) -> Fit:
    solution, sample = curve.solution, curve.sample
    names, centre = ["m", "n", *map(key, sample.factors)], sample.centre
    held = frozenset(name for i, name in enumerate(names, start=1) if i not in (*solution.free, *curve.common))
    parameters = {"ln_C": theta.mapped(lambda x: x[0] - x[1 : 1 + len(centre)] @ centre)}
    for i, name in enumerate(names, start=1):
        parameters[name] = Uncertain(solution.theta[i]) if name in held else theta.at(i)
    shared = {source: np.mean(e[2]) for source, e in sample.effects_of("systematic").items() if np.ndim(e[2])}
    parameters["ln_ratio"] = Uncertain(centre[1], shared)
    measured = sample.variables[0].value
    fitted = measured - solution.residuals if solution.regression.absolute else measured / np.exp(solution.residuals)
    ranges = [(float(np.min(variable.value)), float(np.max(variable.value))) for variable in sample.variables[1:]]
    sizes = zip(sample.series, range(1 + len(names), len(solution.theta)), sample.series_scales, strict=True)
    return Fit(
        mode=sample.mode,
        parameters=parameters,
        fixed=held,
        offset=options.offset,
        reynolds_range=ranges[0],
        prandtl_or_schmidt_range=ranges[1],
        factor_ranges=dict(zip(sample.factors, ranges[2:], strict=False)),
        built_in=reduced.calculation.rig.built_in.intersection(sample.factors),
        abscissa=reduced.abscissa,
        outer=None,
        members=sample.runs,
        deviations=measured / fitted - 1,
        run_scatter=scatter.scale * solution.sigma / (fitted if solution.regression.absolute else 1),
        dof=scatter.dof,
        scatter_ratio=scatter.ratio,
        residuals=options.residuals,
        sample=scatter.sample,
        series={name: derive(np.divide, theta.at(i), scale) for name, i, scale in sizes},
    )
