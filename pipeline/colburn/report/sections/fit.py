"""How the correlation was fitted."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.base.wording import format_count, join_words
from colburn.fit.fitted_correlation import Fit
from colburn.plots.marks import MOST_CURVES
from colburn.report import rounding
from colburn.report.common_blocks import LONGEST_TABLE, estimate_cells
from colburn.report.correlation_tables import curves_to_list
from colburn.report.document import Block, Display, Heading, Math, Paragraph, Table, Verbatim
from colburn.report.figures import Figures
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of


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
    curves, rest = curves_to_list(stages, LONGEST_TABLE, MOST_CURVES)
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
        yield from wilson(result, figures)
        yield from [Paragraph(_how_fitted(stages.fit))] if stages.fit else _curves(stages)
        yield Paragraph(
            "Systematic errors are carried through the fit one by one. Intervals use Student's t at the effective "
            "degrees of freedom."
        )
        caption = "Deviations from the fit. Vertical bars, where drawn, are ±2 standard deviations of the scatter."
        yield figures.add("residuals", caption, partial(plots.residuals, result))


def wilson(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    if not (series := stages.reduced.calculation.series):
        return
    other = " + {b}/{k (ṁ/μ)^{0.8} Pr^{1/3}}" * ("other_stream" in series)
    yield Paragraph("The correlation and the other resistances come from one regression on the logarithm of UA:")
    yield Display(Math(f"{{1}}/{{UA}} = {{1}}/{{h A}} + R{other}"))
    yield Paragraph(
        "Each run's h and Nu are what is left once the fitted resistances are taken off. They are not new "
        "measurements, and fitting them again would give error bars that are far too small. The deviations from the "
        "fit are those of UA."
    )
    caption = "The Wilson plot. Bars, where drawn, are ±2 standard deviations of the scatter."
    yield figures.add("wilson", caption, partial(plots.wilson, result))
