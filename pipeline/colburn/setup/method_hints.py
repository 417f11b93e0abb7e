"""Evidence for or against a method, from a file's titles, its headers and the trends in its values."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.wording import quoted
from colburn.reduce.draft_hints import Hint
from colburn.reduce.method import Method
from colburn.setup.candidates import Candidate
from colburn.setup.input_matching import Matching
from colburn.setup.log_detection import ends, swing
from colburn.setup.survey import Survey
from colburn.setup.vocabulary import method_tag, tags_of


def mention(survey: Survey, tag: str, *, in_headers: bool = True) -> str | None:
    """The first title, label or header with a word of this meaning, in quotes."""
    texts = list(survey.titles)
    if in_headers:
        texts += [column.header.name for table in survey.tables for column in table.columns]
        texts += [candidate.name for candidate in survey.candidates if candidate.source == "cell"]
    return next((quoted(text, 40) for text in texts if tag in tags_of(text)), None)


@dataclass(frozen=True)
class _MatchedFiles:
    """The evidence that a method weighs. ``FileEvidence`` describes each of these functions."""

    survey: Survey
    matching: Matching

    def _sensors(self, name: str) -> list[Candidate]:
        if not self.has(name):
            return []
        return self.matching.found[name].candidates

    def mention(self, meaning: str) -> str | None:
        return mention(self.survey, meaning)

    def unitless_column(self, meaning: str) -> str | None:
        for candidate in self.survey.candidates:
            if meaning in candidate.tags and not candidate.unit:
                return candidate.label
        return None

    def has(self, name: str) -> bool:
        return name in self.matching.found

    def temperatures(self, name: str) -> list[Array]:
        return [sensor.in_si("K") for sensor in self._sensors(name)]

    def exceeds(self, name: str, temperature: float) -> bool:
        sensors = self._sensors(name)
        return bool(sensors and sensors[0].unit_for("K") and np.max(sensors[0].in_si("K")) > temperature)

    def swing(self, name: str) -> float:
        if sensors := self._sensors(name):
            return swing(sensors[0])
        return 0.0

    def log_ends(self, name: str) -> tuple[float, float] | None:
        sensors = self._sensors(name)
        if sensors and sensors[0].source == "channel":
            return ends(sensors[0])
        return None


def hints(method: Method, survey: Survey, matching: Matching) -> list[Hint]:
    """Return the evidence of the method's words, and then any that the method finds itself."""
    found = []
    if method.draft.words and (words := mention(survey, method_tag(method))):
        found.append(Hint(2.0, f"the file says {words}"))
    return found + method.draft.weigh_evidence(_MatchedFiles(survey, matching))
