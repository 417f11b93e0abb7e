"""The commands that work on campaigns and their results: run, check, predict, compare and clean."""

import inspect
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message
from colburn.base.output_origin import PROCESSED
from colburn.cli.calculator_io import Diffusivity
from colburn.cli.terminal import EXIT_WARNED, AsJson, print_lines, run_reporting_errors, showing_progress, worst_status
from colburn.lab.job_list import campaign_files

if TYPE_CHECKING:
    from colburn.predict.prediction import Prediction
    from colburn.results.stored import StoredResults

Campaigns = Annotated[list[Path] | None, Argument(metavar="[CAMPAIGN.toml]...", readable=False)]
Out = Annotated[Path, Option(metavar="DIR", help="The outputs of a campaign called NAME are in DIR/NAME/.")]
Strict = Annotated[bool, Option("--strict", help="Exit with status 3 if there are warnings.")]


def run(
    campaigns: Campaigns = None,
    out: Out = PROCESSED,
    strict: Strict = False,
    monte_carlo: Annotated[
        int | None, Option(metavar="TRIALS", min=100, help="Check the intervals by Monte Carlo simulation.")
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Bring only this campaign or comparison up to date.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Also run the campaigns that are up to date.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="List what would be run, and write nothing.")] = False,
    jobs: Annotated[
        int | None,
        Option(
            metavar="COUNT", min=1, help="How many campaigns to run at once. The default and the most is one per core."
        ),
    ] = None,
) -> int:
    """Analyse each campaign and write its report.

    If you name no campaign file, all the campaigns and comparisons in configs/ are brought up to date, as by make.
    """
    from colburn.cli import run_command

    options = run_command.RunOptions(out=out, strict=strict, trials=monte_carlo, force=force, processes=jobs)
    if monte_carlo and monte_carlo > limits.TRIALS:
        raise InputError(f"--monte-carlo asks for {monte_carlo:,} trials; the limit is {limits.TRIALS:,}.")
    if campaigns and (only or dry_run or jobs):
        raise InputError("--only, --dry-run and --jobs are for the whole lab. Leave out the campaign files.")
    if campaigns:
        return run_command.run_files(campaigns, options)
    if force and only and run_command.names_a_source_file(only, out):
        return 0
    if dry_run:
        return run_command.list_jobs_to_run(only or [], options)
    return run_command.run_lab(only or [], options)


def check(campaigns: Campaigns = None, strict: Strict = False) -> int:
    """Check campaigns, and show how their sheets are read. Nothing is written.

    If you name no campaign file, all the campaigns in configs/ are checked.
    """
    campaigns = campaigns or campaign_files()
    if not campaigns:
        raise InputError("There is no campaign in configs/. Name a campaign file, or start one with  colburn new.")
    return worst_status([run_reporting_errors(partial(_check_campaign, path, strict)) for path in campaigns])


def _check_campaign(path: Path, strict: bool) -> int:
    with showing_progress(path.stem):
        from colburn.analysis import analyse
        from colburn.report.text_summary import finding_lines, reading_lines
        from colburn.results.record import record_of

        result = analyse(path)
    print_lines([f"{path_for_message(path)}: valid", *reading_lines(record_of(result))])
    print_lines((f"  {line}" for line in finding_lines(result.findings)), error=True)
    if strict and any(finding.severity == "warning" for finding in result.findings):
        return EXIT_WARNED
    return 0


def _parse_factor(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f"--factor {text}: write a name and a number, as in  --factor rib_height=0.1.") from None


def _with_flag(problem: Problem) -> Problem:
    """Return the problem with the command's flag in place of the key of a campaign's [[predict]] table."""
    keys = [key for key in problem.key if isinstance(key, str) and key not in ("predict", "properties")]
    if not keys:
        return problem
    parameter = keys[0].replace("factors", "factor")
    if parameter not in inspect.signature(predict).parameters:
        return problem
    return Problem(f"--{parameter.replace('_', '-')}: {problem.reason}")


def predict(
    results: Annotated[Path, Argument(help="A results.json, its folder, or the campaign's name.", readable=False)],
    length: Annotated[str, Option(help="The characteristic length: the length or diameter that Re is based on.")],
    fluid_temperature: Annotated[str, Option(help='The temperature of the fluid, such as "20 degC".')],
    velocity: Annotated[
        str | None,
        Option(help='The velocity, such as "12 m/s". After a single test, the default gives the Re of that test.'),
    ] = None,
    rotation: Annotated[str | None, Option(help='The rotational speed of a disk, such as "600 rpm".')] = None,
    curve: Annotated[str | None, Option(help="The curve or group to use, if the campaign has several.")] = None,
    factor: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Give this once for each factor of the correlation.")
    ] = None,
    surface_temperature: Annotated[
        str | None, Option(help="The temperature of the surface. It is needed for fluxes and rates.")
    ] = None,
    pressure: Annotated[str | None, Option(help="The absolute pressure.")] = None,
    fluid: Annotated[str | None, Option(help="The fluid, by any name that CoolProp knows.")] = None,
    species: Annotated[
        str | None, Option(help="The species: naphthalene, water, or another one together with --diffusivity.")
    ] = None,
    area: Annotated[
        str | None, Option(help="The surface area. Default: that of the tested body, scaled to the new size.")
    ] = None,
    relative_humidity: Annotated[
        str | None, Option(help='The relative humidity of the free stream, such as "40 %".')
    ] = None,
    vapour_density: Annotated[
        str | None, Option(help='The vapour density in the free stream, such as "5 g/m3", in place of the humidity.')
    ] = None,
    inlet_temperature: Annotated[
        str | None, Option(help="For a tube, the temperature at the inlet, where the humidity is measured.")
    ] = None,
    as_json: AsJson = False,
    diffusivity: Diffusivity = None,
) -> None:
    """Predict h, h_m, fluxes and rates for another size, velocity, temperature, fluid or species."""
    from colburn.campaign.keys import OperatingPoint
    from colburn.campaign.loading import validate_keys
    from colburn.export import results_json
    from colburn.lab.stored_results import find_results
    from colburn.predict import prediction

    options: dict[str, object] = {
        "velocity": velocity,
        "rotation": rotation,
        "length": length,
        "fluid_temperature": fluid_temperature,
        "surface_temperature": surface_temperature,
        "pressure": pressure,
        "fluid": fluid,
        "species": species,
        "area": area,
        "relative_humidity": relative_humidity,
        "inlet_temperature": inlet_temperature,
        "vapour_density": vapour_density,
        "curve": curve,
        "factors": dict(_parse_factor(text) for text in factor or ()),
    }
    if diffusivity:
        options["properties"] = {"diffusivity": diffusivity}
    results_file = find_results(results)
    stored = results_json.read_results(results_file.path)
    try:
        point = validate_keys(OperatingPoint, {key: value for key, value in options.items() if value is not None})
        predicted = prediction.predict(stored.curves, stored.tested_rig, point, "1")
    except InputError as error:
        raise InputError(map(_with_flag, error.problems)) from None
    findings = list(predicted.findings)
    warning = results_file.warning
    if warning:
        findings.insert(0, warning)

    if as_json:
        document = predicted.to_dict() | {
            "simulated": stored.simulated,
            "out_of_date": bool(warning),
            "findings": [finding.to_dict() for finding in findings],
        }
        sys.stdout.write(results_json.as_json(document))
    else:
        print_lines(_prediction_text(predicted, stored, is_out_of_date=bool(warning)))
    print_lines((f"  {finding}" for finding in findings), error=True)
    if stored.warnings:
        print_lines(f"  The campaign itself has warnings ({', '.join(stored.warnings)}); see its report.", error=True)


def _prediction_text(predicted: "Prediction", stored: "StoredResults", *, is_out_of_date: bool) -> list[str]:
    from colburn.report import text_summary

    title = text_summary.one_line(stored.title)
    if stored.simulated:
        title += " [simulated data]"
    if is_out_of_date:
        title += " [out of date]"
    lines = [title, *(f"  {line}" for line in text_summary.prediction_lines(predicted))]
    if "heat_rate" in predicted.results:
        lines.append(f"  rates are for an area of {predicted.point['area']:.4g} m²")
    return lines


def compare(
    results: Annotated[
        list[Path],
        Argument(
            help="Two or more campaigns. For each, give its name, its results.json or its folder.", readable=False
        ),
    ],
    out: Out = PROCESSED,
    name: Annotated[str, Option(help="The name of the folder for the outputs of the comparison.")] = "comparison",
    as_json: AsJson = False,
) -> int:
    """Compare campaigns that have been run, and test whether the analogy holds."""
    from colburn.base.staleness import comparison_sources
    from colburn.cli.run_command import refresh_overview
    from colburn.export import outputs, results_json
    from colburn.lab.stored_results import find_results
    from colburn.report.comparison import comparison_lines
    from colburn.results.campaign_comparison import check_campaign_count

    check_campaign_count(len(results))
    files = [find_results(argument, out) for argument in results]
    paths = [file.path for file in files]
    sources = comparison_sources(path.parent for path in paths)
    comparison = results_json.read_comparison(paths)
    if warnings := [file.warning.message for file in files if file.warning]:
        comparison = replace(comparison, out_of_date=warnings)
        sources = {}  # a report that holds these warnings must never count as up to date
    report = outputs.write_comparison(comparison, out / name, sources)
    if as_json:
        sys.stdout.write(results_json.as_json(comparison.to_dict()))
    else:
        print_lines([*comparison_lines(comparison), f"  report: {path_for_message(report)}"])
    print_lines((f"  {caution}" for caution in comparison.warnings), error=True)
    return refresh_overview(out, {})


def clean(out: Out = PROCESSED) -> int:
    """Remove the outputs that Colburn wrote, and nothing else. An output that you have edited is kept."""
    from colburn.export import output_folder
    from colburn.lab import overview

    def clean_folder(folder: Path) -> None:
        if output_folder.clean(folder):
            print_lines(f"removed the outputs in {path_for_message(folder)}")

    statuses = [run_reporting_errors(partial(clean_folder, path)) for path in sorted(out.glob("*")) if path.is_dir()]
    statuses.append(run_reporting_errors(partial(overview.remove, out)))
    return worst_status(statuses)
