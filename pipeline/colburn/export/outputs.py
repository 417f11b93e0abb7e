"""Collect the output files of a campaign or a comparison, and write them to its folder."""

from pathlib import Path

from colburn.base import staleness
from colburn.base.arrays import numpy_defaults
from colburn.base.progress import announce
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
    publish(folder, files, _sources(record, folder), stored_summary_of(record).to_dict())
    return folder / "report.html"


def _sources(record: AnalysisRecord, folder: Path) -> staleness.Sources:
    provenance, check, stated_check = record.provenance, record.monte_carlo_check, record.campaign.monte_carlo
    return staleness.campaign_sources(
        folder,
        campaign=Path(provenance.campaign_path) if provenance.campaign_path else None,
        campaign_folder=Path(provenance.campaign_folder),
        campaign_digest=provenance.campaign_sha256,
        patterns=provenance.patterns,
        file_digests={provenance.absolute_paths.get(name, name): digest for name, digest in provenance.inputs.items()},
        unmatched=provenance.unmatched_files,
        trials=check.options.trials if check else None,
        stated_trials=stated_check.trials if stated_check else None,
    )


def write_comparison(comparison: CampaignComparison, folder: Path, sources: staleness.Sources) -> Path:
    """Write all the output files of a comparison, and return the path of report.html."""
    files = comparison_files(comparison)
    files["comparison.json"] = [results_json.as_json(comparison.to_dict()).encode("ascii")]
    publish(folder, files, sources, comparison_summary(comparison).to_dict())
    return folder / "report.html"
