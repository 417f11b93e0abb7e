"""What was found: the runs, the fit, the reference and the transfer."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.base.us_units import shown_unit
from colburn.base.wording import format_count, format_number, format_range, join_words
from colburn.fit.fitted_correlation import Fit
from colburn.physics.analogies import ANALOGIES, PRANDTL_RANGE, SCHMIDT_RANGE
from colburn.physics.boundary_layers import boundary_layer
from colburn.physics.transfer_modes import HEAT, MOMENTUM
from colburn.plots.local_values import RUNS_NAMED
from colburn.plots.marks import MOST_CURVES
from colburn.reduce.scans import Scan
from colburn.report import correlation_blocks, rigs, rounding
from colburn.report.blocks import LONGEST_TABLE, SOME_RUNS, estimate_cells
from colburn.report.document import Block, Cell, Figure, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.figures import Figures
from colburn.report.run_tables import run_table
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of


def results(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    side, scan = stages.reduced.mode, stages.reduced.scan
    yield Heading("Results")
    names = [
        *stages.method.results,
        stages.reduced.abscissa,
        side.prandtl_or_schmidt,
        side.coefficient,
        side.number,
        side.j,
        *(["Cf"] if side.prandtl_or_schmidt and "Cf" in stages.reduced.runs else []),
    ]
    deviations = {"deviation_from_fit": "From the\nfit", "deviation_from_reference": "From the\nreference"}
    yield from run_table(result, names, deviations, "Each run, with its standard uncertainty where there is one.")
    if stages.has_reynolds and not stages.rig.shape.buoyant:
        beside = ", beside the measured Cf/2" if side.prandtl_or_schmidt and "Cf" in stages.reduced.runs else ""
        yield figures.add(
            "j-factor",
            f"Colburn's j factor{beside}. Bars, where drawn, are ±2 standard uncertainties.",
            partial(plots.j_factor, result),
        )
    if scan and not scan.local:
        yield from rigs.fin(result, figures)
    elif scan and (drawn := list(_local_figures(result, scan, figures))):
        yield Heading("Local values", 2)
        yield Paragraph(f"For their course over the surface, see {figures.cited(drawn)}. Every point is in local.csv.")
        yield from drawn


def _local_figures(result: AnalysisResult, scan: Scan, figures: Figures) -> Iterator[Figure]:
    stages, columns = record_of(result), [] if result.local is None else list(result.local)
    side, transferred = stages.reduced.mode, stages.transferred.target.mode.coefficient
    number = f"{side.number}_x" if f"{side.number}_x" in columns else side.number
    across = "" if scan.span is None else ", averaged across the span"
    some = SOME_RUNS if stages.reduced.included.sum() > RUNS_NAMED else ""
    for name in (name for name in (side.coefficient, number, transferred) if name in columns):
        what = f"{'Transferred local' if name == transferred else 'Local'} {name}"
        if scan.span is not None:
            caption = f"{what} in run {stages.reduced.names[stages.typical_run]}."
            yield figures.add(f"map-{name}", caption, partial(plots.local_map, result, quantity=name))
        if scan.span is None or name == number:
            caption = f"{what} against {scan.coordinate}{across}.{some}"
            yield figures.add(f"profile-{name}", caption, partial(plots.local_profile, result, quantity=name))


def _how_fitted(law: Fit) -> str:
    of = "the logarithm of measured over fitted" if law.residuals == "log" else "measured less fitted"
    if law.scatter_ratio is None:
        weights = "All runs have the same weight, and their scatter gives the random part of the uncertainty"
    else:
        scale = "that is implausibly small, so the stated errors give" if np.isinf(law.dof) else "the scatter gives"
        weights = (
            f"The stated random errors, in {law.abscissa} as well as in {law.number}, set the weights. The scatter is "
            f"{rounding.number(law.scatter_ratio, 2)} times what they predict, and {scale} the random part of the "
            "uncertainty"
        )
    dof = "" if np.isinf(law.dof) else f", with {format_count(int(law.dof), 'degree')} of freedom"
    text = (
        f"The fit is by least squares on {of}. {weights}{dof}. The runs deviate from it by "
        f"{rounding.percent(law.mean_deviation)} on average, and by {rounding.percent(law.largest_deviation)} at most."
    )
    if "m" not in law.fixed:
        covariance = law.covariance
        r = f"{covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]):.4f}".replace("-", "−")
        text += f" The correlation coefficient of ln C and m is {r}."
    return text


def _curves(stages: AnalysisRecord) -> Iterator[Block]:
    common = stages.file.campaign.fit.common
    shared = f"They share {join_words(common)}, and their scatter is pooled." if common else "Each has its own scatter."
    yield Paragraph(f"The curves are fitted by least squares. {shared}")
    curves, rest = correlation_blocks.curves_to_list(stages, LONGEST_TABLE, MOST_CURVES)
    rows = [
        [
            Verbatim(curve.name),
            str(fit.runs),
            *(estimate_cells(estimate)[1] for estimate in (fit.C, fit.m) if estimate),
            rounding.percent(fit.mean_deviation),
            rounding.percent(fit.largest_deviation),
        ]
        for curve in curves
        if (fit := curve.fit)
    ]
    caption = f"The 95 % intervals of each curve's parameters, and how far its runs lie from it.{rest}"
    yield Table(["Curve", "Runs", Math("C"), Math("m"), "Mean deviation", "Largest"], rows, "lrrrrr", caption)


def fit(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    if stages.fitted.fits:
        yield Heading("Fit")
        yield from rigs.wilson(result, figures)
        yield from [Paragraph(_how_fitted(stages.fit))] if stages.fit else _curves(stages)
        yield Paragraph(
            "Systematic errors are carried through the fit one by one. Intervals use Student's t at the effective "
            "degrees of freedom."
        )
        caption = "Deviations from the fit. Vertical bars, where drawn, are ±2 standard deviations of the scatter."
        yield figures.add("residuals", caption, partial(plots.residuals, result))
    yield from correlation_blocks.baseline(result, figures)
    if reference := stages.reference:
        covered, whose = stages.reduced.included & np.isfinite(reference.deviations), ""
        if stages.baseline and (plain := covered & stages.baseline.plain).any() and (plain != covered).any():
            covered, whose = plain, " of the baseline"
        deviations = reference.deviations[covered]
        ranges = join_words(
            [
                f"{stages.reduced.abscissa} "
                + (
                    f"up to {rounding.number(one.reynolds[1], 2)}"
                    if one.reynolds[0] < 1e-3
                    else format_range(*one.reynolds)
                )
                for one in reference.choice.references
            ]
        )
        scatter = join_words(list(dict.fromkeys(f"{one.scatter * 100:.0f} %" for one in reference.choice.references)))
        low, mean, high = (
            rounding.percent(x, signed=True) for x in (deviations.min(), deviations.mean(), deviations.max())
        )
        yield Heading("Comparison with the reference")
        yield Paragraph(
            f"The reference is {reference.title}, for {ranges}. It covers "
            f"{format_count(len(deviations), 'run')}{whose}. "
            f"The deviation from it is {mean} on average ({low} to {high}). Sound experiments are taken to scatter "
            f"about it with a standard deviation of {scatter}."
        )


def _four_analogies(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    runs, side = stages.transferred.runs, stages.transferred.target.mode
    friction, reynolds, ratio = (
        float(runs[name].at(stages.typical_run).value) for name in ("Cf", "Re", side.prandtl_or_schmidt)
    )
    rows: list[list[Cell]] = []
    for analogy in ANALOGIES.values():
        low, high = analogy.prandtl if side is HEAT else analogy.schmidt
        valid = f"{side.prandtl_or_schmidt} {low:g} to {high:g}{', turbulent' if analogy.turbulent_only else ''}"
        value = rounding.number(float(analogy.stanton(friction, ratio)) * reynolds * ratio)
        rows.append(
            [
                analogy.title,
                Math(analogy.equation.replace("Pr", side.prandtl_or_schmidt)),
                valid + ("" if 0.97 * low <= ratio <= high else " (outside)"),
                value,
            ]
        )
    caption = (
        f"The four analogies for run {stages.reduced.names[stages.typical_run]}, at Re {format_number(reynolds)} and "
        f"{side.prandtl_or_schmidt} {format_number(ratio)}, with c = Cf/2."
    )
    yield Table(["Analogy", "Relation", "Range", side.number], rows, "lwlr", caption)
    if stages.fit:
        yield figures.add(
            "analogies", "The four analogies applied to the fitted friction law.", partial(plots.analogies, result)
        )


def _laminar_layers(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    ratios = stages.typical_prandtl_and_schmidt
    if (
        stages.rig.shape.leading_edge
        and stages.has_reynolds
        and stages.rig.shape.is_laminar(stages.reduced.values("Re")[stages.typical_run])
        and 0.01 <= min(ratios) <= max(ratios) <= 1e4
    ):
        layer = boundary_layer(*ratios)
        velocity, heat, mass = (
            f"{profile.thickness:.3g}" for profile in (layer.velocity, layer.temperature, layer.concentration)
        )
        caption = (
            f"The laminar layers on an isothermal plate, from theory. Dots mark the 99 % thicknesses: η is {velocity} "
            f"for velocity, {heat} for temperature and {mass} for concentration."
        )
        yield figures.add("boundary-layers", caption, partial(plots.boundary_layer, result))


def transfer(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    counterpart, measured = stages.transferred, stages.reduced.mode
    side = counterpart.target.mode
    if not stages.reduced.has_coefficient:
        return
    yield Heading("Transfer by analogy")
    holds = (
        ""
        if measured is MOMENTUM
        else " It holds at equal {}, shape and wall condition, for Pr {:g} to {:g} and Sc {:g} to {:g}.".format(
            stages.reduced.abscissa, *PRANDTL_RANGE, *SCHMIDT_RANGE
        )
    )
    at = ""
    if "target_temperature" in counterpart.runs:
        temperatures = np.broadcast_to(counterpart.runs["target_temperature"].value, len(stages.reduced.names))[
            stages.reduced.included
        ]
        unit = shown_unit("K", stages.units, "temperature")
        temperatures = unit.from_si(temperatures)
        at = f", at {format_range(temperatures.min(), temperatures.max(), 5)} {unit.text}"
    implied = ["Cf_implied" if "Cf" in stages.reduced.runs else "Cf"] if measured.prandtl_or_schmidt else []
    friction = " Cf is twice j, the skin friction that the runs imply." if implied and implied[0] in result.runs else ""
    yield Paragraph(
        f"The runs are carried over to {counterpart.target.title}{at}, by {counterpart.rule.title}.{holds}{friction}"
    )
    names = [side.prandtl_or_schmidt, "Le", side.number, side.coefficient, *implied]
    yield from run_table(result, names, {}, "The counterpart of each run. None of these values was measured.")
    yield from correlation_blocks.several_counterparts(stages)
    if stages.has_reynolds:
        yield figures.add(
            "transfer",
            "The transferred runs and correlation. Bars and bands hold the measurement's uncertainty, not the "
            "analogy's error.",
            partial(plots.transfer, result),
        )
    if measured is MOMENTUM:
        yield from _four_analogies(result, figures)
    if counterpart.errors:
        yield Heading("The analogy's own error", 2)
        yield Paragraph(
            "The exponent of Pr and Sc is a convention. The error that it makes is apart from the measurement's "
            "uncertainty."
        )
        rows = [
            [
                format_number(e.reynolds) if e.reynolds else "any",
                e.basis,
                "–" if e.n is None else f"{e.n:.3f}",
                rounding.percent(e.error, signed=True),
                rounding.percent(1 / (1 + e.error) - 1, signed=True),
            ]
            for e in counterpart.errors
        ]
        yield Table(
            [stages.reduced.abscissa, "Theory", "Effective n", "Error of the analogy", "The value would move by"],
            rows,
            "rwrrr",
            f"How far the transferred {side.number} and {side.coefficient} would move with theory's exponent.",
        )
    yield from _laminar_layers(result, figures)
