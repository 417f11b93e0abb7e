"""The ratios to the baseline."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.report.correlation_tables import ratios
from colburn.report.document import Block, Heading, Paragraph
from colburn.report.figures import Figures
from colburn.results.record import AnalysisResult, record_of


def baseline(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    if stages.baseline is None:
        return
    yield Heading("Enhancement")
    text = "An error that a run shares with the baseline cancels in their ratio."
    if "performance" in stages.baseline.runs:
        text += " The thermal performance is the ratio of transfer over the cube root of the ratio of friction."
    yield Paragraph(text)
    yield from ratios(stages, slice(None))
    for name in (
        name
        for name in stages.baseline.runs
        if name in result.runs and (name != "Cf_ratio" or len(stages.baseline.runs) == 1)
    ):
        caption = (
            f"{'Thermal performance' if name == 'performance' else name} of each run. Bars are ±2 standard "
            "uncertainties."
        )
        yield figures.add(name.replace("_", "-"), caption, partial(plots.enhancement, result, quantity=name))
