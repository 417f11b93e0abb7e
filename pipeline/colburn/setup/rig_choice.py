"""Choose the method, shape and fluid that match the user's files best, and give the reason for each choice."""

from dataclasses import dataclass

from colburn.base.wording import join_words, quoted
from colburn.ingest.requirements import Input
from colburn.methods import methods
from colburn.reduce.calculation import Rig
from colburn.reduce.draft_hints import Hint
from colburn.reduce.method import Method
from colburn.reduce.shapes import SHAPES
from colburn.setup.draft import Setting
from colburn.setup.input_entries import possible_sources
from colburn.setup.input_matching import Matching, match
from colburn.setup.method_hints import hints, mention
from colburn.setup.scoring import Context, Strength
from colburn.setup.survey import Survey

# A sheet often lacks these, because they were the same throughout. Their absence costs few points.
_CONDITIONS = {"fluid_temperature": 0.1, "velocity": 0.1, "duration": 0.1, "rotation": 0.2, "relative_humidity": 0.5}
_ENOUGH, _CLEAR_LEAD = 1.55, 0.5  # points
_MOST_FOR_RESULTS = 2.2  # so that readings with units win over the results that were worked out from them
_FLUIDS = ("air", "water")


@dataclass(frozen=True, kw_only=True)
class ScoredRig:
    """How well one method and shape fit the files. ``gaps`` counts the measurements of its own that are absent."""

    method: Method
    shape: str
    matching: Matching
    points: float
    gaps: int
    hints: list[Hint]


def usual_shape(method: Method) -> str:
    if method.draft.usual_shape:
        return method.draft.usual_shape
    return "cylinder" if "cylinder" in method.shapes else method.shapes[0]


def matched(method: Method, rig: Rig, survey: Survey) -> Matching:
    context = Context(wet=method.surface == "wetted", passage=rig.shape.is_passage)
    if method.draft.usual_requirements:
        usual = match(method.draft.usual_requirements(rig), survey.candidates, context)
        if not _has_all_but_one_reading(usual, survey):
            return usual
    return match(method.requirements(rig), survey.candidates, context)


def _has_all_but_one_reading(matching: Matching, survey: Survey) -> bool:
    """Return whether exactly one reading is missing, and no spare column could hold it or take its place."""
    missing = [
        (requirement, spec)
        for requirement, alternative in zip(matching.requirements, matching.alternatives, strict=True)
        for spec in alternative
        if not (spec.geometry or matching.has(spec))
    ]
    if len(missing) != 1:
        return False
    requirement, _ = missing[0]
    spare = [candidate for candidate in survey.candidates if candidate not in matching.used]
    begun = [alternative for alternative in requirement.alternatives if any(map(matching.has, alternative))]
    return not any(possible_sources(spec, spare) for specs in begun for spec in specs if not matching.has(spec))


def _weight(spec: Input, matching: Matching) -> float:
    if spec.name not in matching.found:
        return 1.0 if matching.has(spec) else 0.6 * (spec.name in matching.tied)
    found = matching.found[spec.name]
    has_unit = not spec.unit or found.candidates[0].unit_for(spec.unit)
    return (1.0 if has_unit else 0.75) * (1.0 if found.strength > Strength.SYMBOL else 0.8)


def _unexplained(matching: Matching, survey: Survey) -> int:
    """Kinds of reading that were taken for some purpose, and for which this method has no use."""
    spare = [
        candidate for candidate in survey.candidates if candidate not in matching.used and candidate.source != "cell"
    ]
    spare = [candidate for candidate in spare if not candidate.tags & {"derived", "mean", "apparatus", "ambient"}]
    kinds = {candidate.family for candidate in spare if candidate.is_temperature}
    return min(len(kinds), 2) + sum(
        any(candidate.unit_for(si) for candidate in spare) for si in ("kg", "W", "V", "kg/s", "m³/s")
    )


def _score_rig(method: Method, shape: str, survey: Survey) -> ScoredRig:
    matching = matched(method, Rig(shape=SHAPES[shape]), survey)
    points, gaps, counted = 0.0, 0, set[Input]()
    for requirement, alternative in zip(matching.requirements, matching.alternatives, strict=True):
        readings = [spec for spec in alternative if not spec.geometry and spec not in counted]
        if requirement.level == "optional" or not readings:
            continue
        counted.update(readings)
        points += sum(_weight(spec, matching) for spec in readings)
        if any(_weight(spec, matching) for spec in readings) or all(spec.constant for spec in readings):
            continue
        if readings[0].name in _CONDITIONS:
            points -= _CONDITIONS[readings[0].name]
        else:
            points, gaps = points - 0.5, gaps + 1
    found = hints(method, survey, matching)
    points += sum(hint.weight for hint in found)
    if method.draft.results_input:
        has_units = any(
            candidate.unit_for(si) for candidate in survey.candidates for si in ("K", "m/s", "Pa", "W", "m³/s", "kg/s")
        )
        most = _MOST_FOR_RESULTS if has_units else _MOST_FOR_RESULTS + 1
        points = min(points + 1, most) if method.draft.results_input in matching.found else points - 1
    else:
        points -= 0.4 * _unexplained(matching, survey)
    return ScoredRig(method=method, shape=shape, matching=matching, points=points, gaps=gaps, hints=found)


def scored_rigs(survey: Survey, method: Method, shape: str | None = None) -> list[ScoredRig]:
    """The method with each of its shapes, the best first."""
    shapes = [shape] if shape else sorted(method.shapes, key=lambda name: name != usual_shape(method))
    return sorted(
        (_score_rig(method, name, survey) for name in shapes), key=lambda scored_rig: -round(scored_rig.points, 6)
    )


def choose_method(survey: Survey, shape: str | None) -> tuple[Setting, Method]:
    """The method, which may be left open; and that which comes closest, for which the inputs are written."""
    usable = [method for method in methods().values() if not shape or shape in method.shapes]
    ranked = [scored_rigs(survey, method, shape)[0] for method in usable]
    ranked.sort(key=lambda scored_rig: (-round(scored_rig.points, 6), not scored_rig.method.draft.is_most_common))
    best, choices = ranked[0], tuple(scored_rig.method.name for scored_rig in ranked)
    lead = best.points - ranked[1].points if len(ranked) > 1 else best.points
    if best.points < _ENOUGH or lead < _CLEAR_LEAD - 1e-6 or best.gaps > bool(best.hints):
        commonest = next((method for method in usable if method.draft.is_most_common), best.method)
        closest = best.method if best.points > 0.5 else commonest
        return Setting(key="method", choices=choices, why="the columns do not show which method was used"), closest
    found = [name for name in best.matching.found if name not in {spec.name for spec in SHAPES[best.shape].dimensions}]
    why = [*(hint.reason for hint in best.hints), *([f"there are readings for {join_words(found)}"] if found else [])]
    is_sure = lead >= 1.5 and not best.gaps and not any(one.guess for one in best.matching.found.values())
    setting = Setting(key="method", value=best.method.name, choices=choices, why="; ".join(why), guess=not is_sure)
    return setting, best.method


def _named_shapes(survey: Survey, shapes: list[str]) -> dict[str, str]:
    """The shapes that the titles name, or else the headers. A tube or a duct may be only what a body stands in."""
    for in_headers in (False, True):
        named = {name: words for name in SHAPES if (words := mention(survey, name, in_headers=in_headers))}
        if "tube" in named and "tube" not in shapes and not in_headers and len(named) == 1:
            named = {"cylinder": named["tube"]}
        named = {
            name: words for name, words in named.items() if name in shapes and (name, in_headers) != ("duct", True)
        }
        if bodies := {name: words for name, words in named.items() if not SHAPES[name].is_passage}:
            return bodies
        if named:
            return named
    return {}


def _measured_shape(fitting: list[ScoredRig]) -> tuple[str, list[str]] | None:
    """The one shape whose dimensions are just those that were found."""
    sizes = {
        scored_rig.shape: [
            spec.name for spec in SHAPES[scored_rig.shape].dimensions if spec.name in scored_rig.matching.found
        ]
        for scored_rig in fitting
    }
    most = max(map(len, sizes.values()))
    complete = [
        name
        for name, found in sizes.items()
        if len(found) == most > 0
        and all(spec.name in found or spec.default is not None for spec in SHAPES[name].area.inputs)
    ]
    bodies = [name for name in complete if not SHAPES[name].is_passage] or complete
    if bodies == ["sphere"] or len(bodies) != 1:  # a diameter alone may as well be a cylinder's
        return None
    return bodies[0], sizes[bodies[0]]


def choose_shape(survey: Survey, method: Method) -> tuple[Setting, str]:
    """The shape, which may be left open; and that for which the inputs are written."""
    ranked = scored_rigs(survey, method)
    fitting = [scored_rig for scored_rig in ranked if scored_rig.points > ranked[0].points - 0.05]
    shapes = [scored_rig.shape for scored_rig in fitting]
    choices = tuple(scored_rig.shape for scored_rig in ranked)

    def taken(shape: str, why: str, *, guess: bool = True) -> tuple[Setting, str]:
        return Setting(key="shape", value=shape, choices=choices, why=why, guess=guess), shape

    if len(named := _named_shapes(survey, shapes)) == 1:
        ((shape, words),) = named.items()
        return taken(shape, f"the file says {words}")
    if not method.draft.needs_shape and "custom" in method.shapes:
        return taken("custom", "no shape is named, and none is needed", guess=False)
    if len(shapes) == 1:
        return taken(shapes[0], "no other shape matches these readings", guess=len(ranked) > 1)
    if measured := _measured_shape(fitting):
        return taken(measured[0], f"the file gives its {join_words(measured[1])}")
    if "tube" in shapes and all(SHAPES[name].is_passage for name in shapes):
        return taken("tube", "the fluid flows through a passage, and most passages are round")
    return Setting(key="shape", choices=choices, why="the file does not name a shape"), shapes[0]


def _fluid_column(survey: Survey) -> set[str]:
    """The fluids that a column of words names."""
    columns = [column for table in survey.sheets[:1] for column in table.columns if "fluid" in column.label.casefold()]
    return {text.casefold() for column in columns for text in column.texts if text.isalpha()}


def choose_fluid(survey: Survey, method: Method, shape: str, matching: Matching) -> Setting:
    def taken(fluid: str | None, why: str, *, guess: bool = True) -> Setting:
        return Setting(key="fluid", value=fluid, choices=_FLUIDS, why=why, guess=guess and fluid is not None)

    if method.draft.fixed_fluid:
        return taken(method.draft.fixed_fluid.name, method.draft.fixed_fluid.why)
    if method.species:
        return taken("air", f"the {method.species} vapour goes into air", guess=False)
    if len(listed := _fluid_column(survey)) > 1 and not method.draft.results_input:
        return taken(None, f"the sheet has runs in {join_words([quoted(name) for name in sorted(listed)])}")
    named = {fluid: words for fluid in (*_FLUIDS, "liquid") if (words := mention(survey, fluid))}
    named |= {fluid: f"{quoted(fluid)} in a column" for fluid in listed.intersection(_FLUIDS)}
    if len(named) == 1 and "liquid" not in named:
        ((fluid, words),) = named.items()
        is_doubtful = SHAPES[shape].is_passage or fluid == "water"  # it may be the room's air, or a manometer's water
        return taken(fluid, f"the file says {words}", guess=is_doubtful)
    if method.draft.results_input:
        return taken("air", "the sheet has dimensionless groups, so it is needed only for the analogy", guess=False)
    if named:
        return taken(None, f"the file says {join_words(list(dict.fromkeys(named.values())))}")
    usual_fluid = "water" if "head_loss" in matching.found else method.draft.usual_fluid
    if usual_fluid:
        return taken(usual_fluid, f"this kind of rig usually uses {usual_fluid}")
    if SHAPES[shape].is_passage:
        return taken(None, "the file does not name the fluid")
    return taken("air", "this kind of rig is usually in air")
