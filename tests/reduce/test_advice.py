"""Where a message of the reduction, the transfer or a prediction advises a key, that key must end the message."""

import numpy as np
import pytest

from benchmarks import rigs
from tests.advice import assert_advice_works, case, changed, findings
from tests.helpers import body, campaign, grouped_runs, power_law, tube, weighing

OIL = {"density": "860 kg/m^3", "viscosity": "5 cP", "conductivity": "0.14 W/(m K)", "specific_heat": "2 kJ/(kg K)"}
VAPOUR = {"vapour_pressure": "40 Pa", "molar_mass": "152 g/mol"}
DIFFUSIVITY = {"diffusivity": "6e-6 m^2/s"}
POINT = {"velocity": "10 m/s", "length": "20 mm", "fluid_temperature": "40 degC"}
WARM_POINT = POINT | {"surface_temperature": "45 degC"}
STREAMS = {"hot_inlet_temperature": "80 degC", "hot_outlet_temperature": "50 degC", "hot_mass_flow": "0.1 kg/s"}
STREAMS |= {"cold_inlet_temperature": "20 degC", "cold_outlet_temperature": "35 degC", "cold_mass_flow": "0.2 kg/s"}
STEAM = dict.fromkeys(list(STREAMS)[:3]) | {"hot_temperature": "100 degC"}
PIPE = {"diameter": "14 mm", "length": "1.2 m", "velocity": "3 m/s", "fluid_temperature": "20 degC"}
SIZES = {"diameter": "12 mm", "length": "2 m"}
VISCOSITY_COLUMN = {"viscosity": {"column": "mu"}}
ONE_VISCOSITY = {"mu [cP]": [0.9], "ratio": [1.6]}
FIXED_M = {"m": 0.6}


def exchanger(changes=(), options=(), **keys):
    options = {"arrangement": "counterflow"} | dict(options)
    return campaign("heat-exchanger", "custom", STREAMS, changes, **{"fluid": "water", "exchanger": options} | keys)


def friction(changes=(), **keys):
    return campaign("friction", "tube", PIPE | {"pressure_drop": "8.5 kPa"}, changes, **{"fluid": "water"} | keys)


def predicting(point, **keys):
    return body(fit=FIXED_M, predict=point, **keys)


def table(**keys):
    return {"method": "reduced", "shape": "cylinder"} | keys


CASES = [
    *case(
        "says parallel, but every run is reduced as counterflow",
        exchanger(),
        {"exchanger": {"arrangement": {"column": "mode"}}},
        {"sheet": {"ignore": ["mode"]}},
        {"exclude": {"2": "another arrangement"}},
        runs={"mode": ["counter", "parallel"], "run": [1, 2]},
    ),
    # The fluid and [properties]
    *case("For another fluid give density", tube(fluid="our oil"), {"properties": OIL}),
    *case('"INCOMP::MEG-30%" is 30 %', tube(fluid="glycol"), {"fluid": "INCOMP::MEG-30%"}),
    *case('as in "INCOMP::MPG-30%"', tube(fluid="INCOMP::MPG"), {"fluid": "INCOMP::MPG-30%"}),
    *case(
        "Write systematic or accuracy",
        body(properties={"density": {"random": "1 %"}}),
        {"properties": {"density": {"random": None, "accuracy": "1 %"}}},
    ),
    *case(
        "Choose ambrose, sogin or",
        weighing(properties={"vapour_pressure": {"model": "antoine"}}),
        {"properties": {"vapour_pressure": {"model": "sogin"}}},
    ),
    *case(
        "Give its value in place of the model",
        body(species="camphor", properties={"diffusivity": {"model": "fuller"}}),
        {"properties": DIFFUSIVITY},
    ),
    *case("Give it under [properties], in m²/s", body(species="camphor"), {"properties": DIFFUSIVITY}),
    *case("For another gas give diffusivity", weighing(fluid="nitrogen"), {"properties": DIFFUSIVITY}),
    *case(
        "give the property under [properties]",
        body(fluid="neon"),
        {"properties": {"viscosity": "32 uPa s", "conductivity": "0.05 W/(m K)"}},
    ),
    *case(
        "or give that of the solid",
        weighing(species="water"),
        {"method": "evaporation", "inputs": {"fluid_temperature": "25 degC", "relative_humidity": "40 %"}},
        {"properties": {"vapour_pressure": "100 Pa"}},
    ),
    *case(
        "If you have a better value",
        weighing({"surface_temperature": "75 degC"}, properties=DIFFUSIVITY),
        {"properties": {"vapour_pressure": "750 Pa"}},
    ),
    *case(
        "or remove the constants",
        body(properties={"conductivity": "0.02 W/(m K)"}),
        {"properties": {"conductivity": None}},
        {"properties": {"conductivity": {"column": "k"}}},
        runs={"k [W/(m K)]": [0.0274]},
    ),
    *case(
        "move it to [properties]",
        tube(VISCOSITY_COLUMN),
        {"inputs": {"viscosity": None}, "properties": VISCOSITY_COLUMN},
        runs=ONE_VISCOSITY,
    ),
    # The rig
    *case('orientation = "horizontal"', body({"velocity": None}, convection="natural"), {"orientation": "vertical"}),
    *case(
        'only with  convection = "natural"', body({"velocity": None}, orientation="vertical"), {"convection": "natural"}
    ),
    *case(
        'set  convection = "natural"  and  orientation = "horizontal"',
        body({"velocity": None}),
        {"convection": "natural", "orientation": "horizontal"},
    ),
    *case(
        'set  convection = "natural".',
        body({"velocity": None, "length": None}, shape="sphere"),
        {"convection": "natural"},
    ),
    *case(
        "Give it in 1/K",
        body({"velocity": None}, convection="natural", orientation="horizontal", fluid="oil", properties=OIL),
        {"properties": {"expansion": "7e-4 1/K"}},
    ),
    *case("Name only one", body(species="water", transfer={"species": "naphthalene"}), {"species": None}),
    *case(
        "Give the mean as pressure",
        tube({"outlet_pressure": "1 bar"}),
        {"inputs": {"outlet_pressure": None, "pressure": "1 bar"}},
    ),
    *case(
        "Give the mean absolute pressure, or outlet_pressure",
        friction({"pressure_drop": "2.1 bar", "length": "900 m", "velocity": "20 m/s"}, fluid="air"),
        {"inputs": {"pressure": "5 bar"}},
        {"inputs": {"outlet_pressure": "4 bar"}},
    ),
    *case("You may remove probe_recovery", weighing({"probe_recovery": 0.8}), {"inputs": {"probe_recovery": None}}),
    # Factors
    *case(
        "Divide it by a quantity",
        body({"rib": "2 mm"}, fit={"factors": {"rib": 0.1}}),
        {"inputs": {"height": "2 mm", "rib": {"formula": "height / diameter"}}},
    ),
    *case(
        'add  viscosity_ratio = { column = "..." }',
        tube(properties=VISCOSITY_COLUMN, fit={"factors": {"viscosity_ratio": 0.14}}),
        {"inputs": {"viscosity_ratio": {"column": "ratio"}}},
        runs=ONE_VISCOSITY,
    ),
    # Estimated biases
    *case("State emissivity", body({"power": "20 W"}), {"inputs": {"emissivity": 0}}),
    *case(
        "viscosity_ratio = 0.14", tube({"wall_temperature": "90 degC"}), {"fit": {"factors": {"viscosity_ratio": 0.14}}}
    ),
    *case(
        'set  scan_mean = "whole"',
        campaign(
            "naphthalene-depth", "plate", {"length": "0.1 m", "duration": "1 h", "surface_temperature": "25 degC"}
        ),
        {"scan_mean": "whole"},
        runs={"position [mm]": [30, 50, 70, 90], "depth [um]": [52, 40, 34, 30]},
    ),
    *case("State area", body({"length": "40 mm", "power": "8 W"}), {"inputs": {"area": "31 cm^2"}}),
    *case(
        "State probe_recovery",
        body({"velocity": "90 m/s", "surface_temperature": "30 degC"}),
        {"inputs": {"probe_recovery": 1}},
    ),
    *case("name an entry-length reference", tube({"length": "0.2 m"}), {"fit": {"reference": "gnielinski-entry"}}),
    *case(
        "Measure surface_temperature",
        weighing({"surface_temperature": None, "fluid_temperature": "25 degC", "velocity": "60 m/s"}),
        {"inputs": {"surface_temperature": "25 degC"}},
    ),
    # The exchanger
    *case(
        "the arrangement is missing",
        exchanger(options={"arrangement": None}),
        {"exchanger": {"arrangement": "parallel"}},
    ),
    *case('such as  shape = "tube"', exchanger(SIZES, {"tested": "cold"}), {"shape": "tube"}),
    *case("Change or remove this key", exchanger(STEAM, {"duty": "hot"}), {"exchanger": {"duty": None}}),
    *case("If it is not air, set fluid", exchanger(fluid=None), {"fluid": "water"}),
    *case(
        'also set  fluid = "our oil"',
        exchanger(options={"hot_fluid": "our oil"}),
        {"fluid": "our oil", "properties": OIL, "exchanger": {"cold_fluid": "water"}},
    ),
    *case(
        "Set fluid, at the top of the file",
        exchanger(options={"hot_fluid": "water", "cold_fluid": "water"}, fluid="air", properties={"density": "1 kg/L"}),
        {"fluid": "water"},
    ),
    *case(
        "set fluid to a name of its own",
        exchanger(properties={"specific_heat": {"column": "cp"}}),
        {"fluid": "brine", "properties": OIL | {"specific_heat": {}}, "exchanger": {"cold_fluid": "water"}},
        runs={"cp [J/(kg K)]": [4100]},
    ),
    *case(
        'add  hot_volume_flow = { column = "FI-1 [L/min]" }',
        exchanger({"hot_mass_flow": None}),
        {"inputs": {"hot_volume_flow": {"column": "FI-1 [L/min]"}}},
        {"sheet": {"ignore": ["FI-1 [L/min]"]}},
        runs={"FI-1 [L/min]": [6.1]},
    ),
    *case(
        'add  cold_mass_flow = { column = "flow", unit = "..." }',
        exchanger({"hot_mass_flow": None, "cold_mass_flow": None}),
        {"inputs": {"cold_mass_flow": {"column": "flow", "unit": "kg/s"}}},
        runs={"flow": [0.2]},
    ),
    *case(
        'has no flow meter, add  ignore = ["hot flow [kg/s]"]',
        exchanger({"hot_mass_flow": None}),
        {"sheet": {"ignore": ["hot flow [kg/s]"]}},
        runs={"run": ["a"], "hot flow [kg/s]": [None]},
    ),
    *case(
        "Add cold_mass_flow or cold_volume_flow",
        exchanger(STEAM | {"cold_mass_flow": None}),
        {"inputs": {"cold_volume_flow": "12 L/min"}},
    ),
    *case(
        "Remove this key to use the cold",
        exchanger({"hot_mass_flow": None}, {"duty": "hot"}),
        {"exchanger": {"duty": None}},
        {"inputs": {"hot_mass_flow": "0.1 kg/s"}},
    ),
    *case(
        "take the duty from the other stream",
        exchanger({"cold_outlet_temperature": {"value": "35 degC", "systematic": "1 K"}}),
        {"exchanger": {"duty": "hot"}},
    ),
    *case(
        'set tested = "hot" or "cold"', exchanger(), {"exchanger": {"tested": "cold"}, "shape": "tube", "inputs": SIZES}
    ),
    # The transfer
    *case(
        "Between heat and mass, set n", body(transfer={"analogy": "prandtl"}), {"transfer": {"analogy": None, "n": 0.4}}
    ),
    *case("Name one target", body(transfer={"species": "water", "schmidt": 2.0}), {"transfer": {"species": None}}),
    *case(
        "For another fluid or species use [[predict]]",
        body(fit=FIXED_M, transfer={"prandtl": 5.0}),
        {"transfer": None, "predict": POINT | {"fluid": "water"}},
    ),
    *case(
        "For another temperature use [[predict]]",
        friction(properties=VISCOSITY_COLUMN, transfer={"temperature": "50 degC"}),
        {"transfer": {"temperature": None}},
        runs=ONE_VISCOSITY,
    ),
    *case("Set n under [transfer]", tube(), {"transfer": {"n": 0.45}}),
    *case(
        "set analogy and leave out n",
        table(shape="custom", transfer={"analogy": "reynolds"}),
        {"transfer": {"analogy": "prandtl"}},
        runs={"Re": [1e4, 3e4, 9e4], "Pr": 5.0, "Cf": [0.0079, 0.006, 0.0046]},
    ),
    *case(
        "Compare the other analogies",
        friction(transfer={"analogy": "reynolds"}),
        {"transfer": {"analogy": "von-karman"}},
    ),
    # Predictions
    *case("set a fixed m under [fit]", body(predict=POINT | {"velocity": "20 m/s"}), {"fit": FIXED_M}),
    *case("Re needs a velocity", body({"velocity": None}), {"inputs": {"velocity": "10 m/s"}}),
    *case(
        "no-fit says what the runs lack",
        body({"velocity": None}, predict=POINT | {"velocity": None}),
        {"inputs": {"velocity": "10 m/s"}},
    ),
    *case("the velocity is missing", table(predict=POINT | {"velocity": None}), {"predict": POINT}, runs=power_law()),
    *case(
        'Choose "ribbed" or "smooth"',
        table(fit={"group": "rib"}, predict=POINT),
        {"predict": {"curve": "smooth"}},
        runs=grouped_runs({"ribbed": (0.3, 0.6), "smooth": (0.2, 0.6)}),
    ),
    *case("so leave the key out", predicting(POINT | {"curve": "a"}), {"predict": {"curve": None}}),
    *case(
        "it needs a value for pitch",
        table(fit={"factors": {"pitch": 0.1}}, predict=POINT),
        {"predict": {"factors": {"pitch": 2.0}}},
        runs=power_law() | {"pitch": np.resize([1, 3], 10)},
    ),
    *case(
        "as properties of a [[predict]] table",
        predicting(POINT | {"fluid": "our oil"}),
        {"predict": {"properties": OIL}},
    ),
    *case(
        "Give it, as in  properties =",
        predicting(POINT | {"species": "camphor"}),
        {"predict": {"properties": DIFFUSIVITY}},
    ),
    *case(
        "Give the properties vapour_pressure and molar_mass",
        predicting(WARM_POINT | {"species": "camphor", "properties": DIFFUSIVITY}),
        {"predict": {"properties": VAPOUR}},
    ),
    *case(
        "give vapour_density in place of relative_humidity",
        predicting(WARM_POINT | {"relative_humidity": "40 %"}),
        {"predict": {"relative_humidity": None, "vapour_density": "0.1 g/m^3"}},
        {"predict": {"species": "water"}},
    ),
    *case(
        "as the prediction's own properties",
        predicting(POINT | {"fluid_temperature": "90 degC"}, properties={"density": "1.13 kg/m^3"}),
        {"predict": {"properties": {"density": "0.97 kg/m^3"}}},
    ),
    *case(
        'properties = { viscosity = "... Pa s" }',
        friction(properties=VISCOSITY_COLUMN, fit={"m": -0.25}, predict=POINT),
        {"predict": {"properties": {"viscosity": "0.00065 Pa s"}}},
        {"predict": {"properties": {"viscosity": {"model": "coolprop"}}}},
        runs=ONE_VISCOSITY,
    ),
    *case(
        "Give the value at this operating point",
        predicting(POINT | {"properties": VISCOSITY_COLUMN}),
        {"predict": {"properties": {"viscosity": "19 uPa s"}}},
    ),
    *case(
        "Give area to get the mean",
        table(shape="tube", predict=WARM_POINT),
        {"predict": {"area": "0.1 m^2"}},
        runs=power_law(c=0.023, m=0.8),
    ),
    *case(
        "Give the passage's dimensions",
        table(shape="duct", predict=WARM_POINT | {"area": "0.1 m^2"}),
        {"inputs": {"width": "40 mm", "height": "20 mm"}},
        runs=power_law(c=0.023, m=0.8),
    ),
    *case(
        "natural convection needs surface_temperature",
        body(
            {"velocity": None, "power": "5 W"},
            convection="natural",
            orientation="horizontal",
            fit={"m": 0.25},
            predict=POINT,
        ),
        {"predict": {"velocity": None, "surface_temperature": "80 degC"}},
    ),
]


@pytest.mark.parametrize(("words", "settings", "change", "runs"), CASES)
def test_following_the_advice_ends_the_message(words, settings, change, runs):
    assert_advice_works(words, settings, change, runs)


@pytest.mark.parametrize(("velocity", "words"), [(0.2, "Gr/Re²"), (150, "Compressibility")])
def test_the_run_that_a_warning_says_to_leave_out_has_its_stable_name(here, velocity, words):
    (here / "monday.csv").write_text(f"U [m/s]\n10\n{velocity}\n", encoding="utf-8")
    settings = body({"velocity": None}, data="monday.csv")
    (warning,) = [line for line in findings(settings, None).splitlines() if words in line]
    assert '"monday:2" = "reason"' in warning
    assert words not in findings(settings | {"exclude": {"monday:2": "reason"}}, None)


def test_a_power_law_for_the_other_stream_ends_the_warning_that_advises_it():
    settings, runs = rigs.double_pipe(rigs.Lab(0), shell=0.1)
    advice = 'set  other = "power-law"'
    assert advice in findings(changed(settings, {"exchanger": {"other": "constant"}}), runs)
    assert advice not in findings(settings, runs)


def test_a_constant_other_side_ends_the_warning_that_advises_it():
    settings, runs = rigs.double_pipe(rigs.Lab(0))
    advice = 'set  other = "constant"'
    assert advice in findings(changed(settings, {"exchanger": {"other": "power-law"}}), runs)
    assert advice not in findings(settings, runs)
