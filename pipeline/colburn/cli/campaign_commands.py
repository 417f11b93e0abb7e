"""Commands that work on campaigns and their results."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from colburn.base.errors import InputError
from colburn.base.files import shown_name
from colburn.cli.terminal import WARNED, AsJson, attempt, say, showing_progress, worst

if TYPE_CHECKING:
    from colburn.result import Result

PROCESSED = Path("data/processed")
Campaigns = Annotated[list[Path] | None, Argument(metavar="[CAMPAIGN.toml]...", readable=False)]
Out = Annotated[Path, Option(metavar="DIR", help="Outputs go to DIR/NAME/.")]
Strict = Annotated[bool, Option("--strict", help="Exit with status 3 if there are warnings.")]


def _tell_findings(result: "Result", strict: bool) -> int:
    from colburn.report.text_summary import finding_lines

    say((f"  {line}" for line in finding_lines(result.findings)), error=True)
    return WARNED if strict and any(finding.severity == "warning" for finding in result.findings) else 0


def run(
    campaigns: Campaigns = None,
    out: Out = PROCESSED,
    strict: Strict = False,
    monte_carlo: Annotated[
        int | None, Option(metavar="TRIALS", min=100, help="Check the intervals by simulation.")
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Bring only this campaign or comparison up to date.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Also run what is up to date.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="List what would be run, and write nothing.")] = False,
    jobs: Annotated[
        int | None, Option(metavar="COUNT", min=1, help="How many to run at once. Default: one on each core.")
    ] = None,
) -> int:
    """Reduce, fit and transfer each campaign, and write its report.

    With no campaign, bring all the campaigns and comparisons in configs/ up to date, as make does.
    """
    from colburn.cli import run_command

    options = run_command.Options(out=out, strict=strict, trials=monte_carlo, force=force, processes=jobs)
    if campaigns and (only or dry_run or jobs):
        raise InputError("--only, --dry-run and --jobs are for the whole lab. Leave out the campaign files.")
    if campaigns:
        return run_command.run_named(campaigns, options)
    if force and only and run_command.names_a_source_file(only, out):
        return 0
    if dry_run:
        return run_command.list_stale(only or [], options)
    return run_command.run_lab(only or [], options)


def check(campaigns: Campaigns = None, strict: Strict = False) -> int:
    """Validate campaigns, by default all in configs/, and show how their sheets are read. Nothing is written."""
    from colburn.lab.job_list import campaign_files

    campaigns = campaigns or campaign_files()
    if not campaigns:
        raise InputError("There is no campaign in configs/. Name a campaign file, or start one with  colburn new.")

    def one(path: Path) -> int:
        with showing_progress(path.stem):
            from colburn.analysis import analyse
            from colburn.report.text_summary import reading_lines
            from colburn.results.record import record_of

            result = analyse(path)
        say([f"{shown_name(path)}: valid", *reading_lines(record_of(result))])
        return _tell_findings(result, strict)

    return worst([attempt(partial(one, path)) for path in campaigns])


def _processed(path: Path) -> Path:
    """A campaign's name will do for its folder."""
    named = PROCESSED / path.stem
    return named if (path.suffix == ".toml" or not path.exists()) and len(path.parts) <= 2 and named.is_dir() else path


def _factor(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f"--factor {text}: write a name and a number, as in  --factor rib_height=0.1.") from None


def predict(
    results: Annotated[Path, Argument(help="A results.json, its folder, or the campaign's name.", readable=False)],
    length: Annotated[str, Option(help="The length or diameter that Re is based on.")],
    fluid_temperature: Annotated[str, Option(help='Such as "20 degC".')],
    velocity: Annotated[str | None, Option(help='Such as "12 m/s". From one test, the default gives its Re.')] = None,
    rotation: Annotated[str | None, Option(help='Of a disk, such as "600 rpm".')] = None,
    curve: Annotated[str | None, Option(help="The curve or group, where there are several.")] = None,
    factor: Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="Once for each factor of the law.")] = None,
    surface_temperature: Annotated[str | None, Option(help="For fluxes and rates.")] = None,
    pressure: str | None = None,
    fluid: str | None = None,
    species: Annotated[str | None, Option(help="naphthalene, water, or another with its --diffusivity.")] = None,
    area: Annotated[str | None, Option(help="Default: the tested body's, scaled.")] = None,
    relative_humidity: Annotated[str | None, Option(help='Water vapour in the stream, such as "40 %".')] = None,
    vapour_density: Annotated[str | None, Option(help='Or such as "5 g/m3".')] = None,
    inlet_temperature: Annotated[str | None, Option(help="In a tube, where the humidity is read.")] = None,
    as_json: AsJson = False,
    diffusivity: Annotated[str | None, Option(help="Of a species that is not built in.")] = None,
) -> None:
    """Give h, h_m, fluxes and rates at another size, speed, temperature, fluid or species."""
    given = dict(locals()) | {"factors": dict(map(_factor, factor or ()))}
    given["properties"] = {"diffusivity": diffusivity} if diffusivity else None
    from colburn.campaign.keys import OperatingPoint
    from colburn.campaign.loading import validated
    from colburn.export import results_json
    from colburn.predict import prediction
    from colburn.report import text_summary

    stored = results_json.read_results(_processed(results))
    point = validated(
        OperatingPoint, {key: given[key] for key in OperatingPoint.model_fields if given.get(key) is not None}
    )
    found = prediction.predict(stored.curves, stored.tested_rig, point, "1")
    if as_json:
        sys.stdout.write(
            results_json.as_json(
                found.to_dict() | {"simulated": stored.simulated, "findings": [f.to_dict() for f in found.findings]}
            )
        )
    else:
        area_used = [f"  rates are for an area of {found.point['area']:.4g} m²"] if "heat_rate" in found.results else []
        title = text_summary.one_line(stored.title) + (" [simulated data]" if stored.simulated else "")
        say([title, *(f"  {line}" for line in text_summary.prediction_lines(found)), *area_used])
    say((f"  {finding}" for finding in found.findings), error=True)
    if stored.warnings:
        say(f"  The campaign itself has warnings ({', '.join(stored.warnings)}); see its report.", error=True)


def compare(
    results: Annotated[
        list[Path], Argument(help="Two or more: a results.json, its folder, or the campaign's name.", readable=False)
    ],
    out: Out = PROCESSED,
    name: Annotated[str, Option(help="The NAME of the folder.")] = "comparison",
    as_json: AsJson = False,
) -> None:
    """Set processed campaigns side by side, and say whether the analogy holds."""
    from colburn.export import outputs, results_json
    from colburn.report.comparison import comparison_lines

    found = results_json.compare([_processed(path) for path in results])
    report = outputs.write_comparison(found, out / name)
    if as_json:
        sys.stdout.write(results_json.as_json(found.to_dict()))
    else:
        say([*comparison_lines(found), f"  report: {shown_name(report)}"])
    say((f"  {caution}" for caution in found.cautions), error=True)


def clean(out: Out = PROCESSED) -> int:
    """Remove the outputs that Colburn wrote, and nothing else. One that you have edited is kept."""
    from colburn.export import output_folder
    from colburn.lab import overview

    def one(path: Path) -> None:
        if output_folder.clean(path):
            say(f"removed the outputs in {shown_name(path)}")

    statuses = [attempt(partial(one, path)) for path in sorted(out.glob("*")) if path.is_dir()]
    return worst([*statuses, attempt(partial(overview.remove, out))])
