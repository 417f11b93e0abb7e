"""Put the chapters of a campaign's test report in order, and render them."""

import hashlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from colburn.base.progress import announce
from colburn.report.document import Block, Contents, Document
from colburn.report.figures import Figures
from colburn.report.rendering import as_html, as_pdf, template_data
from colburn.report.sections import (
    approval,
    correlations_as_code,
    enhancement,
    fit,
    further_warnings,
    method_and_apparatus,
    particulars,
    predictions,
    provenance,
    raw_data,
    reference_comparison,
    results,
    summary,
    transfer,
    uncertainty,
    worked_run,
)
from colburn.results.record import AnalysisRecord

_MAX_REPORT_NUMBER_LENGTH = 80  # characters


def report_files(record: AnalysisRecord) -> dict[str, Iterable[bytes]]:
    """Render the test report as HTML and PDF, and return these and the figure files by name."""
    figures = Figures()
    document = _test_report(record, _chapters(record, figures))
    return render_files(document, figures)


def notebook_summary(record: AnalysisRecord) -> str:
    """Render the first page of the report as HTML for a notebook cell."""
    figures = Figures(save_files=False)
    document = _test_report(record, summary.first_page(record, figures))
    return as_html(template_data(document), figures.svg, fragment=True)


def render_files(document: Document, figures: Figures) -> dict[str, Iterable[bytes]]:
    """Return the figure files, report.html and report.pdf by name.

    Typst does not need the Python interpreter, so it makes the PDF in a second thread while the HTML is rendered.
    """
    announce("typesetting the report")
    data = template_data(document)
    with ThreadPoolExecutor(1) as pool:
        pdf = pool.submit(as_pdf, data, figures.svg)
        reports = {"report.html": as_html(data, figures.svg).encode("utf-8"), "report.pdf": pdf.result()}
    return {name: [content] for name, content in (*figures.files(), *reports.items())}


def _chapters(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    """Yield the blocks of the whole report. A chapter that does not apply to the campaign yields none."""
    yield from summary.first_page(record, figures)
    yield Contents()
    yield from particulars.chapter(record)
    yield from method_and_apparatus.chapter(record)
    yield from raw_data.chapter(record, figures)
    yield from worked_run.chapter(record)
    yield from results.chapter(record, figures)
    yield from fit.chapter(record, figures)
    yield from enhancement.chapter(record, figures)
    yield from reference_comparison.chapter(record)
    yield from uncertainty.chapter(record, figures)
    yield from transfer.chapter(record, figures)
    yield from predictions.chapter(record)
    yield from further_warnings.chapter(record)
    yield from approval.chapter(record)
    yield from correlations_as_code.chapter(record)
    yield from provenance.chapter(record)


def _test_report(record: AnalysisRecord, blocks: Iterable[Block]) -> Document:
    return Document(
        kind="Test report",
        title=record.title,
        identifier=_report_identifier(record),
        simulated=record.simulated,
        blocks=list(blocks),
        typesetter=record.typesetter,
    )


def _report_identifier(record: AnalysisRecord) -> str:
    """Return the report number that the campaign states, or else a hash of the campaign and its data."""
    campaign = record.campaign
    if campaign.report.number:
        return " ".join(campaign.report.number.split())[:_MAX_REPORT_NUMBER_LENGTH]
    stated_keys = campaign.model_dump_json(exclude_defaults=True)  # so that a new key does not change the hash
    digest = hashlib.sha256((stated_keys + "".join(record.provenance.inputs.values())).encode())
    if not record.readings.from_files:
        for reading in record.readings.inputs.values():
            digest.update(reading.values.tobytes())
    return digest.hexdigest()[:10].upper()
