"""The shapes of test bodies and passages. A new shape is one entry in the list at the end of this file.

shape_definition.py explains each field of an entry.
"""

import numpy as np

from colburn.base.arrays import Array
from colburn.ingest.releases import Release
from colburn.physics import prandtl_dependence
from colburn.physics.constants import PLATE_TRANSITION_REYNOLDS, TUBE_TRANSITION_REYNOLDS
from colburn.physics.convection import NATURAL
from colburn.reduce.inputs import (
    AREA,
    DIAMETER,
    FLOW_AREA,
    HEIGHT,
    INNER_DIAMETER,
    LENGTH,
    NOZZLE_DISTANCE,
    OUTER_DIAMETER,
    PERIMETER,
    SIDES,
    TUBES,
    UNHEATED_LENGTH,
    WIDTH,
)
from colburn.reduce.shape_definition import Range, ScanAxis, Shape, ShapeVariant, SizeFormula, equal_to

# The plausible exponent m in Nu = offset + C Re^m Pr^n, for a tested range of Re. See Shape.plausible_m.


def _plate_exponents(reynolds: Range, offset: float) -> Range:
    _, highest_reynolds = reynolds
    if highest_reynolds < 2e5:
        return 0.4, 0.9
    return 0.4, 1.8


def _cylinder_exponents(reynolds: Range, offset: float) -> Range:
    lowest_reynolds, highest_reynolds = reynolds
    lowest_m, highest_m = 0.28, 1.0
    if lowest_reynolds > 500:
        lowest_m = 0.42
    if highest_reynolds < 2e4:
        highest_m = 0.72
    return lowest_m, highest_m


def _sphere_exponents(reynolds: Range, offset: float) -> Range:
    lowest_reynolds, highest_reynolds = reynolds
    lowest_m, highest_m = 0.0, 1.0
    if lowest_reynolds > 200 or offset:
        lowest_m = 0.4
    if highest_reynolds < 1e5:
        highest_m = 0.8
    return lowest_m, highest_m


def _disk_exponents(reynolds: Range, offset: float) -> Range:
    _, highest_reynolds = reynolds
    if highest_reynolds < 1.8e5:
        return 0.4, 0.6
    return 0.4, 3.0


def _passage_exponents(reynolds: Range, offset: float) -> Range:
    lowest_reynolds, highest_reynolds = reynolds
    if highest_reynolds < 1500:
        return -0.1, 0.65
    if lowest_reynolds <= TUBE_TRANSITION_REYNOLDS:
        return -0.1, 2.5
    if lowest_reynolds <= 3000:
        return 0.62, 2.5
    if lowest_reynolds > 8000:
        return 0.62, 1.0
    return 0.62, 1.4


def _natural_convection_exponents(rayleigh: Range, offset: float) -> Range:
    lowest_rayleigh, _ = rayleigh
    if lowest_rayleigh > 1e3 or offset:
        return 0.15, 0.42
    return 0.0, 0.42


# What several shapes share.

_CYLINDER_SIDE_AREA = SizeFormula("π D L", (DIAMETER, LENGTH), lambda d, length: np.pi * d * length)
_CIRCLE_AREA = SizeFormula("π D^2/4", (DIAMETER,), lambda d: np.pi / 4 * d**2)
_CIRCUMFERENCE = SizeFormula("π D", (DIAMETER,), lambda d: np.pi * d)
_HALF_CIRCUMFERENCE = SizeFormula("π D/2", (DIAMETER,), lambda d: np.pi / 2 * d)
_HALF_TURN = SizeFormula("π", (), lambda: np.pi)
_RADIUS = SizeFormula("D/2", (DIAMETER,), lambda d: d / 2)
_PLATE_AREA_OVER_PERIMETER = SizeFormula("{L W}/{2 (L + W)}", (LENGTH, WIDTH), lambda a, b: a * b / (2 * (a + b)))
_LENGTH_OVER_DIAMETER = {"diameters": SizeFormula("L/D", (LENGTH, DIAMETER), np.divide)}

# Under an impinging jet, the input "length" is the diameter of the nozzle.
_JET_PROPORTIONS = {
    "spacing": SizeFormula("H/L", (NOZZLE_DISTANCE, LENGTH), np.divide),
    "reach": SizeFormula("(A/π)^{1/2}/L", (AREA, LENGTH), lambda area, nozzle: np.sqrt(area / np.pi) / nozzle),
}
_IMPINGING_JET = ShapeVariant(
    scan_axis=ScanAxis(coordinate="radius", extent=None, relative_width=np.abs),
    leading_edge=False,
    drag="unknown",
    transition_reynolds=None,
    references=("jet",),
    prandtl_theory=prandtl_dependence.under_jet,
    plausible_m=lambda reynolds, offset: (0.4, 0.95),
)


def _natural_convection(
    characteristic_length: SizeFormula, references: tuple[str, ...] = (), prandtl_reference: str = "churchill-chu-plate"
) -> ShapeVariant:
    """Return the variant for a body in natural convection.

    The effect of Pr on Nu is taken from the published correlation named by ``prandtl_reference``.
    """
    return ShapeVariant(
        convection=NATURAL,
        characteristic_length=characteristic_length,
        references=references,
        prandtl_theory=lambda rayleigh, low, high: prandtl_dependence.by_reference(prandtl_reference, rayleigh),
        plausible_m=_natural_convection_exponents,
        leading_edge=False,
        spins=False,
        transition_reynolds=None,
        stagnation_gradient=None,
        drag="unknown",
    )


def _sphere_width(fraction: Array) -> Array:
    """Return sin θ, the relative width of a sphere's surface, at the angle θ = π × fraction from the front."""
    return np.sin(np.pi * fraction)


_SHAPES = (
    Shape(
        name="custom",
        dimensions=(AREA, LENGTH, NOZZLE_DISTANCE),
        characteristic_length=equal_to(LENGTH),
        area=equal_to(AREA),
        proportions=_JET_PROPORTIONS,
        variants={"radius": _IMPINGING_JET, "natural": _natural_convection(equal_to(LENGTH))},
    ),
    Shape(
        name="plate",
        dimensions=(LENGTH, WIDTH, AREA, SIDES, NOZZLE_DISTANCE),
        characteristic_length=equal_to(LENGTH),
        area=SizeFormula("N L W", (SIDES, LENGTH, WIDTH), lambda sides, length, width: sides * length * width),
        area_after_unheated_start=SizeFormula(
            "N (L − ξ) W",
            (SIDES, LENGTH, UNHEATED_LENGTH, WIDTH),
            lambda sides, length, unheated, width: sides * (length - unheated) * width,
        ),
        conduction_dimensions=1,
        leading_edge=True,
        drag="skin friction",
        transition_reynolds=PLATE_TRANSITION_REYNOLDS,
        references=("plate",),
        proportions=_JET_PROPORTIONS,
        prandtl_theory=prandtl_dependence.on_plate,
        plausible_m=_plate_exponents,
        variants={
            "plate-tripped": ShapeVariant(transition_reynolds=1.0, prandtl_theory=prandtl_dependence.on_tripped_plate),
            "radius": _IMPINGING_JET,
            "natural vertical": _natural_convection(equal_to(LENGTH), ("vertical plate in natural convection",)),
            "natural horizontal": _natural_convection(
                _PLATE_AREA_OVER_PERIMETER, ("horizontal plate in natural convection",)
            ),
        },
    ),
    Shape(
        name="cylinder",
        dimensions=(DIAMETER, LENGTH, AREA),
        characteristic_length=equal_to(DIAMETER),
        area=_CYLINDER_SIDE_AREA,
        volume=SizeFormula("π D^2 L/4", (DIAMETER, LENGTH), lambda d, length: np.pi / 4 * d**2 * length),
        conduction_dimensions=2,
        end_faces=SizeFormula("π D^2/2", (DIAMETER,), lambda d: np.pi / 2 * d**2),
        frontal_area=SizeFormula("D L", (DIAMETER, LENGTH), lambda d, length: d * length),
        fin_section=(_CIRCUMFERENCE, _CIRCLE_AREA),
        scan_axis=ScanAxis(extent=_HALF_CIRCUMFERENCE, is_arc=True),
        drag="form drag",
        stagnation_gradient=4.0,
        references=("cylinder",),
        prandtl_theory=prandtl_dependence.on_cylinder,
        plausible_m=_cylinder_exponents,
        variants={
            "angle": ShapeVariant(scan_axis=ScanAxis(coordinate="angle", extent=_HALF_TURN, is_arc=True)),
            "natural horizontal": _natural_convection(
                equal_to(DIAMETER), ("horizontal cylinder in natural convection",), "churchill-chu-cylinder"
            ),
            "natural vertical": {
                **_natural_convection(equal_to(LENGTH), ("vertical cylinder in natural convection",)),
                "proportions": _LENGTH_OVER_DIAMETER,
                "scan_axis": ScanAxis(extent=equal_to(LENGTH), from_leading_edge=True),
            },
        },
    ),
    Shape(
        name="sphere",
        dimensions=(DIAMETER, AREA),
        characteristic_length=equal_to(DIAMETER),
        area=SizeFormula("π D^2", (DIAMETER,), lambda d: np.pi * d**2),
        volume=SizeFormula("π D^3/6", (DIAMETER,), lambda d: np.pi / 6 * d**3),
        conduction_dimensions=3,
        frontal_area=_CIRCLE_AREA,
        scan_axis=ScanAxis(extent=_HALF_CIRCUMFERENCE, is_arc=True, relative_width=_sphere_width),
        drag="form drag",
        references=("sphere",),
        prandtl_theory=prandtl_dependence.on_sphere,
        plausible_m=_sphere_exponents,
        variants={
            "angle": ShapeVariant(
                scan_axis=ScanAxis(coordinate="angle", extent=_HALF_TURN, is_arc=True, relative_width=_sphere_width)
            ),
            "natural": _natural_convection(equal_to(DIAMETER), ("sphere in natural convection",), "churchill-sphere"),
        },
    ),
    Shape(
        name="disk",
        first_release=Release.SECOND,
        dimensions=(DIAMETER, AREA),
        characteristic_length=_RADIUS,
        area=_CIRCLE_AREA,
        conduction_dimensions=1,
        scan_axis=ScanAxis(coordinate="radius", extent=_RADIUS, relative_width=np.abs),
        spins=True,
        references=("disk",),
        prandtl_theory=prandtl_dependence.on_disk,
        plausible_m=_disk_exponents,
        variants={
            "natural vertical": _natural_convection(equal_to(DIAMETER), ("vertical plate in natural convection",)),
            "natural horizontal": _natural_convection(
                SizeFormula("D/4", (DIAMETER,), lambda d: d / 4),  # area/perimeter
                ("horizontal plate in natural convection",),
            ),
        },
    ),
    Shape(
        name="tube",
        dimensions=(DIAMETER, LENGTH, AREA, TUBES),
        characteristic_length=equal_to(DIAMETER),
        area=_CYLINDER_SIDE_AREA,
        flow_area=_CIRCLE_AREA,
        perimeter=_CIRCUMFERENCE,
        references=("tube",),
        proportions=_LENGTH_OVER_DIAMETER,
        drag="skin friction",
        transition_reynolds=TUBE_TRANSITION_REYNOLDS,
        prandtl_theory=prandtl_dependence.in_tube,
        plausible_m=_passage_exponents,
    ),
    Shape(
        name="duct",
        first_release=Release.SECOND,
        dimensions=(WIDTH, HEIGHT, LENGTH, FLOW_AREA, PERIMETER, AREA, TUBES),
        characteristic_length=SizeFormula(  # the hydraulic diameter
            "{2 W H}/{W + H}",
            (WIDTH, HEIGHT),
            lambda w, h: 2 * w * h / (w + h),
            alternative=SizeFormula(
                "{4 A_c}/{P_w}", (FLOW_AREA, PERIMETER), lambda flow_area, perimeter: 4 * flow_area / perimeter
            ),
        ),
        area=SizeFormula(
            "2 (W + H) L",
            (WIDTH, HEIGHT, LENGTH),
            lambda w, h, length: 2 * (w + h) * length,
            alternative=SizeFormula("P_w L", (PERIMETER, LENGTH), np.multiply),
        ),
        flow_area=SizeFormula("W H", (WIDTH, HEIGHT), np.multiply, alternative=equal_to(FLOW_AREA)),
        perimeter=SizeFormula("2 (W + H)", (WIDTH, HEIGHT), lambda w, h: 2 * (w + h), alternative=equal_to(PERIMETER)),
        references=("duct", "tube"),
        proportions={"aspect": SizeFormula("H/W", (WIDTH, HEIGHT), lambda w, h: np.minimum(w / h, h / w))},
        drag="skin friction",
        transition_reynolds=TUBE_TRANSITION_REYNOLDS,
        prandtl_theory=prandtl_dependence.in_tube,
        plausible_m=_passage_exponents,
    ),
    Shape(
        name="annulus",
        first_release=Release.SECOND,
        dimensions=(INNER_DIAMETER, OUTER_DIAMETER, LENGTH, AREA, TUBES),
        characteristic_length=SizeFormula("D_o − D_i", (OUTER_DIAMETER, INNER_DIAMETER), np.subtract),
        area=SizeFormula("π D_i L", (INNER_DIAMETER, LENGTH), lambda inner, length: np.pi * inner * length),
        flow_area=SizeFormula(
            "π (D_o^2 − D_i^2)/4",
            (OUTER_DIAMETER, INNER_DIAMETER),
            lambda outer, inner: np.pi / 4 * (outer**2 - inner**2),
        ),
        perimeter=SizeFormula("π D_i", (INNER_DIAMETER,), lambda inner: np.pi * inner),
        references=("annulus", "tube"),
        proportions={"bore": SizeFormula("D_i/D_o", (INNER_DIAMETER, OUTER_DIAMETER), np.divide)},
        drag="skin friction",
        transition_reynolds=TUBE_TRANSITION_REYNOLDS,
        prandtl_theory=prandtl_dependence.in_tube,
        plausible_m=_passage_exponents,
    ),
)
SHAPES = {shape.name: shape for shape in _SHAPES}
