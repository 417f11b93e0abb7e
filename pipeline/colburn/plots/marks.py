"""Runs, lines and bands on axes of Re."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from colburn.base.arrays import Array, Mask
from colburn.base.wording import format_number
from colburn.fit.correlation import Correlation
from colburn.fit.fitted_correlation import Fit
from colburn.ingest.run_names import sheet_name
from colburn.plots import style
from colburn.reduce.factors import key
from colburn.results.priority import curves_by_priority
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Source, Uncertain

MOST_CURVES, WORST_CURVES = 12, 4  # beyond the first number, a figure tells only the second apart


@dataclass(frozen=True)
class _Series:
    runs: Mask
    number: int
    label: str
    look: dict[str, Any] = field(default_factory=dict)


def _told_apart(stages: AnalysisRecord) -> list[int]:
    """The numbers of the curves that a figure shows by name."""
    count = len(stages.curves)
    return list(range(count)) if count <= MOST_CURVES else curves_by_priority(stages, WORST_CURVES)


def _fitted_series(stages: AnalysisRecord, label: str, series: int | None) -> Iterator[_Series]:
    """One for each curve, or else for each sheet."""
    rows, fitted = stages.readings.rows, stages.in_fit if stages.in_fit.any() else stages.reduced.included
    if series is None and stages.fitted.divided:
        others = fitted.copy()
        for place, number in enumerate(_told_apart(stages)):
            curve = stages.fitted.curves[number]
            others[curve.runs] = False
            own = fitted & np.isin(np.arange(len(fitted)), curve.runs)
            yield _Series(own, place, style.users_text(curve.name, f"curve {number + 1}"))
        yield _Series(
            others, 0, "the other curves", {"color": "#a0a0a0", "marker": "o", "markersize": 2, "zorder": 1.2}
        )
    elif series is None and 1 < len(rows.tables) <= len(style.MARKERS):
        for i, table in enumerate(rows.tables):
            yield _Series(
                fitted & (stages.reduced.sheets == i), i, style.users_text(sheet_name(table), f"sheet {i + 1}")
            )
    else:
        yield _Series(fitted, series or 0, label)


def runs(
    ax: Axes,
    stages: AnalysisRecord,
    y: Array,
    u: Array,
    label: str,
    *,
    only_fitted: bool = False,
    series: int | None = None,
) -> None:
    """Runs outside the fit are hollow, and excluded ones are crosses."""
    reduced = stages.reduced
    if reduced.abscissa not in reduced.runs:
        raise ValueError("these runs have no Reynolds number to plot against")
    x, u_x, y, u = np.broadcast_arrays(reduced.values(reduced.abscissa), reduced.runs[reduced.abscissa].u, y, u)
    shown, groups = reduced.valid & (x > 0) & np.isfinite(y), list(_fitted_series(stages, label, series))
    if not only_fitted:
        outside = reduced.included & ~np.any([group.runs for group in groups], axis=0)
        hollow, crossed = {"markerfacecolor": "white", "color": style.GREY}, {"marker": "x", "color": style.GREY}
        groups.append(_Series(outside, series or 0, "" if series else "not in the fit", hollow))
        groups.append(_Series(~reduced.included, 0, "" if series else "excluded", crossed))
    for group in groups:
        if len(picked := style.thinned(np.flatnonzero(group.runs & shown))):
            bars = None if group.look else (u_x[picked], u[picked])
            crowded = shown.sum() > style.CROWD and len(picked) > 20
            style.markers(ax, x[picked], y[picked], bars, group.number, group.label, crowded=crowded, **group.look)


def hollow_runs(ax: Axes, stages: AnalysisRecord, y: Array, label: str) -> None:
    """A second quantity of the same runs, in hollow markers of each curve's own shape and colour."""
    x, y = np.broadcast_arrays(stages.reduced.values(stages.reduced.abscissa), y)
    for place, group in enumerate(_fitted_series(stages, label, None)):
        picked = style.thinned(np.flatnonzero(group.runs & np.isfinite(y)))
        look, crowded = group.look | {"markerfacecolor": "none", "markersize": 6}, len(x) > style.CROWD
        style.markers(ax, x[picked], y[picked], None, group.number, label * (place == 0), crowded=crowded, **look)


def grid(law: Correlation) -> Array:
    low, high = law.reynolds_range
    return np.geomspace(low, high, 60) if high > 1.05 * low else np.geomspace(low / 1.02, high * 1.02, 5)


def laws(stages: AnalysisRecord, carried: bool = False) -> Iterator[tuple[int, Fit, Correlation]]:
    """Each curve's number and fit, with that fit or its counterpart."""
    for number, curve in enumerate(stages.curves):
        if curve.fit and (law := curve.transfer if carried else curve.fit):
            yield number, curve.fit, law


def drawn_laws(stages: AnalysisRecord, carried: bool = False) -> Iterator[tuple[int, Fit, Correlation]]:
    """The same of the curves that are told apart, each with the number of its colour."""
    for place, number in enumerate(_told_apart(stages)):
        curve = stages.curves[number]
        if curve.fit and (law := curve.transfer if carried else curve.fit):
            yield place, curve.fit, law


def usual_ratio(stages: AnalysisRecord, carried: bool) -> float:
    """The Pr or Sc to which a figure refers all its runs."""
    return float(np.exp(np.mean([np.log(law.centre[1]) for _, _, law in laws(stages, carried)])))


def lines(
    ax: Axes, stages: AnalysisRecord, shown: Callable[[Array, Array], Array], label: str, carried: bool = False
) -> None:
    """Each law with its 95 % confidence band; a lone one also with the band in which 95 % of new runs would lie."""
    is_alone, ratio = not stages.fitted.divided, usual_ratio(stages, carried) if stages.fitted.fits else 1.0
    for place, (number, fit, law) in enumerate(drawn_laws(stages, carried)):
        x, colour = grid(law), style.COLOURS[number % len(style.COLOURS)]
        line = law.at(x, ratio)
        ax.plot(
            x, shown(line.value, line.value), color=style.INK if is_alone else colour, label=label * is_alone, zorder=2
        )
        low, high = (shown(edge, line.value) for edge in _edges(line))
        look: dict[str, Any] = {"color": style.BAND} if is_alone else {"color": colour, "alpha": 0.18}
        ax.fill_between(x, low, high, linewidth=0, label="95 % confidence band" * (place == 0), zorder=1, **look)
        for edge, name in (
            zip(_edges(_with_new_run(line, x, stages, fit)), ("95 % prediction band", ""), strict=True)
            if is_alone and not fit.series
            else ()
        ):
            ax.plot(x, shown(edge, line.value), ":", color=style.GREY, linewidth=1, label=name, zorder=2)


def _edges(line: Uncertain) -> Array:
    return np.clip(line.estimate(positive=True).interval, line.value / 10, line.value * 10)


def _with_new_run(line: Uncertain, x: Array, stages: AnalysisRecord, fit: Fit) -> Uncertain:
    along, scatter = np.log(stages.reduced.values(fit.abscissa)[fit.members]), np.log(fit.run_scatter)
    trend = np.polyfit(along, scatter, 1) if np.ptp(along) > 0.05 else [scatter.mean()]
    new_run = Source("a new run", "random", dof=fit.dof, sample=fit.sample)
    return Uncertain(line.value, {**line.effects, new_run: line.value * np.exp(np.polyval(trend, np.log(x)))})


def referred(stages: AnalysisRecord, carried: bool) -> tuple[Array, Array, str]:
    """The runs' values, moved along their law to one Pr or Sc and to the middle of each factor; and the axis label."""
    side = stages.transferred.target.mode if carried else stages.reduced.mode
    results, count = stages.transferred.runs, len(stages.reduced.names)
    quantity, shift = results[side.number], np.ones(count)
    told: dict[str, float] = {}
    usual = usual_ratio(stages, carried) if stages.fitted.fits else 1.0
    for _, fit, law in laws(stages, carried):

        def own(name: str, fit: Fit = fit) -> Array:
            return np.broadcast_to(results[name].value, count)[fit.members]

        reynolds, ratio = own(law.abscissa), own(side.prandtl_or_schmidt) if side.prandtl_or_schmidt else 1.0
        factors = {name: own(key(name)) for name, (low, high) in law.factor_ranges.items() if high > low}
        shift[fit.members] = law.value(reynolds, usual) / law.value(reynolds, ratio, factors)
        told |= {side.prandtl_or_schmidt: usual} if law.has_n and np.max(np.abs(np.log(ratio / usual))) > 0.015 else {}
        told |= {"mid-range factors": 0.0} if factors else {}
    label = side.fitted_number
    if told:
        label += ", at " + " and ".join(
            f"{name} = {format_number(value)}" if value else name for name, value in told.items()
        )
    half = 1.0 if side.prandtl_or_schmidt else 0.5
    return quantity.value * shift * half, quantity.u * shift * half, label
