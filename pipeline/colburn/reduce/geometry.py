"""A shape's sizes: the inputs that they need, and the steps that work them out."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.reduce import inputs
from colburn.reduce.calculation import Calculation
from colburn.reduce.inputs import AREA
from colburn.reduce.shapes import Shape, SizeFormula

RELATIONS = [
    Relation(("sides",), lambda sides: (sides == 1) | (sides == 2), "a plate has 1 or 2 sides, not {0}."),
    Relation(("tubes",), lambda count: count == np.round(count), "the number of passages must be whole, not {0}."),
    Relation(("inner_diameter", "outer_diameter"), np.less, "{0} is not less than the outer diameter, {1}."),
    Relation(
        ("frontal_area", "tunnel_area"), np.less, "the body's frontal area, {0}, is not less than the tunnel's, {1}."
    ),
]
ANGLE = replace(
    inputs.POSITION,
    name="angle",
    unit="rad",
    symbol="θ",
    help="From the stagnation point of a cylinder or sphere.",
    aliases=("theta", "θ"),
    low=-6.3,
    high=6.3,
    usual_unit="deg",
    opt_in=True,
)
RADIUS = replace(
    inputs.POSITION,
    name="radius",
    symbol="r",
    help="From the centre of a disk, or of a jet.",
    aliases=("r",),
    opt_in=True,
)


def alternatives(measure: SizeFormula) -> list[tuple[Input, ...]]:
    """The inputs that must be given for a size, in each of its forms."""
    return [tuple(item for item in one.inputs if item.default is None) for one in measure]


def dimensions(shape: Shape) -> list[Requirement]:
    """All of the shape's dimensions, none of them required."""
    return [optional(item) for item in shape.dimensions]


def area_alternatives(shape: Shape) -> list[tuple[Input, ...]]:
    return list(dict.fromkeys([*alternatives(shape.area), (AREA,)]))


def surface(shape: Shape) -> list[Requirement]:
    """The dimensions, with enough of them required to give the area."""
    return [require(*area_alternatives(shape)), *dimensions(shape)]


def coordinates(shape: Shape, position: Input) -> list[Input]:
    """What a scan of this shape may run along."""
    if shape.scan_axis.coordinate == RADIUS.name:
        return [replace(RADIUS, opt_in=False)]
    return [position, *(item for item in (ANGLE, RADIUS) if item.name in shape.variants)]


def _given(work: Calculation, measure: SizeFormula | None) -> SizeFormula | None:
    return next((one for one in measure or () if all(item.name in work for item in one.inputs)), None)


def size(work: Calculation, measure: SizeFormula | None) -> Array | None:
    """Its value, if the shape has this size and its dimensions are given."""
    form = _given(work, measure)
    return form.function(*(work[item.name] for item in form.inputs)) if form else None


def note_size(
    work: Calculation, name: str, symbol: str, measure: SizeFormula | None, unit: str, *, of_all: bool = False
) -> None:
    """Work out a size as a step, unless it is given or cannot be known. It may be that ``of_all`` the passages."""
    if name not in work and (form := _given(work, measure)):
        value, many = form.function(*(work[item.name] for item in form.inputs)), of_all and "tubes" in work
        work.step(name, f"{symbol} = {'N ' * many}{form.expression}", value * work["tubes"] if many else value, unit)


def characteristic_length(work: Calculation) -> None:
    """Note the length that Re and Nu are based on, if it is known."""
    note_size(work, "characteristic_length", "L_c", work.rig.shape.characteristic_length, "m")


def area(work: Calculation) -> Array:
    for measure in (work.rig.shape.area_behind_start, work.rig.shape.area):
        note_size(work, "area", "A", measure, "m²", of_all=True)
    return work["area"]


def proportions(work: Calculation) -> dict[str, Array]:
    """Those of the shape's proportions that its dimensions give."""
    found = {name: size(work, measure) for name, measure in work.rig.shape.proportions.items()}
    return {name: value for name, value in found.items() if value is not None}
