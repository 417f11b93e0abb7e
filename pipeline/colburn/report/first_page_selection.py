"""Which warnings, notes and assumptions are on the first page of the report, and which come later.

Each assumption is reported once: in a warning or note, on the first page, or in the table "Other assumptions".
"""

from colburn.base.findings import Finding
from colburn.reduce.assumptions import BiasEstimate
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.results.record import AnalysisRecord

MAX_FIRST_PAGE_FINDINGS = 6  # applies to the warnings, and separately to the notes with each code
_FIRST_PAGE_NOTE_CODES = ("no-fit", "uncertainty-missing", "analogy-error")
_MAX_FIRST_PAGE_ASSUMPTIONS = 3
_MIN_FIRST_PAGE_BIAS = 0.005  # as a fraction of the result


def merged_warnings(record: AnalysisRecord) -> list[Finding]:
    """Return all the warnings, with duplicates merged."""
    return merge_duplicate_findings([finding for finding in record.findings if finding.severity == "warning"])


def first_page_notes(record: AnalysisRecord, code: str) -> list[Finding]:
    return _notes_with_code(record, code)[:MAX_FIRST_PAGE_FINDINGS]


def remaining_findings(record: AnalysisRecord) -> list[Finding]:
    """Return the warnings and notes that are not on the first page."""
    findings = merged_warnings(record)[MAX_FIRST_PAGE_FINDINGS:]
    for code in _FIRST_PAGE_NOTE_CODES:
        findings += _notes_with_code(record, code)[MAX_FIRST_PAGE_FINDINGS:]
    findings += [note for note in record.notes if note.code not in _FIRST_PAGE_NOTE_CODES]
    return findings


def first_page_assumptions(record: AnalysisRecord) -> list[BiasEstimate]:
    """Return the assumptions with the largest biases, among those that no warning or note reports."""
    significant = [bias for bias in _assumptions_without_finding(record) if bias.magnitude >= _MIN_FIRST_PAGE_BIAS]
    return significant[:_MAX_FIRST_PAGE_ASSUMPTIONS]


def remaining_assumptions(record: AnalysisRecord) -> list[BiasEstimate]:
    """Return the assumptions that are neither in a warning or note nor on the first page."""
    on_first_page = first_page_assumptions(record)
    return [bias for bias in _assumptions_without_finding(record) if bias not in on_first_page]


def _notes_with_code(record: AnalysisRecord, code: str) -> list[Finding]:
    return [note for note in record.notes if note.code == code]


def _assumptions_without_finding(record: AnalysisRecord) -> list[BiasEstimate]:
    return [bias for bias in record.bias_estimates if not bias.finding]
