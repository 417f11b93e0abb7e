"""The area, characteristic length and other sizes of a shape: the inputs that they need, and their calculation."""

from dataclasses import replace

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, Relation, Requirement, optional, require
from colburn.reduce import inputs
from colburn.reduce.calculation import Calculation
from colburn.reduce.inputs import AREA
from colburn.reduce.shape_definition import Shape, SizeFormula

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
    help="Angle from the front stagnation point of a cylinder or sphere.",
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
    help="Distance from the centre of a disk, or from the axis of a jet.",
    aliases=("r",),
    opt_in=True,
)


def size_alternatives(formula: SizeFormula) -> list[tuple[Input, ...]]:
    """Return the inputs that the user must give for a size: one tuple for each of its alternative formulas."""
    return [_required_inputs(alternative) for alternative in formula]


def _required_inputs(formula: SizeFormula) -> tuple[Input, ...]:
    return tuple(spec for spec in formula.inputs if spec.default is None)


def dimension_requirements(shape: Shape) -> list[Requirement]:
    """Return each of the shape's dimensions as an optional input."""
    return [optional(spec) for spec in shape.dimensions]


def area_alternatives(shape: Shape) -> list[tuple[Input, ...]]:
    """Return the sets of inputs that give the surface area: the dimensions, or the area itself."""
    return list(dict.fromkeys([*size_alternatives(shape.area), (AREA,)]))


def area_requirements(shape: Shape) -> list[Requirement]:
    """Require enough dimensions to give the surface area, and accept the others."""
    return [require(*area_alternatives(shape)), *dimension_requirements(shape)]


def scan_coordinates(shape: Shape, position: Input) -> list[Input]:
    """Return the coordinates along which this shape may be scanned."""
    if shape.scan_axis.coordinate == RADIUS.name:
        return [replace(RADIUS, opt_in=False)]
    other_coordinates = [spec for spec in (ANGLE, RADIUS) if spec.name in shape.variants]
    return [position, *other_coordinates]


def _usable_formula(work: Calculation, formula: SizeFormula | None) -> SizeFormula | None:
    """Return the first alternative of a formula whose dimensions are all given, or None."""
    if formula is None:
        return None
    for alternative in formula:
        if all(spec.name in work for spec in alternative.inputs):
            return alternative
    return None


def _evaluate(work: Calculation, formula: SizeFormula) -> Array:
    return formula.function(*(work[spec.name] for spec in formula.inputs))


def evaluate_size(work: Calculation, formula: SizeFormula | None) -> Array | None:
    """Return the value of a size without recording a step, or None if there is no formula or a dimension is missing."""
    usable = _usable_formula(work, formula)
    if usable is None:
        return None
    return _evaluate(work, usable)


def compute_size(
    work: Calculation, name: str, symbol: str, formula: SizeFormula | None, unit: str, *, all_passages: bool = False
) -> None:
    """Compute a size and record it as a step, unless the user gave it or a dimension is missing.

    With ``all_passages``, the size is multiplied by the number N of passages in parallel.
    """
    if name in work:
        return
    usable = _usable_formula(work, formula)
    if usable is None:
        return
    value = _evaluate(work, usable)
    if all_passages and "tubes" in work:
        work.step(name, f"{symbol} = N {usable.expression}", value * work["tubes"], unit)
    else:
        work.step(name, f"{symbol} = {usable.expression}", value, unit)


def compute_characteristic_length(work: Calculation) -> None:
    """Compute L_c [m], the length in Re, Nu and Sh, if the dimensions give it.

    shapes.py has the formula for each shape. In forced convection L_c is the diameter D of a cylinder, sphere or tube,
    the length L of a plate, the radius of a disk, and the hydraulic diameter of a duct or an annulus.
    """
    compute_size(work, "characteristic_length", "L_c", work.rig.shape.characteristic_length, "m")


def surface_area(work: Calculation) -> Array:
    """Return the area A [m²] that exchanges heat or mass: the user's value, or else that from the dimensions.

    shapes.py has the formula for each shape. For a cylinder A = π D L, without the end faces.
    """
    shape = work.rig.shape
    for formula in (shape.area_after_unheated_start, shape.area):  # the first that can be evaluated is kept
        compute_size(work, "area", "A", formula, "m²", all_passages=True)
    return work["area"]


def proportions(work: Calculation) -> dict[str, Array]:
    """Return the shape's ratios of dimensions, such as L/D, as far as the dimensions are given."""
    ratios = {name: evaluate_size(work, formula) for name, formula in work.rig.shape.proportions.items()}
    return {name: value for name, value in ratios.items() if value is not None}
