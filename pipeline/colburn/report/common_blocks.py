"""Pieces that several sections of the report share."""

from colburn.base.findings import Finding
from colburn.report import rounding
from colburn.report.document import Notice, Verbatim
from colburn.uncertainty.quantity import Estimate

LONGEST_TABLE, _SHOWN_OF_A_LONG_ONE = 60, 15
SOME_RUNS = " The three runs that most need a look are shown, and three that span the others."
SIMULATED = Notice("Simulated data.", "These readings were made by a program. They are not measurements.", severe=True)


def notice(finding: Finding) -> Notice:
    label = Verbatim(f"{finding.severity.capitalize()}, {finding.code}.")
    return Notice(label, finding.text, finding.severity == "warning")


def estimate_cells(estimate: Estimate) -> list[str]:
    if estimate.held:
        return [rounding.held(estimate.value), "held"]
    return [
        rounding.with_u(estimate.value, estimate.u),
        rounding.interval(estimate) if estimate.u > 1e-8 * abs(estimate.value) else "–",
    ]


def shown_rows(count: int) -> range:
    return range(count if count <= LONGEST_TABLE else _SHOWN_OF_A_LONG_ONE)
