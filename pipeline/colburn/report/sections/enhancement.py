"""The chapter "Enhancement": the ratios of heat or mass transfer, and of friction, to those of a baseline."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.report.correlation_tables import baseline_ratio_table
from colburn.report.document import Block, Heading, Paragraph
from colburn.report.figures import Figures
from colburn.results.record import AnalysisResult, record_of


def chapter(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    record = record_of(result)
    if record.baseline is None:
        return
    ratio_names = list(record.baseline.run_ratios)
    yield Heading("Enhancement")
    text = "An error that is common to a run and the baseline cancels in their ratio."
    if "performance" in ratio_names:
        text += (
            " The thermal performance factor is the ratio of heat or mass transfer divided by the cube root of the "
            "friction ratio."
        )
    yield Paragraph(text)
    yield from baseline_ratio_table(record)

    if len(ratio_names) > 1 and "Cf_ratio" in ratio_names:
        ratio_names.remove("Cf_ratio")  # the friction ratio has a figure only if there is no other ratio
    for name in ratio_names:
        if name in result.runs:
            subject = "Thermal performance factor" if name == "performance" else name
            caption = f"{subject} of each run. Error bars are ±2 standard uncertainties."
            yield figures.add(name.replace("_", "-"), caption, partial(plots.enhancement, result, quantity=name))
