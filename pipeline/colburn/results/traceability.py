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


def provenance(record: AnalysisRecord) -> dict[str, Any]:
    """Return the checksums of the input files and the library versions. None depends on the time or the lab's path."""
    file = record.file
    campaign = None
    if file.path:
        campaign = {"path": file.path.name, "sha256": file.sha256}
    inputs = [{"path": name, "sha256": digest} for name, digest in record.files.items()]
    return {"campaign": campaign, "inputs": inputs, "versions": dict(_versions())}
