"""The files and library versions from which a result was computed."""

from dataclasses import dataclass
from typing import Any

from colburn.base import staleness
from colburn.base.version import __version__
from colburn.campaign.keys import Campaign
from colburn.campaign.loading import CampaignFile


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """The files and the software of one analysis.

    The last three fields are only for the manifest. Nothing else depends on the lab's path, or on the time.
    """

    campaign_file: str | None  # its name; None if the campaign was given as a mapping
    campaign_text: str
    campaign_sha256: str
    inputs: dict[str, str]  # the SHA-256 of every other file that was read, by its path from the campaign file
    versions: dict[str, str]
    campaign_path: str | None  # absolute
    patterns: list[str]  # the paths and globs by which the campaign names its sheets and logs
    unmatched_files: list[str]  # the sheets that those globs only just miss

    def to_dict(self) -> dict[str, Any]:
        campaign = None
        if self.campaign_file:
            campaign = {"path": self.campaign_file, "sha256": self.campaign_sha256}
        inputs = [{"path": name, "sha256": digest} for name, digest in self.inputs.items()]
        return {"campaign": campaign, "inputs": inputs, "versions": dict(self.versions)}


def record_provenance(file: CampaignFile, inputs: dict[str, str]) -> Provenance:
    library_versions = {name: staleness.library_version(name) for name in staleness.COMPUTING_LIBRARIES}
    patterns = _file_patterns(file.campaign)
    return Provenance(
        campaign_file=file.path.name if file.path else None,
        campaign_text=file.text,
        campaign_sha256=file.sha256,
        inputs=inputs,
        versions={"colburn": __version__} | library_versions,
        campaign_path=str(file.path.absolute()) if file.path else None,
        patterns=patterns,
        unmatched_files=staleness.unmatched_names(file.folder, patterns),
    )


def _file_patterns(campaign: Campaign) -> list[str]:
    patterns = list(campaign.data or ())
    if campaign.log:
        patterns += campaign.log.patterns
    return patterns
