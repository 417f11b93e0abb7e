"""The chapter "Transfer by analogy": the transferred results, and the error of the analogy itself."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.base.us_units import display_unit
from colburn.base.wording import format_number, format_range
from colburn.physics.analogies import ANALOGIES, PRANDTL_RANGE, SCHMIDT_RANGE
from colburn.physics.boundary_layers import boundary_layer
from colburn.physics.transfer_modes import HEAT, MOMENTUM
from colburn.plots.marks import MAX_NAMED_CURVES
from colburn.report import rounding
from colburn.report.common_blocks import MAX_TABLE_ROWS
from colburn.report.correlation_tables import curve_table, curves_to_list, describe_transfer
from colburn.report.document import Block, Cell, Heading, Math, Paragraph, Table
from colburn.report.figures import Figures
from colburn.report.run_tables import run_table
from colburn.results.record import AnalysisRecord
from colburn.transfer.analogy_error import AnalogyError

_LOWER_LIMIT_MARGIN = 0.97  # an analogy's range is quoted to one or two digits, so "from 0.6" includes 0.59
# The boundary layers are drawn only for Pr and Sc in this range.
_MIN_PRANDTL_OR_SCHMIDT = 0.01
_MAX_PRANDTL_OR_SCHMIDT = 1e4


def chapter(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    if not record.has_coefficient:
        return
    mode = record.analogy.mode
    yield Heading("Transfer by analogy")

    sentences = _describe_analogy(record)
    names = [mode.prandtl_or_schmidt, "Le", mode.number, mode.coefficient]
    if record.runs.has_value("Cf_implied"):
        names.append("Cf_implied")
        sentences.append("Cf is the skin-friction coefficient that the runs imply, which is twice j.")
    yield Paragraph(" ".join(sentences))
    yield from run_table(record, names, {}, "The transferred values of each run. None of them was measured.")

    if record.is_divided and record.fits:
        yield _transferred_curve_table(record)
    if record.has_reynolds:
        caption = (
            "The transferred runs and correlation. Error bars and bands include the measurement uncertainty, but not "
            "the error of the analogy."
        )
        yield figures.add("transfer", caption, partial(plots.transfer, record))
    if record.mode is MOMENTUM:
        yield _friction_analogy_table(record)
        if record.fit:
            caption = "The four analogies applied to the fitted friction correlation."
            yield figures.add("analogies", caption, partial(plots.analogies, record))
    yield from _analogy_error_section(record)
    yield from _boundary_layer_figure(record, figures)


def _describe_analogy(record: AnalysisRecord) -> list[str]:
    """Return sentences on what the runs are transferred to, by which analogy, and where that is valid."""
    target = record.analogy.target
    if "target_temperature" in record.runs.transferred:
        target += f", at {_target_temperature_range(record)}"
    sentences = [f"The results are transferred to {target}, by {record.analogy.title}."]
    if record.mode is not MOMENTUM:
        sentences.append(
            f"The analogy is valid at equal {record.abscissa}, shape and wall condition, for "
            f"Pr {PRANDTL_RANGE[0]:g} to {PRANDTL_RANGE[1]:g} and Sc {SCHMIDT_RANGE[0]:g} to {SCHMIDT_RANGE[1]:g}."
        )
    return sentences


def _target_temperature_range(record: AnalysisRecord) -> str:
    kelvin = record.runs.values("target_temperature")
    unit = display_unit("K", record.units, is_temperature=True)
    temperatures = unit.from_si(kelvin[record.runs.included])
    return f"{format_range(temperatures.min(), temperatures.max(), 5)} {unit.text}"


def _transferred_curve_table(record: AnalysisRecord) -> Table:
    curves, selection_note = curves_to_list(record, MAX_TABLE_ROWS, MAX_NAMED_CURVES)
    caption = f"The curves transferred {describe_transfer(record)}. They were not measured.{selection_note}"
    return curve_table({curve.name: curve.transfer for curve in curves}, caption)


def _friction_analogy_table(record: AnalysisRecord) -> Table:
    """Return Nu = St Re Pr, or Sh = St Re Sc, for the typical run by each analogy between friction and transfer."""
    runs, mode, run = record.runs.results, record.analogy.mode, record.worked_example.run
    friction = float(runs["Cf"].at(run).value)
    reynolds = float(runs["Re"].at(run).value)
    prandtl_or_schmidt = float(runs[mode.prandtl_or_schmidt].at(run).value)
    rows: list[list[Cell]] = []
    for analogy in ANALOGIES.values():
        low, high = analogy.prandtl if mode is HEAT else analogy.schmidt
        validity = f"{mode.prandtl_or_schmidt} {low:g} to {high:g}"
        if analogy.turbulent_only:
            validity += ", turbulent"
        if not _LOWER_LIMIT_MARGIN * low <= prandtl_or_schmidt <= high:
            validity += " (out of range)"
        number = float(analogy.stanton(friction, prandtl_or_schmidt)) * reynolds * prandtl_or_schmidt
        equation = Math(f"St = {analogy.stanton_notation(mode.prandtl_or_schmidt)}")
        rows.append([analogy.title, equation, validity, rounding.number(number)])
    caption = (
        f"The four analogies for run {record.runs.names[run]}, at Re {format_number(reynolds)} and "
        f"{mode.prandtl_or_schmidt} {format_number(prandtl_or_schmidt)}, with c = Cf/2."
    )
    return Table(["Analogy", "Equation", "Range", mode.number], rows, "lwlr", caption)


def _analogy_error_section(record: AnalysisRecord) -> Iterator[Block]:
    errors, mode = record.analogy.errors, record.analogy.mode
    if not errors:
        return
    yield Heading("Error of the analogy", level=2)
    yield Paragraph(
        "The exponent of Pr and Sc is a convention. The error that it causes is not included in the stated uncertainty."
    )
    yield Table(
        [record.abscissa, "Theory", "Effective n", "Error of the analogy", "Change in the result"],
        [_analogy_error_row(error) for error in errors],
        "rwrrr",
        f"The change in the transferred {mode.number} and {mode.coefficient} if the exponent from theory were used.",
    )


def _analogy_error_row(error: AnalogyError) -> list[str]:
    reynolds, exponent = "any", "–"
    if error.reynolds:
        reynolds = format_number(error.reynolds)
    if error.n is not None:
        exponent = f"{error.n:.3f}"
    change = 1 / (1 + error.error) - 1
    return [
        reynolds,
        error.basis,
        exponent,
        rounding.percent(error.error, signed=True),
        rounding.percent(change, signed=True),
    ]


def _boundary_layer_figure(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    """Yield the theoretical boundary-layer profiles, if the typical run is a laminar flow along a plate."""
    typical_values = record.analogy.typical_prandtl_and_schmidt
    if not (record.analogy.is_laminar_plate and record.has_reynolds and typical_values):
        return
    prandtl, schmidt = typical_values
    if not _MIN_PRANDTL_OR_SCHMIDT <= min(prandtl, schmidt) <= max(prandtl, schmidt) <= _MAX_PRANDTL_OR_SCHMIDT:
        return
    profiles = boundary_layer(prandtl, schmidt)
    caption = (
        "The laminar boundary layers on an isothermal plate, from theory. Dots mark the 99 % thicknesses: η is "
        f"{profiles.velocity.thickness:.3g} for velocity, {profiles.temperature.thickness:.3g} for temperature and "
        f"{profiles.concentration.thickness:.3g} for concentration."
    )
    yield figures.add("boundary-layers", caption, partial(plots.boundary_layer, record))
