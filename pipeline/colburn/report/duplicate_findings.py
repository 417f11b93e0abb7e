"""Each finding told once, on the terminal and in the report. results.json keeps every one of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from colburn.base.findings import Finding
from colburn.base.wording import join_words

_OF_A_PREDICTION = re.compile(r'Prediction ("[^\n]*?")(?::| (?=is not made:))\s*(.*)', re.DOTALL)
_FIGURE = r"\d[\d.]*(?:e[-+]\d+)?"
_FIGURES = re.compile(rf"{_FIGURE}(?: to {_FIGURE})?")
_NAMED = 3


@dataclass
class _Alike:
    """A finding, and the predictions of which the same is said, in the same figures or in others."""

    finding: Finding
    wording: str
    predictions: list[str] = field(default_factory=list)
    figures_differ: bool = False

    def merged(self) -> Finding:
        if not self.predictions:
            return self.finding
        which = f"prediction{'s' * (len(self.predictions) > 1)} {join_words(self.predictions, max_items=_NAMED)}"
        own = ", with other figures," if self.figures_differ else ""
        return replace(self.finding, message=f"{self.finding.message} The same holds{own} for {which}.")


def merge_duplicate_findings(findings: Sequence[Finding]) -> list[Finding]:
    """A prediction's finding joins an earlier one that differs from it only in its figures."""
    told: list[_Alike] = []
    by_pattern: dict[tuple[str, str, str], _Alike] = {}
    for finding in findings:
        match = _OF_A_PREDICTION.fullmatch(finding.message)
        wording = match[2] if match else finding.message
        pattern = finding.code, finding.severity, _FIGURES.sub("#", wording)
        if match and (earlier := by_pattern.get(pattern)):
            earlier.predictions.append(match[1])
            earlier.figures_differ |= wording != earlier.wording
        else:
            told.append(_Alike(finding, wording))
            by_pattern.setdefault(pattern, told[-1])
    return [one.merged() for one in told]
