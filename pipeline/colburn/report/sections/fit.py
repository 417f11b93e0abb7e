"""The chapter "Fit of the correlation": how the regression was done, and how well it describes the runs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.base.wording import format_count, join_words
from colburn.fit.fitted_correlation import Fit
from colburn.plots.marks import MAX_NAMED_CURVES
from colburn.report import rounding
from colburn.report.common_blocks import MAX_TABLE_ROWS, estimate_cells
from colburn.report.correlation_tables import curves_to_list
from colburn.report.document import Block, Cell, DisplayedEquation, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.figures import Figures
from colburn.results.record import AnalysisRecord


def chapter(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    if not record.fits:
        return
    yield Heading("Fit of the correlation")
    yield from _wilson_plot(record, figures)
    if record.fit:
        yield _single_fit(record.fit)
    else:
        yield from _several_fits(record)
    yield Paragraph(
        "Each systematic error is propagated through the fit separately. The intervals use Student's t with the "
        "effective degrees of freedom."
    )
    caption = "Deviations from the fit. Vertical error bars, where drawn, are ±2 standard deviations of the scatter."
    yield figures.add("residuals", caption, partial(plots.residuals, record))


def _wilson_plot(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    """Yield the model and the figure of a Wilson plot, if the fit has thermal resistances in series."""
    wilson = record.wilson
    if wilson is None:
        return
    model = " + ".join(["{1}/{UA} = {1}/{h A}", *(resistance.term for resistance in wilson.resistances)])
    yield Paragraph("The correlation and the other resistances come from one regression on the logarithm of UA:")
    yield DisplayedEquation(Math(model))
    yield Paragraph(
        "For each run, h and Nu are obtained by subtracting the fitted resistances. They are not independent "
        "measurements, and fitting them again would give uncertainties that are far too small. The deviations from "
        "the fit are those of UA."
    )
    caption = "The Wilson plot. Error bars, where drawn, are ±2 standard deviations of the scatter."
    yield figures.add("wilson", caption, partial(plots.wilson, record))


def _single_fit(fit: Fit) -> Paragraph:
    if fit.residuals == "log":
        residual = "the logarithm of the ratio of measured to fitted values"
    else:
        residual = "the difference between measured and fitted values"
    sentences = [
        f"The fit is by least squares on {residual}.",
        _describe_weights(fit),
        f"The runs deviate from the fit by {rounding.percent(fit.mean_deviation)} on average, and by "
        f"{rounding.percent(fit.largest_deviation)} at most.",
    ]
    if "m" not in fit.fixed:
        coefficient = f"{_correlation_coefficient(fit):.4f}".replace("-", "−")
        sentences.append(f"The correlation coefficient of ln C and m is {coefficient}.")
    return Paragraph(" ".join(sentences))


def _correlation_coefficient(fit: Fit) -> float:
    """Compute r = cov(ln C, m) / (u(ln C) u(m))."""
    covariance = fit.covariance
    return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])


def _describe_weights(fit: Fit) -> str:
    """Return sentences on how the runs are weighted, and on where the random uncertainty comes from."""
    uses_scatter = not np.isinf(fit.dof)
    if fit.scatter_ratio is None:
        text = "All runs have the same weight, and their scatter gives the random part of the uncertainty"
    else:
        text = (
            f"The weights come from the stated random errors in both {fit.abscissa} and {fit.number}. The scatter is "
            f"{rounding.number(fit.scatter_ratio, 2)} times the value that those errors predict. "
        )
        if uses_scatter:
            text += "The scatter gives the random part of the uncertainty"
        else:
            text += "That is implausibly small, so the stated errors give the random part of the uncertainty"
    if uses_scatter:
        text += f", with {format_count(int(fit.dof), 'degree')} of freedom"
    return f"{text}."


def _several_fits(record: AnalysisRecord) -> Iterator[Block]:
    if common := record.campaign.fit.common:
        scatter = f"They share {join_words(common)}, and their scatter is pooled."
    else:
        scatter = "The scatter is estimated separately for each."
    yield Paragraph(f"The curves are fitted by least squares. {scatter}")

    curves, selection_note = curves_to_list(record, MAX_TABLE_ROWS, MAX_NAMED_CURVES)
    rows = [_curve_row(curve.name, curve.fit) for curve in curves if curve.fit]
    header: list[Cell] = ["Curve", "Runs", Math("C"), Math("m"), "Mean deviation", "Largest deviation"]
    caption = f"The 95 % intervals of each curve's parameters, and the deviations of its runs.{selection_note}"
    yield Table(header, rows, "lrrrrr", caption)


def _curve_row(name: str, fit: Fit) -> list[str]:
    cells = [Verbatim(name), str(fit.runs)]
    for estimate in (fit.C, fit.m):
        if estimate:
            _, interval = estimate_cells(estimate)
            cells.append(interval)
    return [*cells, rounding.percent(fit.mean_deviation), rounding.percent(fit.largest_deviation)]
