"""The result that ``analyse`` returns."""

import copy
from dataclasses import replace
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
    """The result of analysing one campaign. ``colburn.analyse`` creates it.

    Printing it gives a short summary. In a notebook, it shows the first page of its report. It can be copied and
    pickled. What it hands out is a copy, so a change to that does not change what it writes.

    Attributes
    ----------
    runs : pandas.DataFrame
        The results of each run.
    local : pandas.DataFrame or None
        The results at each point of a scan.
    readings : pandas.DataFrame
        The inputs in SI, as they passed the campaign's schema.
    fit : Fit or None
        The fitted correlation.
    transfer : Transfer or None
        The correlation that the analogy gives for the other transfer mode.
    curves : list of Curve
        The correlations of each group or flow regime, if the campaign has several.
    findings : list of Finding
        The warnings and notes.
    """

    def __init__(self, record: AnalysisRecord) -> None:
        self._record = record

    @cached_property
    def _curves(self) -> list[Curve[Fit | None]]:
        """Return the user's own copy of the curves."""
        return copy.deepcopy(self._record.curves)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Return the results of each run, as in runs.csv.

        Returns
        -------
        pandas.DataFrame
            One row for each run. The values are in SI, and the column names have no units. A column such as ``u_Nu``
            holds the standard uncertainty of ``Nu``. Every access returns the same frame.
        """
        return frames.runs_table(self._record).to_frame(copy=True)

    @cached_property
    def local(self) -> pd.DataFrame | None:
        """Return the results at each point of a scan, as in local.csv.

        Returns
        -------
        pandas.DataFrame or None
            One row for each point, with values in SI, or None if the campaign has no scan. Every access returns the
            same frame.
        """
        table = frames.local_table(self._record)
        if table is None:
            return None
        return table.to_frame(copy=True)

    @cached_property
    def readings(self) -> pd.DataFrame:
        """Return the inputs as they passed the schema that ``colburn.schema`` gives.

        Returns
        -------
        pandas.DataFrame
            One column for each input, under the input's name and in SI. The index is that of ``runs``, or for a scan
            that of ``local``. A row of an excluded run is left out if it failed the schema. Several sensors, repeated
            readings and logs are represented by their mean. Every access returns the same frame.
        """
        return frames.readings_table(self._record)

    @property
    def fit(self) -> Fit | None:
        """Return the fitted correlation, such as Nu = C Re^m Pr^n.

        Returns
        -------
        Fit or None
            It has ``C``, ``m``, ``n``, ``covariance`` and ``predict``. It is None if no correlation was fitted, or if
            the campaign has groups or regimes; see ``curves`` for those.
        """
        if self._record.is_divided:
            return None
        return self._curves[0].fit

    @property
    def transfer(self) -> Transfer | None:
        """Return the correlation that the analogy gives from the fit, such as Sh = C Re^m Sc^n from Nu.

        Returns
        -------
        Transfer or None
            It has the same attributes as ``fit``, and is None if ``fit`` is None.
        """
        if self._record.is_divided:
            return None
        return self._curves[0].transfer

    @property
    def curves(self) -> list[Curve[Fit | None]]:
        """Return the curve of each group or flow regime.

        Returns
        -------
        list of Curve
            Each has a ``name``, a ``fit`` and a ``transfer``. The list is empty unless the campaign sets ``group`` or
            ``regimes`` under ``[fit]``.
        """
        if not self._record.is_divided:
            return []
        return list(self._curves)

    @property
    def findings(self) -> list[Finding]:
        """Return the warnings and notes of the analysis.

        Returns
        -------
        list of Finding
            The warnings come first. Each has a ``code``, a ``severity``, a ``message`` and ``runs``. The message is
            its ``statement`` followed by its ``remedy``.
        """
        return [replace(finding) for finding in self._record.findings]  # each copy has its own lists

    def to_dict(self) -> dict[str, Any]:
        """Return the results as plain Python data.

        Returns
        -------
        dict
            The contents of results.json, with values in SI.
        """
        return results_json.results_as_dict(self._record)

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write the report, the tables and results.json into a folder.

        Either all the outputs are written or none is. They replace the outputs that Colburn wrote there before. If one
        of those has been edited since, a copy of it is kept, with a warning.

        Parameters
        ----------
        folder : str or path-like
            The folder for the outputs. It is created if it does not exist.

        Returns
        -------
        pathlib.Path
            The path of report.html.

        Raises
        ------
        InputError
            If an output would replace a file that Colburn did not write, or if the folder holds a comparison.
        OSError
            If the folder cannot be written.
        """
        from colburn.export.outputs import write_outputs

        return write_outputs(self._record, Path(folder))

    def __repr__(self) -> str:
        return "\n".join(
            [*text_summary.summary_lines(self._record), *text_summary.finding_lines(self._record.findings)]
        )

    def _repr_html_(self) -> str:
        from colburn.report.assembly import notebook_summary

        return notebook_summary(self._record)
