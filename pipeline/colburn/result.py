"""What ``analyse`` returns."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from colburn.base.findings import Finding
from colburn.export import results_json
from colburn.fit.correlation import Transfer
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.report import text_summary
from colburn.results import frames
from colburn.results.record import AnalysisRecord


class Result:
    """One campaign's runs, fit, transfer and findings."""

    def __init__(self, stages: AnalysisRecord) -> None:
        self._record = stages

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, as in runs.csv: SI values, with no unit in the names."""
        return frames.runs_table(self._record)

    @cached_property
    def local(self) -> pd.DataFrame | None:
        """A row for each point, as in local.csv; None if there is no scan."""
        return frames.local_table(self._record)

    @property
    def fit(self) -> Fit | None:
        """The correlation: ``C``, ``m``, ``n``, ``covariance`` and ``predict``. None if there is none, or several."""
        return self._record.fit

    @property
    def transfer(self) -> Transfer | None:
        """Its counterpart, with the same attributes."""
        return self._record.transfer

    @property
    def curves(self) -> list[Curve[Fit | None]]:
        """With ``group`` or ``regimes``, each curve's ``name``, ``fit`` and ``transfer``; otherwise empty."""
        return self._record.curves if self._record.fitted.divided else []

    @property
    def findings(self) -> list[Finding]:
        """Each has a ``code``, ``severity``, ``message`` and ``runs``."""
        return self._record.findings

    def to_dict(self) -> dict[str, Any]:
        """What results.json holds."""
        return results_json.results_record(self._record)

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write every output into this folder, all or none, and return the path of report.html."""
        from colburn.export.outputs import write_outputs

        return write_outputs(self, Path(folder))

    def __repr__(self) -> str:
        return "\n".join([*text_summary.summary_lines(self._record), *text_summary.finding_lines(self.findings)])

    def _repr_html_(self) -> str:
        from colburn.report.assembly import notebook_summary

        return notebook_summary(self)
