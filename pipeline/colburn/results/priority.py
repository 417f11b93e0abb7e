"""The choice of runs and curves for a report that has too many to show them all."""

import numpy as np

from colburn.base.arrays import Index
from colburn.results.record import AnalysisRecord


def runs_by_priority(record: AnalysisRecord, count: int, among: Index | None = None) -> Index:
    """Return the indices of the runs that most need attention, from ``among`` or else from all included runs.

    The runs with the most warnings come first. Ties go to the run that is farthest from its fit or, if there is no
    fit, to the run with the largest relative uncertainty.
    """
    run_names = record.runs.names
    warning_counts = np.zeros(len(run_names))
    for finding in record.findings:
        if finding.severity == "warning" and finding.runs:
            warning_counts += np.fromiter(map(set(finding.runs).__contains__, run_names), bool, len(run_names))
    if record.fits:
        tie_breaker = np.abs(record.fit_values_by_run(lambda fit: fit.deviations))
    else:
        measured = record.runs.measured[record.result_name]
        with np.errstate(all="ignore"):
            tie_breaker = np.broadcast_to(measured.u / np.abs(measured.value), len(run_names))
    if among is None:
        among = np.flatnonzero(record.runs.included)
    order = np.lexsort((-np.nan_to_num(tie_breaker[among]), -warning_counts[among]))  # the last key sorts first
    return among[order[:count]]


def curves_by_priority(record: AnalysisRecord, count: int) -> list[int]:
    """Return the indices of the curves that a warning names, followed by those whose runs scatter the most."""
    warned_curves: set[str] = set()
    for finding in record.findings:
        if finding.severity == "warning":
            warned_curves.update(finding.curves)
    has_warning = [curve.name in warned_curves for curve in record.curves]
    scatter = [curve.fit.mean_deviation if curve.fit else np.inf for curve in record.curves]
    order = np.lexsort((np.negative(scatter), np.logical_not(has_warning)))  # the last key sorts first
    return order[:count].tolist()
