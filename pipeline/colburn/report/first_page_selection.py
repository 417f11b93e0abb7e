"""Which warnings, notes and assumptions are on the first page, and which come later."""

from colburn.base.findings import Finding
from colburn.reduce.assumptions import BiasEstimate
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.results.record import AnalysisRecord

_RUNS_IN_FRONT, _WARNINGS_IN_FRONT, _MOST_FINDINGS = 8, 6, 60
_NOTES_IN_FRONT = ("no-fit", "uncertainty-missing", "analogy-error")
_IN_FRONT, _NOTEWORTHY = 3, 0.005


def _warnings(stages: AnalysisRecord) -> list[Finding]:
    return merge_duplicate_findings([finding for finding in stages.findings if finding.severity == "warning"])


def _untold(stages: AnalysisRecord) -> list[BiasEstimate]:
    return [price for price in stages.bias_estimates if not price.finding]


def _in_front(stages: AnalysisRecord) -> list[BiasEstimate]:
    return [price for price in _untold(stages) if price.size >= _NOTEWORTHY][:_IN_FRONT]


def _behind(stages: AnalysisRecord) -> list[BiasEstimate]:
    in_front = _in_front(stages)
    return [price for price in _untold(stages) if price not in in_front]
