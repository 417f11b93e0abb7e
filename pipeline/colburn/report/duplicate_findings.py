"""Merge the warnings and notes that several predictions repeat, for the terminal and the report.

results.json keeps every one of them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from colburn.base.findings import Finding
from colburn.base.wording import join_words

# Group 1 is the prediction's name in quotes, and group 2 is the rest of the message.
_PREDICTION_MESSAGE = re.compile(r'Prediction ("[^\n]*?")(?::| (?=is not made:))\s*(.*)', re.DOTALL)
_NUMBER = r"\d[\d.]*(?:e[-+]\d+)?"
_NUMBER_OR_RANGE = re.compile(rf"{_NUMBER}(?: to {_NUMBER})?")
_MAX_NAMED_PREDICTIONS = 3


@dataclass
class _DuplicateGroup:
    """A finding and the later predictions that repeat it. ``statement`` is its message without a prediction's name."""

    finding: Finding
    statement: str
    predictions: list[str] = field(default_factory=list)
    numbers_differ: bool = False

    def merged(self) -> Finding:
        """Return the finding with an added sentence that names the predictions."""
        if not self.predictions:
            return self.finding
        noun = "predictions" if len(self.predictions) > 1 else "prediction"
        names = join_words(self.predictions, max_items=_MAX_NAMED_PREDICTIONS)
        if self.numbers_differ:
            addition = f"The same is true, with other numbers, for {noun} {names}."
        else:
            addition = f"The same is true for {noun} {names}."
        return replace(self.finding, statement=f"{self.finding.statement} {addition}")


def merge_duplicate_findings(findings: Sequence[Finding]) -> list[Finding]:
    """Merge each prediction's finding into an earlier finding that differs from it only in its numbers."""
    groups: list[_DuplicateGroup] = []
    group_by_pattern: dict[tuple[str, str, str], _DuplicateGroup] = {}
    for finding in findings:
        prediction_name, statement = _split_message(finding.message)
        pattern = finding.code, finding.severity, _NUMBER_OR_RANGE.sub("#", statement)
        earlier = group_by_pattern.get(pattern)
        if prediction_name and earlier:
            earlier.predictions.append(prediction_name)
            earlier.numbers_differ |= statement != earlier.statement
        else:
            group = _DuplicateGroup(finding, statement)
            groups.append(group)
            group_by_pattern.setdefault(pattern, group)
    return [group.merged() for group in groups]


def _split_message(message: str) -> tuple[str, str]:
    """Return the quoted name of the prediction that a message is about, or "" if none, and the rest of the message."""
    if match := _PREDICTION_MESSAGE.fullmatch(message):
        return match[1], match[2]
    return "", message
