"""The chapter "Results of each run": the table of runs, the j factor, and the local values of a scan."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.reduce.scans import FittedProfile
from colburn.report.common_blocks import run_selection_note
from colburn.report.document import Block, Figure, Heading, Paragraph
from colburn.report.figures import Figures
from colburn.report.run_tables import run_table
from colburn.results.record import AnalysisRecord
from colburn.results.recorded_scan import RecordedScan


def chapter(record: AnalysisRecord, figures: Figures) -> Iterator[Block]:
    mode, scan = record.mode, record.scan
    has_friction_too = bool(mode.prandtl_or_schmidt) and "Cf" in record.runs.measured

    yield Heading("Results of each run")
    names = [quantity.name for quantity in record.method.results]
    names += [record.abscissa, mode.prandtl_or_schmidt, mode.coefficient, mode.number, mode.j_factor]
    if has_friction_too:
        names.append("Cf")
    deviations = {}
    if record.fits:
        deviations["From the\nfit"] = record.fit_values_by_run(lambda fit: fit.deviations)
    if record.reference:
        deviations["From the\nreference"] = record.reference.deviations
    caption = "Each run, with standard uncertainties where they are known."
    if deviations:
        caption += " Percentages are deviations."
    yield from run_table(record, names, deviations, caption)

    if record.has_reynolds and record.convection.has_j_factor:
        caption = "The Colburn j factor"
        if has_friction_too:
            caption += ", compared with the measured Cf/2"
        caption += ". Error bars, where drawn, are ±2 standard uncertainties."
        yield figures.add("j-factor", caption, partial(plots.j_factor, record))

    if scan and scan.fitted_profile:
        yield from _fitted_profile_section(record, scan.fitted_profile, figures)
    elif scan:
        yield from _local_values_section(record, scan, figures)


def _local_values_section(record: AnalysisRecord, scan: RecordedScan, figures: Figures) -> Iterator[Block]:
    local_figures = list(_local_figures(record, scan, figures))
    if not local_figures:
        return
    yield Heading("Local values", level=2)
    yield Paragraph(
        f"The distribution over the surface is shown in {figures.cross_reference(local_figures)}. All points are in "
        "local.csv."
    )
    yield from local_figures


def _local_figures(record: AnalysisRecord, scan: RecordedScan, figures: Figures) -> Iterator[Figure]:
    """Yield a profile of each local quantity. A two-dimensional scan has maps, and a profile of only Nu or Sh."""
    columns = scan.table.columns
    mode = record.mode
    transferred_coefficient = record.analogy.mode.coefficient
    number = mode.number
    if f"{number}_x" in columns:
        number += "_x"
    is_two_dimensional = scan.points.span is not None

    for name in (mode.coefficient, number, transferred_coefficient):
        if name not in columns:
            continue
        subject = f"Local {name}"
        if name == transferred_coefficient:
            subject = f"Transferred local {name}"
        if is_two_dimensional:
            caption = f"{subject} in run {record.runs.names[record.worked_example.run]}."
            yield figures.add(f"map-{name}", caption, partial(plots.local_map, record, quantity=name))
        if not is_two_dimensional or name == number:
            caption = f"{subject} against {scan.points.coordinate}"
            if is_two_dimensional:
                caption += ", averaged across the span"
            caption += f".{run_selection_note(record)}"
            yield figures.add(f"profile-{name}", caption, partial(plots.local_profile, record, quantity=name))


def _fitted_profile_section(record: AnalysisRecord, profile: FittedProfile, figures: Figures) -> Iterator[Block]:
    caption = f"The measured temperatures and the profiles fitted to them.{run_selection_note(record)}"
    figure = figures.add(profile.figure_name, caption, partial(plots.fin_profile, record))
    yield Heading(profile.title, level=2)
    yield Paragraph(
        f"{figures.cross_reference([figure])} shows the temperatures. All points are in local.csv, each with its "
        "fitted temperature."
    )
    yield figure
