"""The comparison with a published correlation."""

from collections.abc import Iterator

import numpy as np

from colburn.base.wording import format_count, format_range, join_words
from colburn.report import rounding
from colburn.report.document import Block, Heading, Paragraph
from colburn.results.record import AnalysisRecord


def reference_comparison(stages: AnalysisRecord) -> Iterator[Block]:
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
