"""The chapter "Results of each run": the table of runs, the j factor, and the local values of a scan."""

from collections.abc import Iterator
from functools import partial

from colburn import plots
from colburn.reduce.scans import FittedProfile, Scan
from colburn.report.common_blocks import run_selection_note
from colburn.report.document import Block, Figure, Heading, Paragraph
from colburn.report.figures import Figures
from colburn.report.run_tables import run_table
from colburn.results.record import AnalysisResult, record_of

_DEVIATION_HEADINGS = {"deviation_from_fit": "From the\nfit", "deviation_from_reference": "From the\nreference"}


def chapter(result: AnalysisResult, figures: Figures) -> Iterator[Block]:
    record = record_of(result)
    reduced = record.reduced
    mode, scan = reduced.mode, reduced.scan
    has_friction_too = bool(mode.prandtl_or_schmidt) and "Cf" in reduced.runs

    yield Heading("Results of each run")
    names = [
        *(quantity.name for quantity in record.method.results),
        reduced.abscissa,
        mode.prandtl_or_schmidt,
        mode.coefficient,
        mode.number,
        mode.j_factor,
    ]
    if has_friction_too:
        names.append("Cf")
    caption = "Each run, with standard uncertainties where they are known."
    if any(name in result.runs for name in _DEVIATION_HEADINGS):
        caption += " Percentages are deviations."
    yield from run_table(result, names, _DEVIATION_HEADINGS, caption)

    if record.has_reynolds and not record.rig.shape.buoyant:
        caption = "The Colburn j factor"
        if has_friction_too:
            caption += ", compared with the measured Cf/2"
        caption += ". Error bars, where drawn, are ±2 standard uncertainties."
        yield figures.add("j-factor", caption, partial(plots.j_factor, result))

    if scan and scan.has_local_coefficients:
        yield from _local_values_section(result, scan, figures)
    if reduced.fitted_profile:
        yield from _fitted_profile_section(result, reduced.fitted_profile, figures)


def _local_values_section(result: AnalysisResult, scan: Scan, figures: Figures) -> Iterator[Block]:
    local_figures = list(_local_figures(result, scan, figures))
    if not local_figures:
        return
    yield Heading("Local values", level=2)
    yield Paragraph(
        f"The distribution over the surface is shown in {figures.cross_reference(local_figures)}. All points are in "
        "local.csv."
    )
    yield from local_figures


def _local_figures(result: AnalysisResult, scan: Scan, figures: Figures) -> Iterator[Figure]:
    """Yield a profile of each local quantity. A two-dimensional scan has maps, and a profile of only Nu or Sh."""
    if result.local is None:
        return
    record, columns = record_of(result), list(result.local)
    mode = record.reduced.mode
    transferred_coefficient = record.transferred.target.mode.coefficient
    number = mode.number
    if f"{number}_x" in columns:
        number += "_x"
    is_two_dimensional = scan.span is not None

    for name in (mode.coefficient, number, transferred_coefficient):
        if name not in columns:
            continue
        subject = f"Local {name}"
        if name == transferred_coefficient:
            subject = f"Transferred local {name}"
        if is_two_dimensional:
            caption = f"{subject} in run {record.reduced.names[record.typical_run]}."
            yield figures.add(f"map-{name}", caption, partial(plots.local_map, result, quantity=name))
        if not is_two_dimensional or name == number:
            caption = f"{subject} against {scan.coordinate}"
            if is_two_dimensional:
                caption += ", averaged across the span"
            caption += f".{run_selection_note(record)}"
            yield figures.add(f"profile-{name}", caption, partial(plots.local_profile, result, quantity=name))


def _fitted_profile_section(result: AnalysisResult, profile: FittedProfile, figures: Figures) -> Iterator[Block]:
    caption = f"The measured temperatures and the profiles fitted to them.{run_selection_note(record_of(result))}"
    figure = figures.add(profile.figure_name, caption, partial(plots.fin_profile, result))
    yield Heading(profile.title, level=2)
    yield Paragraph(
        f"{figures.cross_reference([figure])} shows the temperatures. All points are in local.csv, each with its "
        "fitted temperature."
    )
    yield figure
