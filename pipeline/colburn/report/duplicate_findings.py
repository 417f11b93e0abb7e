"""Merge the warnings and notes that several predictions repeat, for the terminal and the report.

results.json keeps every one of them.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from colburn.base.findings import Finding
from colburn.base.wording import join_words, quoted

_MAX_NAMED_PREDICTIONS = 3


@dataclass
class _DuplicateGroup:
    """A finding, and the quoted names of the later predictions that repeat it."""

    finding: Finding
    predictions: list[str] = field(default_factory=list)
    numbers_differ: bool = False

    def merged(self) -> Finding:
        """Return the finding, with a sentence added to its statement that names the predictions."""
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
    """Merge each prediction's finding into an earlier finding that has the same code, severity, topic and remedy.

    A finding that has no topic is merged only into one with an identical statement.
    """
    groups: list[_DuplicateGroup] = []
    group_by_kind: dict[Hashable, _DuplicateGroup] = {}
    for finding in findings:
        kind = finding.code, finding.severity, finding.topic or finding.statement, finding.remedy
        earlier = group_by_kind.get(kind)
        if earlier and finding.prediction is not None:
            earlier.predictions.append(quoted(finding.prediction))
            earlier.numbers_differ |= finding.statement != earlier.finding.statement
        else:
            group = _DuplicateGroup(finding)
            groups.append(group)
            group_by_kind.setdefault(kind, group)
    return [group.merged() for group in groups]
