"""Put the chapters of a campaign's report together, and render them."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from colburn.base.progress import announce
from colburn.report import (
    budget_section,
    correlation_blocks,
    front,
    instruments,
    method_sections,
    opening,
    prediction_section,
    recorded,
    result_sections,
)
from colburn.report.document import Block, Contents, Document
from colburn.report.figures import Figures
from colburn.report.rendering import as_html, as_pdf, prepared
from colburn.report.worked_run import worked_run
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of


def _blocks(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    yield from opening.first_page(result, figures)
    yield Contents()
    yield from front.particulars(stages)
    yield from method_sections.method(stages)
    yield from instruments.used(stages)
    yield from recorded.readings(result, figures)
    yield from worked_run(stages)
    yield from result_sections.results(result, figures)
    yield from result_sections.fit(result, figures)
    yield from budget_section.uncertainty(result, figures)
    yield from result_sections.transfer(result, figures)
    yield from prediction_section.predictions(stages)
    yield from opening.further_findings(stages)
    yield from front.closing(stages)
    yield from correlation_blocks.to_paste(stages)
    yield from method_sections.provenance(stages)


def _document(stages: AnalysisRecord, blocks: Iterable[Block]) -> Document:
    return Document(
        kind="Test report",
        title=stages.title,
        identifier=front.identifier(stages),
        simulated=stages.simulated,
        blocks=list(blocks),
        typesetter=stages.typesetter,
    )


def rendered(document: Document, figures: Figures) -> dict[str, Iterable[bytes]]:
    """The page, the PDF and the figure files. Typst works beside the page, since it needs no interpreter."""
    announce("typesetting the report")
    data = prepared(document)
    with ThreadPoolExecutor(1) as pool:
        pdf = pool.submit(as_pdf, data, figures.svg)
        files = {"report.html": as_html(data, figures.svg).encode("utf-8"), "report.pdf": pdf.result()}
    return {name: [content] for name, content in (*figures.files(), *files.items())}


def notebook_summary(result: AnalysisResult) -> str:
    figures = Figures(to_save=False)
    document = _document(record_of(result), opening.first_page(result, figures))
    return as_html(prepared(document), figures.svg, fragment=True)


def report_files(result: AnalysisResult) -> dict[str, Iterable[bytes]]:
    """Render the test report as a page and a PDF, with its figure files."""
    figures = Figures()
    return rendered(_document(record_of(result), _blocks(result, figures)), figures)
