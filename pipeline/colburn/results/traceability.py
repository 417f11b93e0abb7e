"""The files and library versions from which a result was computed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from colburn.base import staleness
from colburn.base.files import matching_files, relative_path
from colburn.base.version import __version__
from colburn.campaign.keys import Campaign, FromColumn
from colburn.campaign.loading import CampaignFile
from colburn.sheets.table import Table


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """The files and the software of one analysis.

    The last five fields are only for the manifest. Nothing else depends on the lab's path, or on the time.
    """

    campaign_file: str | None  # its name; None if the campaign was given as a mapping
    campaign_text: str
    campaign_sha256: str
    inputs: dict[str, str]  # the SHA-256 of every other file that was read, by its path from the campaign file
    versions: dict[str, str]
    campaign_path: str | None  # absolute
    campaign_folder: str  # absolute; the folder in which relative paths begin
    absolute_paths: dict[str, str]  # for each of the inputs that the user named by an absolute path, that path
    patterns: list[str]  # the paths and globs by which the campaign names its sheets and logs
    unmatched_files: list[str]  # the sheets that those globs only just miss

    def to_dict(self) -> dict[str, Any]:
        campaign = None
        if self.campaign_file:
            campaign = {"path": self.campaign_file, "sha256": self.campaign_sha256}
        inputs = [{"path": name, "sha256": digest} for name, digest in self.inputs.items()]
        return {"campaign": campaign, "inputs": inputs, "versions": dict(self.versions)}


def record_provenance(file: CampaignFile, inputs: dict[str, str], sheets: Sequence[Table]) -> Provenance:
    library_versions = {name: staleness.library_version(name) for name in staleness.COMPUTING_LIBRARIES}
    patterns = _file_patterns(file.campaign)
    return Provenance(
        campaign_file=file.path.name if file.path else None,
        campaign_text=file.text,
        campaign_sha256=file.sha256,
        inputs=inputs,
        versions={"colburn": __version__} | library_versions,
        campaign_path=str(file.path.absolute()) if file.path else None,
        campaign_folder=str(file.folder.absolute()),
        absolute_paths=_absolute_inputs(file, sheets),
        patterns=patterns,
        unmatched_files=staleness.unmatched_names(file.folder, patterns),
    )


def _file_patterns(campaign: Campaign) -> list[str]:
    patterns = list(campaign.data or ())
    if campaign.log:
        patterns += campaign.log.patterns
    return patterns


def _absolute_inputs(file: CampaignFile, sheets: Sequence[Table]) -> dict[str, str]:
    """Return the files that are still read from the same place when the lab is copied, by their relative paths."""
    campaign = file.campaign
    paths = _absolute_matches(file.folder, [*_file_patterns(campaign), campaign.instruments or ""])
    if campaign.log and isinstance(campaign.log.file, FromColumn):
        for sheet in sheets:
            log_names = list(dict.fromkeys(sheet.column(campaign.log.file.column).texts))
            if sheet.file in paths:  # a log is also looked for beside its sheet
                log_names = [str(Path(paths[sheet.file]).parent / name) for name in log_names]
            paths |= _absolute_matches(file.folder, log_names)
    return paths


def _absolute_matches(folder: Path, patterns: Iterable[str]) -> dict[str, str]:
    paths: dict[str, str] = {}
    for pattern in filter(staleness.is_absolute, patterns):
        paths |= {relative_path(path, folder): path.as_posix() for path in matching_files(folder, pattern)}
    return paths
