"""Evidence for or against a method, from a file's titles, its headers and the trends in its values."""

from dataclasses import dataclass

import numpy as np

from colburn.base.wording import quoted
from colburn.setup.candidates import Candidate
from colburn.setup.input_matching import Matching
from colburn.setup.log_detection import ends, swing
from colburn.setup.survey import Survey
from colburn.setup.vocabulary import tags_of

RULED_OUT = -100.0
_TOPICS = {
    "naphthalene-weighing": "naphthalene",
    "naphthalene-depth": "naphthalene",
    "evaporation": "evaporation",
    "fin": "fin",
    "heat-exchanger": "exchanger",
    "limiting-current": "electrode",
}
_TOO_HOT_FOR_NAPHTHALENE = 343.0  # K; it melts at 353 K


@dataclass(frozen=True)
class Hint:
    weight: float
    reason: str


def mention(survey: Survey, tag: str, *, in_headers: bool = True) -> str | None:
    """The first title, label or header with a word of this meaning, in quotes."""
    texts = list(survey.titles)
    if in_headers:
        texts += [column.header.name for table in survey.tables for column in table.columns]
        texts += [candidate.name for candidate in survey.candidates if candidate.source == "cell"]
    return next((quoted(text, 40) for text in texts if tag in tags_of(text)), None)


def _first(matching: Matching, *names: str) -> Candidate | None:
    return next((matching.found[name].candidates[0] for name in names if name in matching.found), None)


def _moves_away(matching: Matching) -> bool | None:
    """Whether a logged body ends further from the stream's temperature than it began. None if that is not known."""
    body, stream = _first(matching, "body_temperature", "surface_temperature"), _first(matching, "fluid_temperature")
    if not (body and stream and body.source == stream.source == "channel"):
        return None
    start, end = np.abs(np.subtract(ends(body), ends(stream)))
    return bool(end > start + 2)


def _of_a_curve(matching: Matching) -> list[Hint]:
    body = _first(matching, "body_temperature")
    if body is None or swing(body) < 3 or _moves_away(matching):
        return [Hint(RULED_OUT, "")]
    return [Hint(1.0, "the log shows a temperature that approaches a steady value")]


def _of_a_wet_surface(survey: Survey, matching: Matching) -> list[Hint]:
    surface, stream = _first(matching, "surface_temperature"), _first(matching, "fluid_temperature")
    if surface and _is_hot(surface) and "mass" in matching.found:
        return [Hint(1.5, "the specimen is too hot for naphthalene")]
    is_weighed = bool(_first(matching, "mass", "mass_loss", "mass_before", "evaporation_rate"))
    if is_weighed and (words := mention(survey, "water")):
        return [Hint(1.5, f"the file says {words}")]
    if surface and stream and (is_weighed or "relative_humidity" in matching.found):
        chill = np.median(stream.in_si("K")) - np.median(surface.in_si("K"))
        if 2 < chill < 100:
            return [Hint(1.5, "the surface is colder than the air, as a wet surface would be")]
    return []


def _of_a_fin(matching: Matching) -> list[Hint]:
    surface, stream = matching.found.get("surface_temperature"), _first(matching, "fluid_temperature")
    if not (surface and stream) or len(surface.candidates) < 4:
        return []
    excess = np.array([np.median(candidate.in_si("K")) for candidate in surface.candidates]) - np.median(
        stream.in_si("K")
    )
    falls = np.all(np.diff(excess) < 0) and 0 < excess[-1] < 0.9 * excess[0]
    return [Hint(1.5, "the temperatures fall from each sensor to the next")] if falls else []


def _is_hot(candidate: Candidate | None) -> bool:
    return bool(candidate and candidate.unit_for("K") and np.max(candidate.in_si("K")) > _TOO_HOT_FOR_NAPHTHALENE)


def hints(method: str, survey: Survey, matching: Matching) -> list[Hint]:
    found = []
    if method in _TOPICS and (words := mention(survey, _TOPICS[method])):
        found.append(Hint(2.0, f"the file says {words}"))
    if method == "cooling-curve":
        found += _of_a_curve(matching)
    if method == "fin":
        found += _of_a_fin(matching)
    if method == "evaporation":
        found += _of_a_wet_surface(survey, matching)
    if method == "heated-body" and _moves_away(matching):
        found.append(Hint(1.5, "in the log, the body's temperature moves away from that of the fluid"))
    if method.startswith("naphthalene") and _is_hot(_first(matching, "surface_temperature", "fluid_temperature")):
        found.append(Hint(RULED_OUT, ""))
    if method == "reduced" and "reynolds" in matching.found and (words := _friction_factor(survey)):
        found.append(Hint(1.5, f"{words} looks like a friction factor"))
    return found


def _friction_factor(survey: Survey) -> str | None:
    return next(
        (candidate.label for candidate in survey.candidates if "friction" in candidate.tags and not candidate.unit),
        None,
    )
