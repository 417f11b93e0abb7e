"""Where there are too many runs or curves to show, the few that most need a look."""

import numpy as np

from colburn.base.arrays import Index
from colburn.base.wording import quoted
from colburn.results.record import AnalysisRecord


def runs_by_priority(stages: AnalysisRecord, count: int, among: Index | None = None) -> Index:
    """Those that the most warnings name; then those farthest from their fit, or with no fit the least certain."""
    names = stages.reduced.names
    warnings = np.zeros(len(names))
    for finding in stages.findings:
        if finding.severity == "warning" and finding.runs:
            warnings += np.fromiter(map(set(finding.runs).__contains__, names), bool, len(names))
    if stages.fitted.fits:
        doubt = np.abs(stages.by_run(lambda fit: fit.deviations))
    else:
        measured = stages.reduced.runs[stages.reduced.measured]
        with np.errstate(all="ignore"):
            doubt = np.broadcast_to(measured.u / np.abs(measured.value), len(names))
    runs = np.flatnonzero(stages.reduced.included) if among is None else among
    order = np.lexsort((-np.nan_to_num(doubt[runs]), -warnings[runs]))
    return runs[order[:count]]


def curves_by_priority(stages: AnalysisRecord, count: int) -> list[int]:
    """The numbers of the curves that a warning names, and then of those whose runs scatter the most."""
    warnings = " ".join(finding.message for finding in stages.fitted.findings if finding.severity == "warning")
    warned = [quoted(curve.name) in warnings for curve in stages.curves]
    scatter = [curve.fit.mean_deviation if curve.fit else np.inf for curve in stages.curves]
    return np.lexsort((np.negative(scatter), np.logical_not(warned)))[:count].tolist()
