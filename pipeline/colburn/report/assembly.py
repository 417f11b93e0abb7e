"""Put the chapters of a campaign's report together, and render them."""

import hashlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from colburn.base.progress import announce
from colburn.report.document import Block, Contents, Document
from colburn.report.figures import Figures
from colburn.report.rendering import as_html, as_pdf, prepared
from colburn.report.sections.approval import closing
from colburn.report.sections.correlations_as_code import to_paste
from colburn.report.sections.enhancement import baseline
from colburn.report.sections.fit import fit
from colburn.report.sections.further_warnings import further_findings
from colburn.report.sections.method_and_apparatus import method, used
from colburn.report.sections.particulars import particulars
from colburn.report.sections.predictions import predictions
from colburn.report.sections.provenance import provenance
from colburn.report.sections.raw_data import readings
from colburn.report.sections.reference_comparison import reference_comparison
from colburn.report.sections.results import results
from colburn.report.sections.summary import first_page
from colburn.report.sections.transfer import transfer
from colburn.report.sections.uncertainty import uncertainty
from colburn.report.sections.worked_run import worked_run
from colburn.results.record import AnalysisRecord, AnalysisResult, record_of


def _blocks(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    stages = record_of(result)
    yield from first_page(result, figures)
    yield Contents()
    yield from particulars(stages)
    yield from method(stages)
    yield from used(stages)
    yield from readings(result, figures)
    yield from worked_run(stages)
    yield from results(result, figures)
    yield from fit(result, figures)
    yield from baseline(result, figures)
    yield from reference_comparison(stages)
    yield from uncertainty(result, figures)
    yield from transfer(result, figures)
    yield from predictions(stages)
    yield from further_findings(stages)
    yield from closing(stages)
    yield from to_paste(stages)
    yield from provenance(stages)


def _document(stages: AnalysisRecord, blocks: Iterable[Block]) -> Document:
    return Document(
        kind="Test report",
        title=stages.title,
        identifier=identifier(stages),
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
    document = _document(record_of(result), first_page(result, figures))
    return as_html(prepared(document), figures.svg, fragment=True)


def report_files(result: AnalysisResult) -> dict[str, Iterable[bytes]]:
    """Render the test report as a page and a PDF, with its figure files."""
    figures = Figures()
    return rendered(_document(record_of(result), _blocks(result, figures)), figures)


def identifier(stages: AnalysisRecord) -> str:
    """The campaign's own number, or a digest of what went in."""
    if number := stages.file.campaign.report.number:
        return " ".join(number.split())[:80]
    digest = hashlib.sha256((stages.file.campaign.model_dump_json() + "".join(stages.files.values())).encode())
    for reading in stages.readings.inputs.values() if not stages.readings.files else ():
        digest.update(np.asarray(reading.quantity.value).tobytes())
    return digest.hexdigest()[:10].upper()
