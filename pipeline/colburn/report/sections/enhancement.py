"""The chapter "Enhancement": the ratios of heat or mass transfer, and of friction, to those of a baseline."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from colburn import plots
from colburn.report.correlation_tables import baseline_ratio_table
from colburn.report.document import Block, Heading, Paragraph
from colburn.report.figures import Figures
from colburn.results.record import AnalysisRecord


def chapter(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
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
        if np.any(record.runs.valid & np.isfinite(record.baseline.run_ratios[name].value)):
            subject = "Thermal performance factor" if name == "performance" else name
            caption = f"{subject} of each run. Error bars are ±2 standard uncertainties."
            yield figures.add(name.replace("_", "-"), caption, partial(plots.enhancement, record, quantity=name))
