"""A new shape is one entry: no other code has to change."""

import numpy as np
import pandas as pd
from pytest import approx

import colburn
from colburn.reduce.inputs import AREA, LENGTH, dimension_input
from colburn.reduce.shape_definition import Shape, SizeFormula
from colburn.reduce.shapes import SHAPES
from tests.helpers import body, properties, refusal, tube

SIDE = dimension_input("side", symbol="a", help="Side of the square cross-section.")
SQUARE_DUCT = Shape(
    name="square-duct",
    dimensions=(SIDE, LENGTH, AREA),
    characteristic_length=SizeFormula("a", (SIDE,), lambda side: side),
    area=SizeFormula("4 a L", (SIDE, LENGTH), lambda side, length: 4 * side * length),
    flow_area=SizeFormula("a^2", (SIDE,), np.square),
    perimeter=SizeFormula("4 a", (SIDE,), lambda side: 4 * side),
    drag="skin friction",
    transition_reynolds=2300,
    references=("tube",),
)


def test_a_new_shape_goes_from_the_sheet_to_the_report(monkeypatch, tmp_path):
    monkeypatch.setitem(SHAPES, SQUARE_DUCT.name, SQUARE_DUCT)
    flows = np.array([0.1, 0.2, 0.4])
    changes = {"diameter": None, "side": "12 mm", "mass_flow": None, "pressure_drop": "3 kPa"}
    point = {"velocity": "1 m/s", "length": "12 mm", "fluid_temperature": "25 degC"}
    result = colburn.analyse(
        tube(changes, predict=[point]) | {"shape": "square-duct"}, runs=pd.DataFrame({"mdot [kg/s]": flows})
    )
    density, viscosity, _, cp = properties("Water", 298.15)
    assert result.runs["Re"].tolist() == approx(flows / (0.012 * viscosity))
    assert result.runs["h"].tolist() == approx(flows * cp * np.log(1.5) / 0.048, rel=2e-4)
    assert result.runs["Cf"].tolist() == approx(3000 * 0.012**5 * density / (2 * flows**2), rel=1e-2)
    assert result.to_dict()["reference"]["name"] == "Gnielinski"
    assert "Shape: square-duct" in result.write(tmp_path).read_text(encoding="utf-8")


def test_a_shape_that_the_method_does_not_take_is_refused():
    assert 'Did you mean "cylinder"' in refusal(body(shape="cilinder"))
    bodies = [name for name, shape in SHAPES.items() if shape.is_body]
    assert {"custom", "plate", "cylinder", "sphere", "disk"} <= set(bodies)
    assert f"is for {', '.join(bodies[:-1])} or {bodies[-1]}, not tube." in refusal(body(shape="tube"))
