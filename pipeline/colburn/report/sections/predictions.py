"""The chapter "Predictions": the results at other operating points. Of many, only a few are shown in full."""

from collections.abc import Iterable, Iterator, Sequence

from colburn.base.quantities import QUANTITIES
from colburn.base.us_units import UnitSystem, display_unit
from colburn.base.wording import join_words
from colburn.predict.operating_point import POINT_UNITS
from colburn.predict.prediction import Prediction
from colburn.report import rounding
from colburn.report.common_blocks import estimate_cells, finding_notice
from colburn.report.document import Block, Cell, Heading, Paragraph, Table, Verbatim
from colburn.report.duplicate_findings import merge_duplicate_findings
from colburn.report.quantity_cells import convert_estimate, quantity_heading, report_unit
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Estimate

_MAX_WITHOUT_OVERVIEW = 6
_SHOWN_AFTER_OVERVIEW = 3


def chapter(record: AnalysisRecord) -> Iterator[Block]:
    predictions = record.predictions
    if not predictions:
        return
    yield Heading("Predictions")
    yield Paragraph(
        "The predictions are for a geometrically similar part. Fluxes and rates are positive from the surface to the "
        "fluid. The intervals include the uncertainty of the test and of the properties, but not the error of the "
        "analogy."
    )
    if len(predictions) > _MAX_WITHOUT_OVERVIEW:
        yield _overview_table(predictions, record.units)
        notes = []
        for prediction in predictions:
            notes += [finding for finding in prediction.findings if finding.severity == "note"]
        yield from map(finding_notice, merge_duplicate_findings(notes))
        predictions = sorted(predictions, key=_priority)[:_SHOWN_AFTER_OVERVIEW]
    for prediction in predictions:
        yield from _prediction_section(prediction, record.units)


def _priority(prediction: Prediction) -> tuple[int, float]:
    """Return a sort key that puts first the predictions with the most warnings, and then the most uncertain."""
    return -_warning_count(prediction), -_largest_relative_uncertainty(prediction.results.values())


def _warning_count(prediction: Prediction) -> int:
    return sum(finding.severity == "warning" for finding in prediction.findings)


def _largest_relative_uncertainty(estimates: Iterable[Estimate]) -> float:
    return max((estimate.u / abs(estimate.value) for estimate in estimates if estimate.value), default=0.0)


def _overview_table(predictions: Sequence[Prediction], system: UnitSystem) -> Table:
    """Return the range and the largest uncertainty of each result over all the predictions."""
    estimates_by_name: dict[str, list[Estimate]] = {}
    for prediction in predictions:
        for name, estimate in prediction.results.items():
            estimates_by_name.setdefault(name, []).append(estimate)

    rows: list[list[Cell]] = []
    for name, estimates in estimates_by_name.items():
        scale = report_unit(QUANTITIES[name], system).scale
        values = [estimate.value / scale for estimate in estimates]
        lowest, highest = rounding.number(min(values)), rounding.number(max(values))
        largest_u = rounding.percent(_largest_relative_uncertainty(estimates))
        rows.append([quantity_heading(QUANTITIES[name], system), lowest, highest, largest_u])

    count_with_warning = sum(_warning_count(prediction) > 0 for prediction in predictions)
    caption = (
        f"The range of the {len(predictions):,} predictions, of which {count_with_warning:,} gave a warning. All are "
        f"in results.xlsx and results.json. The {_SHOWN_AFTER_OVERVIEW} that should be checked first are shown below."
    )
    return Table(["Quantity", "Lowest", "Highest", "Largest u"], rows, "lrrr", caption)


def _prediction_section(prediction: Prediction, system: UnitSystem) -> Iterator[Block]:
    rows: list[list[Cell]] = []
    for name, estimate in prediction.results.items():
        cells = estimate_cells(convert_estimate(estimate, report_unit(QUANTITIES[name], system)))
        rows.append([quantity_heading(QUANTITIES[name], system), *cells])
    yield Heading(Verbatim(f"Prediction: {prediction.name}"), level=2)
    yield Table(["Quantity", "Value ± u", "95 % interval"], rows, "lrr", _describe_operating_point(prediction, system))
    yield from map(finding_notice, prediction.findings)


def _describe_operating_point(prediction: Prediction, system: UnitSystem) -> str:
    conditions = []
    for key, value in prediction.point.items():
        si_unit = POINT_UNITS.get(key, "m/s")
        unit = display_unit(si_unit, system, is_temperature=si_unit == "K")
        conditions.append(f"{key.replace('_', ' ')} {unit.format_value(value)}")
    conditions += [f"{name} {value:.6g}" for name, value in prediction.factors.items()]
    fluid = prediction.fluid
    if prediction.species:
        fluid += f", with {prediction.species} as the vapour"
    return f"Prediction for {fluid}; {join_words(conditions, max_items=len(conditions))}."
