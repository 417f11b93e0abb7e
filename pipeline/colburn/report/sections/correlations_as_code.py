"""The correlations as text, LaTeX and Python."""

from collections.abc import Iterator

from colburn.report.document import Block, Code, Heading, Paragraph
from colburn.report.equations import equation, python_function
from colburn.results.record import AnalysisRecord

_PASTED = 8  # curves whose code is printed


def to_paste(stages: AnalysisRecord) -> Iterator[Block]:
    laws = [
        (curve.name, law)
        for curve, carried in zip(stages.fitted.curves[:_PASTED], stages.transferred.correlations, strict=False)
        for law in (curve.fit, carried, curve.friction)
        if law
    ]
    if laws:
        mark = ["# From simulated data"] if stages.simulated else []
        yield Heading("The correlations, ready to paste")
        yield Paragraph("As text and as LaTeX:")
        lines = [f"{f'{name}: ' if name else ''}{equation(law).text}\n    {equation(law).latex}" for name, law in laws]
        yield Code("\n".join(lines))
        yield Paragraph("As Python functions, which refuse a point outside the tested range:")
        yield Code("\n".join([*mark, "\n\n".join(python_function(law, name) for name, law in laws)]))
