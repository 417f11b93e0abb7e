"""The releases as tests: their public names, and the labs that they laid out and processed.

The lists here are frozen, as the labs in stored/ are. The campaigns of lab-0.1.0 use, as helpers and as columns, names
that later releases give a meaning of their own.
"""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from operator import attrgetter

import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import colburn
from tests.helpers import ROOT, cli

pytestmark = pytest.mark.slow

FIRST, SECOND = "0.1.0", "f36ca7d"
LABS = {release: ROOT / f"tests/stored/lab-{release}" for release in (FIRST, SECOND)}
CAMPAIGNS = [(release, path.stem) for release, lab in LABS.items() for path in sorted(lab.glob("configs/*.toml"))]
COMPARISONS = [
    (FIRST, "pair", ("body-columns", "weighing-columns")),
    (SECOND, "cylinder-pair", ("cylinder-heated", "cylinder-naphthalene")),
]
# This leaves room for small corrections to the physics. A name that was taken over moves a result by far more.
TOLERANCE = 1e-3
# The second release already gave these another fit, with C within 1 %, and the first of them other uncertainties.
REVISED = {(FIRST, "cooling-columns"), (FIRST, "tube-columns")}

# Each function's arguments, in order. Those after * are given by keyword; those with = have a default.
SIGNATURES = {}
SIGNATURES[FIRST] = {
    "analyse": "campaign runs= * monte_carlo=",
    "Result.write": "self folder",
    "Result.to_dict": "self",
    **{
        f"plots.{name}": "result ax="
        for name in ("analogies", "boundary_layer", "budget", "fit", "j_factor", "residuals", "transfer")
    },
    "plots.local_map": "result ax= * quantity= run=",
    "plots.local_profile": "result ax= * quantity=",
    "plots.trace": "result ax= * name=",
    "physics.boundary_layer": "prandtl schmidt m=",
    "physics.carry_over": "number given wanted n= offset=",
    "physics.coefficient_from_profile": "distance values free_stream transport wall=",
    "physics.fluid_state": "fluid temperature pressure=",
    "physics.j_factor": "number reynolds prandtl",
    "physics.nusselt_whitaker": "reynolds prandtl viscosity_ratio=",
    "physics.psychrometric_humidity": "dry wet pressure=",
    "physics.relative_humidity": "dry wet pressure= * driving_force=",
    **{
        f"physics.stanton_{name}": "skin_friction prandtl"
        for name in ("chilton_colburn", "prandtl", "reynolds", "von_karman")
    },
    "physics.unheated_start_factor": "start_over_position turbulent=",
    "physics.wall_gradient": "prandtl m=",
    "physics.wet_bulb_temperature": "dry relative_humidity pressure= * driving_force=",
    "physics.wet_surface": "air_temperature relative_humidity h * added_heat= emissivity= surroundings_temperature= "
    "surface_temperature= pressure= driving_force=",
}
SIGNATURES[SECOND] = SIGNATURES[FIRST] | {
    "plots.enhancement": "result ax= * quantity=",
    "plots.fin_profile": "result ax=",
    "plots.wilson": "result ax=",
}
FLAGS = {}
FLAGS[FIRST] = {
    "run": "--out --strict --monte-carlo",
    "check": "--strict",
    "new": "--method --shape --from",
    "predict": "--velocity --length --fluid-temperature --surface-temperature --pressure --fluid --species --area "
    "--relative-humidity --vapour-density --json",
    "compare": "--out --name --json",
    "clean": "--out",
    "wet-bulb": "--dry --wet --relative-humidity --humidity --rh --pressure --driving-force --json",
    "wet-surface": "--air --air-temperature --fluid-temperature --relative-humidity --h --added-heat --emissivity "
    "--surroundings --surroundings-temperature --surface --surface-temperature --pressure --driving-force --json",
    "boundary-layer": "--prandtl --schmidt --m --json",
    "profile": "--free-stream --conductivity --diffusivity --wall --distance --value --json",
}
FLAGS[SECOND] = {
    "run": FLAGS[FIRST]["run"] + " --only --force --dry-run --jobs",
    "check": FLAGS[FIRST]["check"],
    "new": FLAGS[FIRST]["new"] + " --no-input --example",
    "predict": FLAGS[FIRST]["predict"] + " --rotation --curve --factor --inlet-temperature --diffusivity",
    "compare": FLAGS[FIRST]["compare"],
    "clean": FLAGS[FIRST]["clean"],
    "wet-bulb": FLAGS[FIRST]["wet-bulb"],
    "wet-surface": FLAGS[FIRST]["wet-surface"] + " --humidity --rh",
    "boundary-layer": FLAGS[FIRST]["boundary-layer"] + " --velocity --speed --position --fluid --species "
    "--diffusivity --temperature --fluid-temperature --pressure",
    "profile": FLAGS[FIRST]["profile"] + " --fluid --species --temperature --fluid-temperature --pressure --noise "
    "--offset",
    "estimate": "--fluid-temperature --temperature --velocity --speed --rotation --natural --length --diameter --width "
    "--height --inner-diameter --outer-diameter --area --surface-temperature --pressure --fluid --species "
    "--diffusivity --relative-humidity --humidity --rh --vapour-density --wall --reference --mass-loss --mass --depth "
    "--json",
    "explain": "--help",
}
REFERENCES = """
    plate-laminar plate-laminar-flux plate-mixed plate-tripped plate-laminar-local plate-laminar-local-flux
    plate-turbulent-local plate-turbulent-local-flux churchill-bernstein hilpert zukauskas ranz-marshall whitaker
    tube-laminar tube-laminar-flux gnielinski dittus-boelter dittus-boelter-cooling colburn gilliland-sherwood
    duct-laminar annulus-laminar tube-laminar-entry duct-laminar-flux annulus-laminar-flux tube-laminar-entry-flux
    gnielinski-entry annulus-turbulent levich disk-laminar disk-turbulent round-jet churchill-chu-cylinder
    churchill-chu-plate popiel-churchill churchill-sphere plate-plume plate-blanket
"""
EXAMPLES = "blade cylinder-heated cylinder-naphthalene plate-depth ribbed-ducts sphere-cooling water-tube wilson-plot"
# Each plot, with a campaign of the second lab that it can draw.
PLOTS = [
    ("analogies", "pipe", {}),
    ("boundary_layer", "wick", {}),
    ("budget", "cylinder-heated", {}),
    ("enhancement", "ribbed-ducts", {"quantity": "performance"}),
    ("fin_profile", "pin-fin", {}),
    ("fit", "regimes", {}),
    ("j_factor", "ribbed-ducts", {}),
    ("local_map", "plate-scan", {"quantity": "Sh", "run": "1"}),
    ("local_profile", "plate-scan", {"quantity": "Sh_x"}),
    ("residuals", "rib-law", {}),
    ("trace", "sphere-cooling", {"name": "body_temperature"}),
    ("transfer", "cylinder-heated", {}),
    ("wilson", "wilson-plot", {}),
]
# The manual's command lines that need no campaign.
COMMAND_LINES = [
    "--version",
    "explain",
    "explain outlier",
    "explain heated-body",
    "explain emissivity",
    "explain fit.group",
    "new my-rig heated-body --shape plate --no-input",
    *(f"new --example {name}" for name in EXAMPLES.split()),
    "estimate plate --length 100mm --width 50mm --velocity 5m/s --fluid-temperature 25degC --mass-loss 100mg "
    "--depth 50um",
    "estimate cylinder --diameter 40mm --length 500mm --natural horizontal --fluid-temperature 21degC "
    "--surface-temperature 70degC",
    "wet-bulb --dry 45degC --wet 25degC",
    "wet-surface --air 40degC --relative-humidity 20% --h 25W/m2K --emissivity 0.95 --added-heat 500W/m2",
    "boundary-layer --velocity 5m/s --position 100mm --temperature 25degC",
    "boundary-layer --prandtl 0.7 --schmidt 2.28 --m 0",
]

needs_make = pytest.mark.skipif(not shutil.which("make"), reason="there is no make")


def release_and_name_pairs(frozen):
    return [(release, name) for release, names in frozen.items() for name in names]


@cache
def analysed(release, name):
    return colburn.analyse(LABS[release] / "configs" / f"{name}.toml")


def stored(release, name, file="results.json"):
    return json.loads((LABS[release] / "data/processed" / name / file).read_text(encoding="utf-8"))


def assert_accepts_arguments(function, arguments):
    parameters = inspect.signature(function).parameters
    by_position, _, by_keyword = (part.split() for part in arguments.partition("*"))
    positional = [key for key, parameter in parameters.items() if parameter.kind is parameter.POSITIONAL_OR_KEYWORD]
    assert positional[: len(by_position)] == [word.rstrip("=") for word in by_position]
    assert {word.rstrip("=") for word in by_keyword} <= parameters.keys()
    required = {
        key
        for key, parameter in parameters.items()
        if parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD
    }
    assert required <= {word for word in by_position if not word.endswith("=")}


def assert_same_numbers(present, released, key_path=""):
    """Check that each released key is present with the same number. Text may be reworded, and keys may be added."""
    if isinstance(released, dict):
        assert released.keys() <= present.keys(), key_path
        for key in released:
            assert_same_numbers(present[key], released[key], f"{key_path}/{key}")
    elif isinstance(released, list):
        assert len(present) == len(released), key_path
        for index, pair in enumerate(zip(present, released, strict=True)):
            assert_same_numbers(*pair, f"{key_path}/{index}")
    elif isinstance(released, float):
        assert present == approx(released, rel=TOLERANCE), key_path
    elif isinstance(released, int):
        assert present == released, key_path


def quoted_results(record):
    """Return the part of results.json that a user quotes, without the division of its uncertainty among sources."""
    if isinstance(record, list):
        return [quoted_results(item) for item in record]
    if isinstance(record, dict):
        details = "propagation", "covariance", "deviation", "scatter_over_stated"
        return {key: None if key in details else quoted_results(item) for key, item in record.items()}
    return record


def make(*words):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    return subprocess.run(["make", f"COLBURN_PYTHON={sys.executable}", *words], env=environment).returncode


def copy_lab(release, folder, keep):
    """Copy the lab with only some of its campaigns, since each report takes seconds to write."""
    shutil.copytree(LABS[release], folder, dirs_exist_ok=True)
    for path in list(folder.glob("configs/*")):
        if path.stem not in keep:
            path.unlink()


@pytest.mark.parametrize(("release", "name"), release_and_name_pairs(SIGNATURES))
def test_a_released_function_takes_the_arguments_that_it_took(release, name):
    assert_accepts_arguments(attrgetter(name)(colburn), SIGNATURES[release][name])


@pytest.mark.parametrize(("release", "command"), release_and_name_pairs(FLAGS))
def test_a_released_command_has_the_flags_that_it_had(release, command):
    assert set(FLAGS[release][command].split()) <= set(re.findall(r"--[\w-]+", cli(command, "--help").stdout))


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_a_released_command_line_still_works(line, here):
    assert cli(*line.split()).exit_code == 0


def test_findings_and_problems_can_still_be_put_in_a_table():
    with pytest.raises(colburn.InputError) as refused:
        colburn.analyse({"method": "none"})
    assert {"code", "severity", "message", "runs"} <= set(pd.DataFrame(analysed(FIRST, "body-helpers").findings))
    assert {"cause", "file", "line", "column"} <= set(pd.DataFrame(refused.value.problems))


def test_released_objects_have_the_attributes_that_they_had():
    result, curve = analysed(FIRST, "body-helpers"), analysed(SECOND, "ribs").curves[0]
    correlation_attributes = "number C m n factors offset covariance reynolds_range predict to_dict"
    correlations = result.fit, result.transfer, curve.fit, curve.transfer
    with pytest.raises(colburn.InputError) as refused:
        colburn.analyse({"method": "none"})
    assert isinstance(result, colburn.Result)
    for instance, names in (
        (result, "runs local fit transfer curves findings write to_dict _repr_html_"),
        (curve, "name fit transfer"),
        *((correlation, correlation_attributes) for correlation in correlations),
        *((estimate, "value u interval held") for estimate in (result.fit.C, result.fit.m, result.fit.n)),
        (result.fit.predict(reynolds=1e4, prandtl=0.7), "value u interval held"),
        (result.findings[0], "code severity message runs"),
        (refused.value.problems[0], "cause file line column"),
        (colburn.physics.fluid_state("air", 300.0), "density viscosity conductivity specific_heat"),
        (colburn.physics.boundary_layer(0.7, 2.28), "velocity temperature concentration ratios"),
        (colburn.physics.wet_surface(300, 0.3, 20), "temperature added_heat convection radiation evaporation_flux h_m"),
    ):
        assert [name for name in names.split() if not hasattr(instance, name)] == []
    for correlation in correlations:
        assert_accepts_arguments(correlation.predict, "reynolds prandtl= schmidt= * factors=")
        assert_accepts_arguments(correlation.to_dict, "")
    assert len(tuple(colburn.physics.fluid_state("air", 300.0))) == 5


@pytest.mark.parametrize("name", REFERENCES.split())
def test_a_released_reference_correlation_has_the_methods_that_it_had(name):
    reference = colburn.physics.REFERENCES[name]
    assert len(reference.reynolds) == len(reference.prandtl) == 2
    assert_accepts_arguments(reference.nusselt, "reynolds prandtl")
    assert_accepts_arguments(reference.sherwood, "reynolds schmidt")
    assert_accepts_arguments(reference.skin_friction, "reynolds")
    assert_accepts_arguments(reference.covers, "reynolds prandtl= schmidt=")


@pytest.mark.parametrize(("plot", "name", "options"), PLOTS, ids=[plot for plot, *_ in PLOTS])
def test_a_released_plot_draws_on_the_axes_that_it_is_given(plot, name, options):
    axes = Figure().subplots()
    assert getattr(colburn.plots, plot)(analysed(SECOND, name), axes, **options) is axes
    assert axes.has_data()


def test_a_released_correlation_predicts_from_arrays_and_factors():
    (released,) = stored(SECOND, "rib-law")["predictions"]
    result, reynolds = analysed(SECOND, "rib-law"), [released["Re"]["value"]] * 2
    nusselt = result.fit.predict(reynolds=reynolds, prandtl=released["Pr"]["value"], factors=released["factors"])
    sherwood = result.transfer.predict(reynolds=reynolds, schmidt=released["Sc"]["value"], factors=released["factors"])
    assert list(nusselt.value) == approx([released["Nu"]["value"]] * 2, rel=TOLERANCE)
    assert list(sherwood.value) == approx([released["Sh"]["value"]] * 2, rel=TOLERANCE)


@pytest.mark.parametrize(("release", "name"), CAMPAIGNS)
def test_a_released_campaign_gives_the_tables_that_it_gave(release, name):
    result = analysed(release, name)
    for path in (LABS[release] / "data/processed" / name).glob("*.csv"):
        released = pd.read_csv(path).rename(columns=lambda text: text.split(" [")[0])
        present = {"runs": result.runs, "local": result.local}[path.stem]
        assert set(released) <= set(present)
        for column in released.select_dtypes("float").dropna(axis="columns", how="all"):
            if (release, name) == (FIRST, "cooling-columns") and column.startswith("u_"):
                continue
            near_zero = TOLERANCE if column.startswith("deviation") else 1e-12
            expected = approx(released[column].tolist(), rel=TOLERANCE, abs=near_zero, nan_ok=True)
            assert present[column].tolist() == expected, column


@pytest.mark.parametrize(("release", "name"), CAMPAIGNS)
def test_a_released_campaign_gives_the_results_that_it_gave(release, name):
    present, released = analysed(release, name).to_dict(), stored(release, name)
    assert released.keys() <= present.keys()
    assert (present["method"], present["simulated"]) == (released["method"], released["simulated"])
    if (release, name) in REVISED:
        for key in "C", "m":
            assert present["fit"][key]["value"] == approx(
                released["fit"][key]["value"], abs=released["fit"][key]["u"] / 4
            )
        return
    quoted = "fit transfer friction wilson curves exponent_tests baseline single_test predictions"
    assert_same_numbers(present, quoted_results({key: released[key] for key in quoted.split() if key in released}))


def test_the_lists_in_released_results_keep_their_keys():
    present, released = analysed(SECOND, "cylinder-heated").to_dict(), stored(SECOND, "cylinder-heated")
    for key in "analogy_error", "assumptions", "findings":
        assert released[key][0].keys() <= present[key][0].keys(), key
    for key in "reference", "monte_carlo", "setup", "provenance":
        assert released[key].keys() <= present[key].keys(), key
    assert_same_numbers(present["budget"]["h"]["u"], released["budget"]["h"]["u"])
    assert released["budget"]["h"]["sources"][0].keys() <= present["budget"]["h"]["sources"][0].keys()


@pytest.mark.parametrize(("release", "name", "campaigns"), COMPARISONS, ids=LABS)
def test_released_results_compare_as_they_did(release, name, campaigns, here):
    done = cli("compare", *(LABS[release] / "data/processed" / campaign for campaign in campaigns), "--json")
    present, released = json.loads(done.stdout), stored(release, name, "comparison.json")
    assert_same_numbers(present["pairs"], released["pairs"])
    assert present["pairs"][0]["ratio"]["interval"] == approx(released["pairs"][0]["ratio"]["interval"])
    assert present["pairs"][0]["verdict"] == released["pairs"][0]["verdict"]


@needs_make
@pytest.mark.parametrize(("release", "name", "campaigns"), COMPARISONS, ids=LABS)
def test_a_released_lab_is_brought_up_to_date_by_its_own_makefile(release, name, campaigns, here):
    copy_lab(release, here, keep=(name, *campaigns))
    assert make("-q", name) == 1
    assert make(name) == 0
    assert make("-q", name) == 0
    assert (here / "data/processed" / campaigns[0] / "report.pdf").is_file()
    assert list(here.glob("data/processed/**/*.edited.*")) == []
    assert [make(target) for target in ("all", "check", "help", "clean")] == [0, 0, 0, 0]
    assert list((here / "data/processed").iterdir()) == []
    assert make("new", "NAME=second", "METHOD=friction") == 0


@needs_make
def test_a_released_makefile_forces_a_run_and_drafts_from_a_sheet(here):
    copy_lab(SECOND, here, keep=["drafted"])
    report = here / "data/processed/drafted/report.html"
    assert cli("run", "--only", "drafted").exit_code == 0
    os.utime(report, (0, 0))
    assert make("data/processed/drafted/results.json") == 0
    assert report.stat().st_mtime == 0
    assert make("-B") == 0
    assert report.stat().st_mtime > 0
    assert make("-B", "drafted") == 0
    assert make("new", "NAME=again", "METHOD=reduced", "SHAPE=sphere", "FROM=data/raw/drafted/runs.csv") == 0
    assert colburn.analyse("configs/again.toml").fit.m.value == approx(analysed(SECOND, "drafted").fit.m.value)
