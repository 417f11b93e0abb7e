"""The steps of a calculation say which of them are equations, and which physical constants they contain."""

import pytest

import colburn
from colburn.report.sections import method_and_apparatus, worked_run
from colburn.results.record import record_of
from tests.helpers import ROOT, body, campaign, weighing, wet

STORED_CAMPAIGNS = sorted((ROOT / "tests/stored/lab-f36ca7d/configs").glob("*.toml"))
SYMBOLS = {"stefan_boltzmann": "σ", "gravity": "g ", "faraday": "z F", "gas_constant": "R_u"}
SYMBOLS["molar_mass_of_air"] = "M_{air}"
ELECTRODE = {
    "area": "1 cm^2",
    "length": "10 mm",
    "current": "2 mA",
    "concentration": "5 mol/m^3",
    "electrons": 1,
    "fluid_temperature": "25 degC",
}
SOLUTION = {"fluid": "water", "properties": {"diffusivity": "7e-10 m^2/s"}}


# The values are those of CODATA 2018, standard gravity, and the molar mass of dry air.
@pytest.mark.parametrize(
    ("config", "sentences"),
    [
        (body(), ""),
        (body({"emissivity": 0.9}), " The Stefan-Boltzmann constant is 5.670374 × 10⁻⁸ W/(m² K⁴)."),
        (
            body({"velocity": None, "power": "4 W"}, convection="natural", orientation="horizontal"),
            " The acceleration of gravity is 9.80665 m/s².",
        ),
        (campaign("limiting-current", "custom", ELECTRODE, **SOLUTION), " The Faraday constant is 96485.33 C/mol."),
        (weighing(), " The molar gas constant is 8.314463 J/(mol K)."),
        (wet(driving_force="density"), " The molar gas constant is 8.314463 J/(mol K)."),
        (wet(), " The molar mass of air is 28.966 g/mol."),
    ],
)
def test_the_caption_gives_only_the_constants_that_the_equations_contain(config, sentences):
    _, table = worked_run.chapter(record_of(colburn.analyse(config)))
    assert table.caption.endswith(f"on a calculator.{sentences}")


def test_the_table_of_equations_leaves_out_a_value_that_only_has_a_symbol():
    _, _, table, *_ = method_and_apparatus.chapter(record_of(colburn.analyse(body())))
    labels = {row[0] for row in table.rows}
    assert "Reynolds number" in labels and not labels & {"velocity", "density"}


@pytest.mark.slow
@pytest.mark.parametrize("path", STORED_CAMPAIGNS, ids=lambda path: path.stem)
def test_every_method_declares_what_its_equations_show(path):
    example = record_of(colburn.analyse(path)).worked_example
    equations = "".join(step.equation for step in example.steps)
    assert example.constants == {name for name, symbol in SYMBOLS.items() if symbol in equations}
    for step in example.steps:
        assert step.is_symbol_only != any(sign in step.equation for sign in ("=", "←", "}/{")), step.equation
