"""Draw runs, correlation lines and their bands against the Reynolds number, or the Rayleigh number."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from colburn.base.arrays import Array, Mask
from colburn.base.wording import format_number
from colburn.fit.correlation import Correlation, mean_prandtl_or_schmidt
from colburn.fit.fitted_correlation import Fit
from colburn.physics.transfer_modes import TransferMode
from colburn.plots import style
from colburn.results.priority import curves_by_priority
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Source, Uncertain

MAX_NAMED_CURVES = 12  # up to this number, a plot names every curve
PRIORITY_CURVE_COUNT = 4  # of more curves, it names only this many: those that most need checking

_OTHER_CURVES_STYLE = {"color": "#a0a0a0", "marker": "o", "markersize": 2, "zorder": 1.2}
_NOT_FITTED_STYLE = {"markerfacecolor": "white", "color": style.GREY}
_EXCLUDED_STYLE = {"marker": "x", "color": style.GREY}
_SMALL_SERIES = 20  # runs; such a series keeps its normal markers in a crowded plot
_MAX_BAND_FACTOR = 10  # a band is cut off at this multiple or fraction of its line
_MIN_LOG_RANGE_FOR_TREND = 0.05  # in ln Re; over a smaller range the scatter is taken as constant
_NOTABLE_LOG_ADJUSTMENT = 0.015  # in ln Pr or ln Sc; a smaller adjustment is not mentioned in the axis label


@dataclass(frozen=True)
class _Series:
    """Runs with the same marker and legend entry. A series with a ``special_style`` has no error bars."""

    runs: Mask
    style_index: int
    label: str
    special_style: dict[str, Any] = field(default_factory=dict)


def _named_curves(record: AnalysisRecord) -> list[int]:
    """Return the indices of the curves that a plot shows by name."""
    if len(record.curves) <= MAX_NAMED_CURVES:
        return list(range(len(record.curves)))
    return curves_by_priority(record, PRIORITY_CURVE_COUNT)


def _fitted_series(record: AnalysisRecord, label: str, series: int | None) -> list[_Series]:
    """Divide the fitted runs by curve, or else by sheet. If ``series`` is given, they all have that one style."""
    fitted = record.runs.in_fit
    if not fitted.any():
        fitted = record.runs.included
    if series is not None:
        return [_Series(fitted, series, label)]
    if record.is_divided:
        return _series_by_curve(record, fitted)
    if 1 < len(record.readings.sheets) <= len(style.MARKERS):
        return _series_by_sheet(record, fitted)
    return [_Series(fitted, 0, label)]


def _series_by_curve(record: AnalysisRecord, fitted: Mask) -> list[_Series]:
    all_series = []
    other_runs = fitted.copy()
    for style_index, curve_index in enumerate(_named_curves(record)):
        curve = record.curves[curve_index]
        other_runs[curve.run_indices] = False
        runs = fitted & np.isin(np.arange(len(fitted)), curve.run_indices)
        all_series.append(_Series(runs, style_index, style.user_text_label(curve.name, f"curve {curve_index + 1}")))
    all_series.append(_Series(other_runs, 0, "the other curves", _OTHER_CURVES_STYLE))
    return all_series


def _series_by_sheet(record: AnalysisRecord, fitted: Mask) -> list[_Series]:
    all_series = []
    for index, sheet in enumerate(record.readings.sheets):
        label = style.user_text_label(sheet.short_name, f"sheet {index + 1}")
        all_series.append(_Series(fitted & (record.sheet_of_run == index), index, label))
    return all_series


def _unfitted_series(record: AnalysisRecord, fitted_series: list[_Series], style_index: int) -> list[_Series]:
    """Return the runs that are not in the fit, and the excluded runs. Only the first quantity has legend entries."""
    included = record.runs.included
    not_fitted = included & ~np.any([series.runs for series in fitted_series], axis=0)
    not_fitted_label = excluded_label = ""
    if style_index == 0:
        not_fitted_label, excluded_label = "not in the fit", "excluded"
    return [
        _Series(not_fitted, style_index, not_fitted_label, _NOT_FITTED_STYLE),
        _Series(~included, 0, excluded_label, _EXCLUDED_STYLE),
    ]


def draw_runs(
    ax: Axes,
    record: AnalysisRecord,
    y: Array,
    u_y: Array,
    label: str,
    *,
    only_fitted: bool = False,
    series: int | None = None,
) -> None:
    """Draw a marker for each run. Runs that are not in the fit are hollow, and excluded runs are crosses.

    ``series`` chooses one marker and colour for all runs, in a plot with several quantities.
    """
    if record.abscissa not in record.runs.measured:
        raise ValueError("these runs have no Reynolds number to plot against")
    reynolds = record.runs.measured[record.abscissa]
    x, u_x, y, u_y = np.broadcast_arrays(record.runs.values(record.abscissa), reynolds.u, y, u_y)
    plottable = record.runs.valid & (x > 0) & np.isfinite(y)
    groups = _fitted_series(record, label, series)
    if not only_fitted:
        groups += _unfitted_series(record, groups, series or 0)
    for group in groups:
        runs = style.subsample(np.flatnonzero(group.runs & plottable))
        if len(runs) == 0:
            continue
        uncertainties = None
        if not group.special_style:
            uncertainties = u_x[runs], u_y[runs]
        crowded = plottable.sum() > style.MAX_UNCROWDED_POINTS and len(runs) > _SMALL_SERIES
        style.draw_markers(
            ax, x[runs], y[runs], uncertainties, group.style_index, group.label, crowded=crowded, **group.special_style
        )


def draw_hollow_runs(ax: Axes, record: AnalysisRecord, y: Array, label: str) -> None:
    """Draw a second quantity of the same runs, with hollow markers in each curve's own shape and colour."""
    x, y = np.broadcast_arrays(record.runs.values(record.abscissa), y)
    crowded = len(x) > style.MAX_UNCROWDED_POINTS
    for group in _fitted_series(record, label, None):
        runs = style.subsample(np.flatnonzero(group.runs & np.isfinite(y)))
        hollow_style = group.special_style | {"markerfacecolor": "none", "markersize": 6}
        style.draw_markers(ax, x[runs], y[runs], None, group.style_index, label, crowded=crowded, **hollow_style)
        label = ""  # one legend entry is enough


def reynolds_grid(correlation: Correlation) -> Array:
    """Return the Reynolds numbers at which a correlation is drawn. A very short range is widened to be visible."""
    low, high = correlation.reynolds_range
    if high > 1.05 * low:
        return np.geomspace(low, high, 60)
    return np.geomspace(low / 1.02, high * 1.02, 5)


def _correlations(
    record: AnalysisRecord, curve_indices: Iterable[int], transferred: bool
) -> Iterator[tuple[int, Fit, Correlation]]:
    """Yield, for each of these curves that has a correlation, its position among them, its fit and that correlation.

    The correlation is the transferred one, or else the fit itself.
    """
    for position, index in enumerate(curve_indices):
        curve = record.curves[index]
        correlation = curve.transfer if transferred else curve.fit
        if curve.fit and correlation:
            yield position, curve.fit, correlation


def _all_correlations(record: AnalysisRecord, transferred: bool) -> Iterator[tuple[int, Fit, Correlation]]:
    return _correlations(record, range(len(record.curves)), transferred)


def shown_correlations(record: AnalysisRecord, *, transferred: bool = False) -> Iterator[tuple[int, Fit, Correlation]]:
    """Yield the style index, the fit, and the fitted or transferred correlation of each curve that a plot names."""
    return _correlations(record, _named_curves(record), transferred)


def common_prandtl_or_schmidt(record: AnalysisRecord, *, transferred: bool) -> float:
    """Return the Pr or Sc to which a plot adjusts all its runs: the geometric mean over the curves."""
    if not record.fits:
        return 1.0
    return mean_prandtl_or_schmidt(correlation for _, _, correlation in _all_correlations(record, transferred))


def draw_correlations(
    ax: Axes, record: AnalysisRecord, label: str, *, transferred: bool = False, as_deviation: bool = False
) -> None:
    """Draw each correlation with its 95 % confidence band, and a single one also with its 95 % prediction band.

    With ``as_deviation``, everything is drawn as a percentage deviation from the correlation.
    """
    prandtl_or_schmidt = common_prandtl_or_schmidt(record, transferred=transferred)
    is_single = not record.is_divided

    def to_axis(values: Array, line: Uncertain) -> Array:
        if as_deviation:
            return 100 * (values / line.value - 1)
        return values

    band_label = "95 % confidence band"
    for style_index, fit, correlation in shown_correlations(record, transferred=transferred):
        reynolds = reynolds_grid(correlation)
        line = correlation.value_with_uncertainty(reynolds, prandtl_or_schmidt)
        line_style: dict[str, Any]
        band_style: dict[str, Any]
        if is_single:
            line_style, band_style = {"color": style.BLACK, "label": label}, {"color": style.BAND_COLOUR}
        else:
            colour = style.series_colour(style_index)
            line_style, band_style = {"color": colour, "label": ""}, {"color": colour, "alpha": 0.18}
        ax.plot(reynolds, to_axis(line.value, line), zorder=2, **line_style)
        low, high = to_axis(_band_limits(line), line)
        ax.fill_between(reynolds, low, high, linewidth=0, label=band_label, zorder=1, **band_style)
        band_label = ""  # one legend entry is enough
        if is_single and not fit.series_resistances:
            low, high = to_axis(_band_limits(_with_run_scatter(line, reynolds, record, fit)), line)
            ax.plot(reynolds, low, ":", color=style.GREY, linewidth=1, label="95 % prediction band", zorder=2)
            ax.plot(reynolds, high, ":", color=style.GREY, linewidth=1, label="", zorder=2)


def _band_limits(line: Uncertain) -> Array:
    """Return the lower and the upper limit of the line's 95 % interval, as two rows."""
    interval = line.estimate(positive=True).interval
    return np.clip(interval, line.value / _MAX_BAND_FACTOR, line.value * _MAX_BAND_FACTOR)


def _with_run_scatter(line: Uncertain, reynolds: Array, record: AnalysisRecord, fit: Fit) -> Uncertain:
    """Add the random error of one new run to the line. Its relative size is fitted as a power of Re."""
    log_reynolds = np.log(record.runs.values(fit.abscissa)[fit.run_indices])
    log_scatter = np.log(fit.run_scatter)
    trend = np.array([log_scatter.mean()])
    if np.ptp(log_reynolds) > _MIN_LOG_RANGE_FOR_TREND:
        trend = np.polyfit(log_reynolds, log_scatter, 1)
    relative_scatter = np.exp(np.polyval(trend, np.log(reynolds)))
    new_run = Source("a new run", "random", dof=fit.dof, sample_name=fit.scatter_name)
    return Uncertain(line.value, {**line.components, new_run: line.value * relative_scatter})


def plotted_multiple(mode: TransferMode) -> float:
    """Return 1 for Nu and Sh, and 1/2 for Cf, which is plotted as Cf/2."""
    if mode.prandtl_or_schmidt:
        return 1.0
    return 0.5


def adjusted_runs(record: AnalysisRecord, *, transferred: bool) -> tuple[Array, Array, str]:
    """Return the runs' Nu, Sh or Cf/2, their standard uncertainties, and the axis label.

    Each run is moved along its correlation to one Pr or Sc and to the middle of each factor's range, so that all runs
    of a curve can be compared with one line.
    """
    mode = record.mode
    if transferred:
        mode = record.analogy.mode
    quantity = record.runs.results[mode.number]
    common = common_prandtl_or_schmidt(record, transferred=transferred)
    adjustment = np.ones(len(record.runs.names))
    conditions = []
    for _, fit, correlation in _all_correlations(record, transferred):
        reynolds = record.runs.values(correlation.abscissa)[fit.run_indices]
        prandtl_or_schmidt: Array = 1.0
        if mode.prandtl_or_schmidt:
            prandtl_or_schmidt = record.runs.values(mode.prandtl_or_schmidt)[fit.run_indices]
        varied_factors = [name for name, (low, high) in correlation.factor_ranges.items() if high > low]
        factors = {name: record.runs.factors[name][fit.run_indices] for name in varied_factors}
        at_run_conditions = correlation.value(reynolds, prandtl_or_schmidt, factors)
        adjustment[fit.run_indices] = correlation.value(reynolds, common) / at_run_conditions
        if correlation.has_n and np.max(np.abs(np.log(prandtl_or_schmidt / common))) > _NOTABLE_LOG_ADJUSTMENT:
            conditions.append(f"{mode.prandtl_or_schmidt} = {format_number(common)}")
        if factors:
            conditions.append("mid-range factors")
    label = style.result_label(mode.fitted_number)
    if conditions:
        label += ", at " + " and ".join(dict.fromkeys(conditions))
    multiple = plotted_multiple(mode)
    return quantity.value * adjustment * multiple, quantity.u * adjustment * multiple, label
