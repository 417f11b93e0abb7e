"""The figures that only one kind of rig has."""

import numpy as np
from matplotlib.axes import Axes

from colburn.base.units import Unit
from colburn.base.us_units import shown_unit
from colburn.physics import fins
from colburn.physics.constants import ZERO_CELSIUS
from colburn.plots import marks, style
from colburn.plots.local_values import coordinate_unit, runs_to_show
from colburn.reduce.factors import key
from colburn.results.record import AnalysisResult, record_of


def wilson(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """The whole resistance against that of the tested side. The line meets the axis at the constant resistance."""
    stages = record_of(result)
    reduced = stages.reduced
    if not any(fit.series for fit in stages.fitted.fits):
        raise ValueError("this result has no Wilson plot")
    conductance, overall = reduced.values("resistance"), reduced.values("UA")
    scale = 1e3 / shown_unit("K/W", stages.units).scale
    unit = "10⁻³ h °F/Btu" if stages.units == "US" else "mK/W"
    names = {curve.fit: curve.name for curve in stages.curves}
    with style.drawing(ax, stages.simulated) as ax:
        for number, fit, _ in marks.drawn_laws(stages):
            runs, colour = fit.members, style.COLOURS[number % len(style.COLOURS)]
            factors = {name: reduced.values(key(name))[runs] for name in fit.factor_ranges}
            nusselt = fit.value(reduced.values("Re")[runs], reduced.values("Pr")[runs], factors)
            x, y = scale / (nusselt * conductance[runs]), scale / overall[runs]
            bars = np.zeros(len(x)), y * fit.run_scatter
            if "other_stream" in fit.series:
                y = y - scale * fit.series["other_stream"].value * (reduced.values("other_stream") / conductance)[runs]
            label = style.users_text(names[fit], f"curve {number + 1}") or "runs"
            style.markers(ax, x, y, bars, number, label, crowded=len(x) > style.CROWD)
            rest, ends = fit.series["resistance"].estimate(), np.array([0, 1.05 * x.max()])
            ax.plot(ends, ends + scale * rest.value, color=colour, linewidth=1)
            spread = scale * np.abs(np.subtract(rest.interval, rest.value))[:, None]
            label = "constant resistance, with its 95 % interval" * (number == 0)
            ax.errorbar(
                0, scale * rest.value, spread, marker="D", color=style.INK, capsize=3, linestyle="", label=label
            )
        less = " less the other film" * ("other_stream" in reduced.calculation.series)
        ax.set(xlabel=f"1/($hA$) of the tested side / ({unit})", ylabel=f"1/($UA$){less} / ({unit})")
        ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
        style.legend(ax)
    return ax


def fin_profile(result: AnalysisResult, ax: Axes | None = None) -> Axes:
    """The temperatures along a fin, with the profile that was fitted to each run."""
    stages = record_of(result)
    reduced, work = stages.reduced, stages.reduced.calculation
    if "fin_parameter" not in work or reduced.scan is None:
        raise ValueError("this campaign is not of a fin")
    runs, distance = runs_to_show(stages), coordinate_unit(stages, "position")
    degrees = shown_unit("K", "US", "temperature") if stages.units == "US" else Unit("°C", offset=ZERO_CELSIUS)
    measured = np.broadcast_to(work.inputs["surface_temperature"], len(reduced.scan.position))
    with style.drawing(ax, stages.simulated) as ax:
        for series, run in enumerate(runs):
            rows = stages.readings.rows.members[run]
            label = "run " + style.users_text(reduced.names[run], str(run + 1), 20)
            x, y = distance.from_si(reduced.scan.position[rows]), degrees.from_si(measured[rows])
            style.markers(ax, x, y, None, series, label, crowded=False)
            m, length, tip, base, stream = (
                reduced.of_runs(work.get(name, 0.0))[run]
                for name in ("fin_parameter", "length", "tip_ratio", "base_excess", "fluid_temperature")
            )
            along = np.linspace(0, length, 80)
            fitted = stream + base * fins.excess_ratio(m, along, length, tip)
            colour = style.COLOURS[series % len(style.COLOURS)]
            ax.plot(distance.from_si(along), degrees.from_si(fitted), color=colour, linewidth=1)
        ax.set(xlabel=f"distance from the base / {distance.text}", ylabel=f"temperature / {degrees.text}")
        style.legend(ax)
    return ax
