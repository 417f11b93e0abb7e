"""Properties that a sheet gives for each run, against closed forms and against the same values as constants."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import colburn
from colburn.export.results_json import read_results
from tests.helpers import body, campaign, cli, codes, finding, properties, refusal, store_results, tube, weighing, wet
from tests.report import reading

VISCOSITY = np.array([4.1, 3.4, 2.9, 2.5, 2.2]) * 1e-3
VELOCITY = np.array([2.4, 3.2, 4.4, 6.0, 7.8])
REYNOLDS = 830 * VELOCITY * 0.014 / VISCOSITY
PRANDTL = VISCOSITY * 1950 / 0.13
OIL = {"density": "830 kg/m^3", "conductivity": "0.13 W/(m K)", "specific_heat": "1950 J/(kg K)"}
POINT = {"velocity": "4 m/s", "length": "14 mm", "fluid_temperature": "35 degC"}


def oil_runs():
    """Return simulated runs that follow Blasius's law."""
    drop = 0.0791 * REYNOLDS**-0.25 * 2 * 1.2 * 830 * VELOCITY**2 / 0.014
    columns = {"U [m/s]": VELOCITY, "dp [Pa]": drop, "T [degC]": [24, 31, 38, 45, 52], "mu [cP]": VISCOSITY * 1e3}
    return pd.DataFrame(columns)


def oil(viscosity=(), changes=(), **keys):
    stated = OIL | {"viscosity": {"column": "mu"} | dict(viscosity)}
    sizes = {"diameter": "14 mm", "length": "1.2 m"}
    return campaign("friction", "tube", sizes, changes, fluid="light oil", properties=stated, **keys)


def test_each_run_and_its_transfer_use_the_value_of_that_run():
    result = colburn.analyse(oil(), runs=oil_runs())
    assert result.runs["Re"].tolist() == approx(REYNOLDS)
    assert result.runs["Nu"].tolist() == approx(0.0791 / 2 * REYNOLDS**0.75 * np.cbrt(PRANDTL))
    assert result.readings["viscosity"].tolist() == approx(VISCOSITY)
    assert colburn.schema(oil(), oil_runs()).columns["viscosity"].required
    assert result.to_dict()["setup"]["properties"]["viscosity"] == {"column": "mu"}
    assert "viscosity" in finding(result, "uncertainty-missing").statement


def test_the_error_of_the_column_reaches_re_and_partly_cancels_in_the_transfer():
    stated = {"systematic": "2 %", "random": "1 %", "accuracy": "3 %"}
    result = colburn.analyse(oil(stated), runs=oil_runs(), monte_carlo=200)
    relative = np.sqrt(0.02**2 + 0.01**2 + 0.03**2 / 3)
    assert (result.runs["u_Re"] / REYNOLDS).tolist() == approx([relative] * 5, rel=1e-3)
    # Nu = (Cf/2) Re Pr^(1/3) is proportional to μ^(-2/3).
    assert (result.runs["u_Nu"] / result.runs["Nu"]).tolist() == approx([2 / 3 * relative] * 5, rel=1e-3)
    assert "viscosity" in [source["source"] for source in result.to_dict()["budget"]["C"]["sources"]]
    for trial in result.to_dict()["monte_carlo"]["results"].values():
        assert trial["simulated"]["u"] == approx(trial["linear"]["u"], rel=0.25)


STILL = {"convection": "natural", "orientation": "horizontal"}
FLOWING = {"velocity": "5 m/s", "surface_temperature": None, "fluid_temperature": "25 degC"}
DEPTH = {"length": "0.1 m", "velocity": "5 m/s", "duration": "1 h", "surface_temperature": "25 degC"}
ELECTRODE = {"diameter": "5 mm", "rotation": "900 rpm", "current": "0.6 mA", "electrons": 1}
ELECTRODE |= {"concentration": "5 mol/m^3", "fluid_temperature": "25 degC"}


@pytest.mark.parametrize(
    ("settings", "name", "unit", "values"),
    [
        (body(), "density", "kg/m^3", [1.1, 1.15]),
        (body(), "diffusivity", "cm^2/s", [0.07, 0.08]),
        (body({"velocity": None}, **STILL), "expansion", "1/K", [0.003, 0.0033]),
        (body({"velocity": None}, **STILL), "molar_mass", "g/mol", [128, 130]),
        (tube(), "specific_heat", "kJ/(kg K)", [4.0, 4.2]),
        (tube(), "conductivity", "W/(m K)", [0.58, 0.62]),
        (weighing(FLOWING), "vapour_pressure", "Pa", [10.5, 11.5]),
        (weighing(FLOWING), "latent_heat", "kJ/kg", [550, 570]),
        (wet(), "diffusivity", "m^2/s", [2.4e-5, 2.6e-5]),
        (campaign("limiting-current", "disk", ELECTRODE, fluid="water"), "diffusivity", "m^2/s", [7e-10, 8e-10]),
    ],
)
def test_a_column_gives_each_run_the_results_of_the_same_constant(settings, name, unit, values):
    from_column = {name: {"column": "x", "unit": unit, "systematic": "2 %"}}
    runs = pd.DataFrame({"run": ["a", "b"], "x": values})
    result = colburn.analyse(settings | {"properties": from_column}, runs=runs)
    constant = {name: {"value": f"{values[1]} {unit}", "systematic": "2 %"}}
    expected = colburn.analyse(settings | {"properties": constant}).runs.iloc[0]
    names = [name for name in ("Re", "Ra", "Pr", "Sc", "h", "h_m", "Nu", "Sh") if name in expected]
    names += [f"u_{name}" for name in names]
    assert result.runs[names].iloc[1].tolist() == approx(expected[names].tolist(), rel=1e-5)
    assert "constant properties" not in [entry["name"] for entry in result.to_dict()["assumptions"]]


def test_a_scan_takes_the_value_on_the_first_line_of_each_run():
    columns = {"run": ["a"] * 3 + ["b"] * 3, "position [mm]": [20, 50, 80] * 2, "depth [um]": [60, 40, 30] * 2}
    runs = pd.DataFrame(columns | {"D [mm^2/s]": [6, None, None, 7, None, None]})
    settings = campaign("naphthalene-depth", "plate", DEPTH)
    result = colburn.analyse(settings | {"properties": {"diffusivity": {"column": "D"}}}, runs=runs)
    density, viscosity, _, _ = properties("Air", 298.15)
    assert result.runs["Sc"].tolist() == approx(viscosity / density / np.array([6e-6, 7e-6]), rel=1e-5)
    h = result.local["h"].to_numpy()
    assert h[3:] / h[:3] == approx([(6 / 7) ** (2 / 3)] * 3)


def test_repeats_are_averaged_and_each_sheet_has_its_own_unit(here):
    header = "run,U [m/s],dp [kPa],T [degC],mu [{}]\n"
    (here / "a.csv").write_text(header.format("cP") + "1,3,10,30,3.0\n1,3,10,30,3.2\n", encoding="utf-8")
    (here / "b.csv").write_text(header.format("Pa s") + "2,3,10,30,0.002\n", encoding="utf-8")
    runs = colburn.analyse(oil(data="*.csv", sheet={"repeats": "mean"})).runs
    assert runs["Re"].tolist() == approx([830 * 3 * 0.014 / 3.1e-3, 830 * 3 * 0.014 / 2e-3])
    assert runs["u_Re"][0] / runs["Re"][0] == approx(0.1 / 3.1, rel=1e-3)


def test_a_value_that_is_written_once_is_filled_down_by_the_name_of_the_property():
    runs = oil_runs().assign(**{"mu [cP]": [4.1, None, 2.9, None, None]})
    assert 'fill = ["viscosity"]' in refusal(oil(), runs)
    result = colburn.analyse(oil(sheet={"fill": ["viscosity"]}), runs=runs)
    assert result.runs["Re"].tolist() == approx(830 * VELOCITY * 0.014 / np.repeat([4.1e-3, 2.9e-3], [2, 3]))


@pytest.mark.parametrize("cell", ["", "-2.9", "thick"])
def test_a_bad_cell_is_refused_at_its_place_unless_its_run_is_excluded(here, cell):
    runs = oil_runs().astype(object)
    runs.loc[2, "mu [cP]"] = cell
    runs.to_csv(here / "runs.csv", index=False)
    assert 'runs.csv, line 4, column "mu [cP]"' in refusal(oil(data="runs.csv"))
    result = colburn.analyse(oil(data="runs.csv", exclude={"3": "no sample"}))
    assert result.fit.m.value == approx(-0.25)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"systematic": "2 K"}, "[properties] viscosity.systematic"),
        ({"value": "3 cP"}, "a value or a column, not both"),
        ({"column": "T"}, "dimension"),
        ({"column": "eta"}, 'there is no column "eta"'),
    ],
)
def test_a_faulty_entry_is_refused(entry, words):
    assert words in refusal(oil(entry), oil_runs())


def test_the_column_is_not_also_taken_as_the_input_of_that_header():
    runs = pd.DataFrame({"run": ["a"], "p [Pa]": [11.0]})
    result = colburn.analyse(weighing(properties={"vapour_pressure": {"column": "p"}}), runs=runs)
    assert result.readings[["pressure", "vapour_pressure"]].iloc[0].tolist() == [101325, 11]


@pytest.mark.parametrize("helper", [None, {"column": "rho"}])
def test_a_formula_may_use_the_property_or_a_helper_of_its_name(helper):
    runs = oil_runs().drop(columns="U [m/s]").assign(**{"G [kg/(m^2 s)]": 830 * VELOCITY, "rho [kg/m^3]": 830})
    settings = oil(changes={"velocity": {"formula": "G / density"}, "density": helper})
    settings["properties"]["density"] = {"column": "rho"}
    assert colburn.analyse(settings, runs=runs).runs["Re"].tolist() == approx(REYNOLDS)


def test_a_column_far_from_the_built_in_values_gets_a_warning():
    settings = tube(properties={"viscosity": {"column": "mu"}})
    assert "unusual-value" in codes(colburn.analyse(settings, runs=pd.DataFrame({"mu [Pa s]": [0.9]})), "warning")
    assert "unusual-value" not in codes(colburn.analyse(settings, runs=pd.DataFrame({"mu [mPa s]": [1.8]})))


def test_a_prediction_needs_its_own_value():
    points = [POINT, POINT | {"properties": {"viscosity": "3 cP"}, "fluid": "light oil"}]
    result = colburn.analyse(oil(predict=points), runs=oil_runs())
    (made,) = result.to_dict()["predictions"]
    assert made["Cf"]["value"] == approx(0.0791 * (830 * 4 * 0.014 / 3e-3) ** -0.25)
    (skipped,) = [entry for entry in result.findings if entry.prediction == "1"]
    assert skipped.severity == "warning"
    assert 'properties = { viscosity = "... Pa s" }' in skipped.remedy


def test_a_prediction_in_another_fluid_needs_no_value():
    result = colburn.analyse(oil(predict=[POINT | {"fluid": "water"}]), runs=oil_runs())
    density, viscosity, _, _ = properties("Water", 308.15)
    assert result.to_dict()["predictions"][0]["Re"]["value"] == approx(density * 4 * 0.014 / viscosity, rel=1e-5)


def test_stored_results_do_not_predict_without_a_value(here):
    folder = store_results(here / "oil", colburn.analyse(oil(), runs=oil_runs()))
    assert read_results(folder).tested_rig.properties["viscosity"].column == "mu"
    done = cli("predict", folder, "--velocity", "4 m/s", "--length", "14 mm", "--fluid-temperature", "35 degC")
    assert done.exit_code != 0
    assert "viscosity of light oil" in " ".join(done.output.split())


@pytest.mark.slow
def test_the_report_names_the_column_and_works_a_run_with_its_value(here):
    colburn.analyse(oil({"systematic": "2 %"}), runs=oil_runs()).write(here / "out")
    sources = {row[0]: row[2] for row in reading.table(here / "out", "The physical properties")}
    assert sources["viscosity of light oil"] == "column mu, for each run"
    worked = [row for row in reading.table(here / "out", "on a calculator") if row[0].startswith("viscosity")]
    assert [float(row[2]) for row in worked] == [0.0029]
