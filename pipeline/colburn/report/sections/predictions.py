"""The predictions: a few of them in full, and of many an overview and the worst."""

from collections.abc import Iterator, Sequence

from colburn.base.us_units import UnitSystem, shown_unit
from colburn.base.wording import join_words
from colburn.predict.operating_point import POINT_UNITS
from colburn.predict.prediction import Prediction
from colburn.report import rounding
from colburn.report.common_blocks import estimate_cells, notice
from colburn.report.document import Block, Cell, Heading, Paragraph, Table, Verbatim
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.report.quantities import converted, heading, unit_of
from colburn.results.record import AnalysisRecord

MOST_IN_FULL, _WORST = 6, 3


def _point(prediction: Prediction, system: UnitSystem) -> str:
    told = []
    for key, value in prediction.point.items():
        unit = shown_unit(POINT_UNITS.get(key, "m/s"), system, key)
        told.append(f"{key.replace('_', ' ')} {unit.show(value)}")
    told += [f"{name} {value:.6g}" for name, value in prediction.factors.items()]
    vapour = f", with {prediction.species} as the vapour" if prediction.species else ""
    return f"{prediction.fluid}{vapour}; {join_words(told, max_items=len(told))}."


def _in_full(prediction: Prediction, system: UnitSystem) -> Iterator[Block]:
    rows: list[list[Cell]] = [
        [heading(name, system), *estimate_cells(converted(estimate, unit_of(name, system)))]
        for name, estimate in prediction.results.items()
    ]
    yield Heading(Verbatim(f"Prediction: {prediction.name}"), 2)
    yield Table(["Quantity", "Value ± u", "95 % interval"], rows, "lrr", _point(prediction, system))
    yield from map(notice, prediction.findings)


def _uncertainty(prediction: Prediction) -> float:
    """The largest, as a fraction."""
    return max((one.u / abs(one.value) for one in prediction.results.values() if one.value), default=0.0)


def _warnings(prediction: Prediction) -> int:
    return sum(finding.severity == "warning" for finding in prediction.findings)


def predictions_by_priority(predictions: Sequence[Prediction], count: int) -> list[Prediction]:
    """Those with the most warnings, and then the least certain."""
    return sorted(predictions, key=lambda one: (-_warnings(one), -_uncertainty(one)))[:count]


def _overview(predictions: Sequence[Prediction], system: UnitSystem) -> Table:
    rows: list[list[Cell]] = []
    for name in dict.fromkeys(name for prediction in predictions for name in prediction.results):
        estimates = [prediction.results[name] for prediction in predictions if name in prediction.results]
        values = [one.value / unit_of(name, system).scale for one in estimates]
        largest = max((one.u / abs(one.value) for one in estimates if one.value), default=0.0)
        ends = rounding.number(min(values)), rounding.number(max(values))
        rows.append([heading(name, system), *ends, rounding.percent(largest)])
    warned = sum(_warnings(prediction) > 0 for prediction in predictions)
    caption = (
        f"The range of the {len(predictions):,} predictions, of which {warned:,} have a warning. All are in "
        f"results.xlsx and results.json. The {_WORST} that most need a look follow."
    )
    return Table(["Quantity", "Lowest", "Highest", "Largest u"], rows, "lrrr", caption)


def predictions(stages: AnalysisRecord) -> Iterator[Block]:
    shown = stages.predictions
    if not shown:
        return
    yield Heading("Predictions")
    yield Paragraph(
        "These are for a geometrically similar part. Fluxes and rates count from the surface to the stream. The "
        "intervals hold the errors of the test and of the properties, not the analogy's."
    )
    if len(shown) > MOST_IN_FULL:
        yield _overview(shown, stages.units)
        notes = [finding for prediction in shown for finding in prediction.findings if finding.severity == "note"]
        yield from map(notice, merge_duplicate_findings(notes))
        shown = predictions_by_priority(shown, _WORST)
    for prediction in shown:
        yield from _in_full(prediction, stages.units)
