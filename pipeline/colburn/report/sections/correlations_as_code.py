"""The chapter "Correlations as code": each correlation as text, LaTeX and Python, for the reader to copy."""

from collections.abc import Iterator

from colburn.fit.correlation import Correlation
from colburn.report.document import Block, Code, Heading, Paragraph
from colburn.report.equations import equation, python_functions
from colburn.results.record import AnalysisRecord

_MAX_CURVES = 8


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    correlations: list[tuple[str, Correlation]] = []
    for curve in record.curves[:_MAX_CURVES]:
        for correlation in (curve.fit, curve.transfer, curve.friction):
            if correlation:
                correlations.append((curve.name, correlation))
    if not correlations:
        return
    yield Heading("Correlations as code")
    if len(record.curves) > _MAX_CURVES:
        yield Paragraph(
            f"These are the first {_MAX_CURVES} of {len(record.curves)} curves. The fitted equations of all are in "
            "results.xlsx."
        )
    yield Paragraph("As plain text and as LaTeX:")
    yield Code("\n".join(_text_and_latex(name, correlation) for name, correlation in correlations))
    yield Paragraph("As Python functions, which raise an error outside the tested range:")
    functions = "\n\n".join(python_functions(correlations))
    if record.simulated:
        functions = f"# From simulated data\n{functions}"
    yield Code(functions)


def _text_and_latex(curve_name: str, correlation: Correlation) -> str:
    forms = equation(correlation)
    listing = f"{forms.text}\n    {forms.latex}"
    if curve_name:
        return f"{' '.join(curve_name.split())}: {listing}"
    return listing
