"""The short summary of a result that a lab's status table and overview page show.

It is stored in the manifest, so that they can be shown without running the analysis again.
"""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class SummaryLine:
    """One correlation, or one verdict of a comparison.

    ``text`` is plain text, and ``notation`` is the same in the report's equation notation; a verdict has no notation.
    ``validity`` is the range in which the correlation applies.
    """

    name: str
    text: str
    notation: str = ""
    validity: str = ""


@dataclass(frozen=True, kw_only=True)
class SummaryWarning:
    code: str
    text: str


@dataclass(frozen=True, kw_only=True)
class StoredSummary:
    title: str
    simulated: bool
    lines: list[SummaryLine]
    warnings: list[SummaryWarning]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: Any) -> "StoredSummary | None":
        """Return the summary that ``to_dict`` stored, or None if it is missing or damaged."""
        try:
            return cls(
                title=str(stored["title"]),
                simulated=bool(stored["simulated"]),
                lines=[SummaryLine(**_values_as_text(line)) for line in stored["lines"]],
                warnings=[SummaryWarning(**_values_as_text(warning)) for warning in stored["warnings"]],
            )
        except (LookupError, TypeError, AttributeError):
            return None


def _values_as_text(stored: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in stored.items()}
