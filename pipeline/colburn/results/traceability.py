"""The files and library versions from which a result was computed."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

from colburn.base.version import __version__
from colburn.campaign.loading import CampaignFile

_LIBRARIES = ("numpy", "scipy", "pandas", "pandera", "lmfit", "CoolProp", "ht", "pint")


@cache
def _versions() -> dict[str, str]:
    return {"colburn": __version__} | {name: version(name) for name in _LIBRARIES}


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """The files and the software of one analysis. Nothing here depends on the time or on the lab's path."""

    campaign_file: str | None  # its name; None if the campaign was given as a mapping
    campaign_text: str
    campaign_sha256: str
    inputs: dict[str, str]  # the SHA-256 of every other file that was read, by its path from the campaign file
    versions: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        campaign = None
        if self.campaign_file:
            campaign = {"path": self.campaign_file, "sha256": self.campaign_sha256}
        inputs = [{"path": name, "sha256": digest} for name, digest in self.inputs.items()]
        return {"campaign": campaign, "inputs": inputs, "versions": dict(self.versions)}


def record_provenance(file: CampaignFile, inputs: dict[str, str]) -> Provenance:
    return Provenance(
        campaign_file=file.path.name if file.path else None,
        campaign_text=file.text,
        campaign_sha256=file.sha256,
        inputs=inputs,
        versions=dict(_versions()),
    )
