"""The chapter "Comparison with the reference": how far the runs deviate from a published correlation."""

from collections.abc import Iterator

import numpy as np

from colburn.base.wording import format_count, format_range, join_words
from colburn.report import rounding
from colburn.report.document import Block, Heading, Paragraph
from colburn.results.record import AnalysisRecord

_NO_LOWER_LIMIT = 1e-3  # a range of Re or Ra that starts below this is written as "up to ..."


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    reference = record.reference
    if not reference:
        return
    compared = record.runs.included & np.isfinite(reference.deviations)
    qualifier = ""
    if record.baseline:  # an enhanced surface is expected to deviate, so compare only the baseline's runs
        baseline_runs = compared & record.baseline.is_baseline_run
        if baseline_runs.any() and (baseline_runs != compared).any():
            compared, qualifier = baseline_runs, " of the baseline"
    deviations = reference.deviations[compared]

    ranges = [_format_validity(record.abscissa, limits) for limits in reference.reynolds_ranges]
    scatters = list(dict.fromkeys(f"{scatter * 100:.0f} %" for scatter in reference.scatters))
    mean = rounding.percent(deviations.mean(), signed=True)
    lowest = rounding.percent(deviations.min(), signed=True)
    highest = rounding.percent(deviations.max(), signed=True)
    yield Heading("Comparison with the reference")
    yield Paragraph(
        f"The reference is {reference.title}, for {join_words(ranges)}. It applies to "
        f"{format_count(len(deviations), 'run')}{qualifier}. The deviation from it is {mean} on average "
        f"({lowest} to {highest}). Careful experiments are assumed to scatter about it with a standard deviation of "
        f"{join_words(scatters)}."
    )


def _format_validity(abscissa: str, limits: tuple[float, float]) -> str:
    low, high = limits
    if low < _NO_LOWER_LIMIT:
        return f"{abscissa} up to {rounding.number(high, 2)}"
    return f"{abscissa} {format_range(low, high)}"
