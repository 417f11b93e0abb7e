"""Collect the output files of a campaign or a comparison, and write them to its folder."""

from pathlib import Path

from colburn.base import output_manifest
from colburn.base.arrays import numpy_defaults
from colburn.base.progress import announce
from colburn.campaign.keys import Campaign
from colburn.export import results_json
from colburn.export.csv_file import as_csv
from colburn.export.output_folder import publish
from colburn.export.results_workbook import as_workbook
from colburn.report.assembly import report_files
from colburn.report.comparison import comparison_files, comparison_summary
from colburn.report.text_summary import stored_summary_of
from colburn.results import frames
from colburn.results.campaign_comparison import CampaignComparison
from colburn.results.record import AnalysisRecord


@numpy_defaults()
def write_outputs(record: AnalysisRecord, folder: Path) -> Path:
    """Write all the output files of a campaign, and return the path of report.html."""
    files = report_files(record)
    announce("writing the workbook")
    runs, local = frames.runs_table(record), frames.local_table(record)
    files["results.xlsx"] = [as_workbook(record, runs, local)]
    files["runs.csv"] = as_csv(runs)
    if local is not None:
        files["local.csv"] = as_csv(local)
    files["results.json"] = [results_json.as_json(results_json.results_as_dict(record)).encode("ascii")]
    sources = output_manifest.campaign_sources(
        record.provenance.campaign_sha256, _data_file_patterns(record.campaign), record.provenance.inputs
    )
    publish(folder, files, sources, stored_summary_of(record).to_dict())
    return folder / "report.html"


def write_comparison(comparison: CampaignComparison, folder: Path) -> Path:
    """Write all the output files of a comparison, and return the path of report.html."""
    files = comparison_files(comparison)
    files["comparison.json"] = [results_json.as_json(comparison.to_dict()).encode("ascii")]
    sources = output_manifest.comparison_sources(stored.sha256 for stored in comparison.campaigns.values())
    publish(folder, files, sources, comparison_summary(comparison).to_dict())
    return folder / "report.html"


def _data_file_patterns(campaign: Campaign) -> list[str]:
    """Return the paths, which may have wildcards, by which a campaign names its sheets and logs."""
    patterns = list(campaign.data or ())
    if campaign.log and isinstance(campaign.log.file, str):
        patterns.append(campaign.log.file)
    return patterns
