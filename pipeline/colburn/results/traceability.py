"""The files and library versions from which a result was computed."""

from functools import cache
from importlib.metadata import version
from typing import Any

from colburn.base.version import __version__
from colburn.results.record import AnalysisRecord

_LIBRARIES = ("numpy", "scipy", "pandas", "pandera", "lmfit", "CoolProp", "ht", "pint")


@cache
def _versions() -> dict[str, str]:
    return {"colburn": __version__} | {name: version(name) for name in _LIBRARIES}


def provenance(stages: AnalysisRecord) -> dict[str, Any]:
    """Nothing here depends on the time, or on where the files lie."""
    file = stages.file
    campaign = {"path": file.path.name, "sha256": file.sha256} if file.path else None
    inputs = [{"path": name, "sha256": digest} for name, digest in stages.files.items()]
    return {"campaign": campaign, "inputs": inputs, "versions": dict(_versions())}
