"""The little of a result that a lab's table and overview show. It is stored, so that they need no analysis."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class SummaryLine:
    """A correlation, as plain ``text`` and in the report's ``notation``; or a comparison's verdict, which has none."""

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
        """None if it is missing or damaged."""
        try:
            return cls(
                title=str(stored["title"]),
                simulated=bool(stored["simulated"]),
                lines=[SummaryLine(**_texts(line)) for line in stored["lines"]],
                warnings=[SummaryWarning(**_texts(warning)) for warning in stored["warnings"]],
            )
        except (LookupError, TypeError, AttributeError):
            return None


def _texts(stored: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in stored.items()}
