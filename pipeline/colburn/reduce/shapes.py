"""The shapes of test bodies and passages. Each is described once, so a new shape is one entry here."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.ingest.requirements import Input
from colburn.physics import prandtl_dependence
from colburn.physics.constants import PLATE_TRANSITION, TUBE_TRANSITION
from colburn.physics.prandtl_dependence import Theory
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

Range = tuple[float, float]


@dataclass(frozen=True)
class SizeFormula:
    """A size that follows from dimensions. ``function`` takes their values, in order.

    ``otherwise`` is the same size from other dimensions.
    """

    expression: str
    inputs: tuple[Input, ...]
    function: Callable[..., Array]
    otherwise: "SizeFormula | None" = None

    def __iter__(self) -> Iterator["SizeFormula"]:
        yield self
        yield from self.otherwise or ()


def given(item: Input) -> SizeFormula:
    return SizeFormula(item.symbol, (item,), lambda value: value)


@dataclass(frozen=True, kw_only=True)
class ScanAxis:
    """How a scan's ``coordinate`` runs over the surface: from 0 to ``extent``, or else as far as it was scanned.

    On a ``round`` body it is an arc from the stagnation point, which may go on past the rear, or the other way.
    ``weight`` is the surface's breadth at a fraction of the extent. A course ``from_edge`` starts where the layer does.
    """

    coordinate: str = "position"
    extent: SizeFormula | None
    round: bool = False
    from_edge: bool = False
    weight: Callable[[Array], Array] = np.ones_like


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A body in a stream, or a passage that the stream fills."""

    name: str
    dimensions: tuple[Input, ...]
    characteristic_length: SizeFormula  # what Re and Nu are based on
    area: SizeFormula  # the active surface
    area_behind_start: SizeFormula | None = None  # the same, where the front may be left unheated
    volume: SizeFormula | None = None
    inner_dimensions: int | None = None  # in how many heat flows inside it: 1 in a slab, 3 in a sphere
    end_faces: SizeFormula | None = None  # a surface that the area leaves out
    frontal_area: SizeFormula | None = None  # what it blocks of a tunnel
    flow_area: SizeFormula | None = None  # which makes it a passage
    perimeter: SizeFormula | None = None  # the active part of a passage's
    scan_axis: ScanAxis = field(default_factory=lambda: ScanAxis(extent=given(LENGTH), from_edge=True))
    leading_edge: bool = False  # whether local groups are based on the distance from one
    drag: Literal["skin friction", "form drag", "unknown"] = "unknown"
    transition: float | None = None  # the Re at which laminar flow is taken to end
    spins: bool = False  # whether its own rotation makes the flow
    buoyant: bool = False  # whether buoyancy alone does, so that Ra stands for Re
    rod: tuple[SizeFormula, SizeFormula] | None = None  # its perimeter and section, as a fin
    references: tuple[str, ...] = ()  # the shapes under which its correlations stand in physics.REFERENCES
    proportions: Mapping[str, SizeFormula] = field(default_factory=dict)  # that some of those correlations take
    stagnation: float | None = None  # the gradient of the speed at its front, in units of U/D, where that is a line
    theory: Callable[[float, float, float], Theory | None] = lambda reynolds, low, high: None
    # The exponents of Re in Nu that theory and the references allow, with a margin, for a range of Re and an offset.
    plausible_m: Callable[[Range, float], Range] = lambda reynolds, offset: (0.0, 1.2)

    # What is otherwise where the campaign says more of its flow: by a reference, a coordinate or an orientation.
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def with_variants(self, *variants: str | None) -> "Shape":
        changes = [self.variants.get(variant or "", {}) for variant in variants]
        return replace(self, **{key: value for change in changes for key, value in change.items()})

    @property
    def is_passage(self) -> bool:
        return self.flow_area is not None

    @property
    def is_body(self) -> bool:
        return self.flow_area is None

    @property
    def is_known(self) -> bool:
        """Whether anything is known of the flow."""
        return bool(self.references)

    def is_laminar(self, reynolds: Array) -> Mask:
        """Below the transition. A shape that has none is never called laminar."""
        return np.asarray(reynolds) < (self.transition or 0)

    def is_laminar_passage(self, reynolds: Array) -> Mask:
        """Where a pressure gradient drives laminar flow, so that friction has no analogy with heat or mass."""
        return self.is_laminar(reynolds) & self.is_passage

    def over_length_squared(self, area: SizeFormula | None) -> float | None:
        """An area over the square of the base length, if both follow from one and the same dimension."""
        if area and len(area.inputs) == 1 and area.inputs == self.characteristic_length.inputs:
            return float(area.function(1.0) / self.characteristic_length.function(1.0) ** 2)
        return None


def _plate_exponents(reynolds: Range, offset: float) -> Range:
    return 0.4, 0.9 if reynolds[1] < 2e5 else 1.8


def _cylinder_exponents(reynolds: Range, offset: float) -> Range:
    return 0.42 if reynolds[0] > 500 else 0.28, 0.72 if reynolds[1] < 2e4 else 1.0


def _sphere_exponents(reynolds: Range, offset: float) -> Range:
    return 0.4 if reynolds[0] > 200 or offset else 0.0, 0.8 if reynolds[1] < 1e5 else 1.0


def _tube_exponents(reynolds: Range, offset: float) -> Range:
    low, high = reynolds
    if high < 1500:
        return -0.1, 0.65
    if low <= TUBE_TRANSITION:
        return -0.1, 2.5
    if low <= 3000:
        return 0.62, 2.5
    return 0.62, 1.0 if low > 8000 else 1.4


def _sine(fraction: Array) -> Array:
    return np.sin(np.pi * fraction)


_CURVED_FACE = SizeFormula("π D L", (DIAMETER, LENGTH), lambda d, length: np.pi * d * length)
_CIRCLE = SizeFormula("π D^2/4", (DIAMETER,), lambda d: np.pi / 4 * d**2)
_HALF_WAY_ROUND = SizeFormula("π D/2", (DIAMETER,), lambda d: np.pi / 2 * d)
_RADIUS = SizeFormula("D/2", (DIAMETER,), lambda d: d / 2)
_HALF_A_TURN = SizeFormula("π", (), lambda: np.pi)
_UNDER_A_JET = {
    "scan_axis": ScanAxis(coordinate="radius", extent=None, weight=np.abs),
    "leading_edge": False,
    "drag": "unknown",
    "transition": None,
    "references": ("jet",),
    "theory": prandtl_dependence.under_jet,
    "plausible_m": lambda reynolds, offset: (0.4, 0.95),
}
_OF_A_JET = {
    "spacing": SizeFormula("H/L", (NOZZLE_DISTANCE, LENGTH), np.divide),
    "reach": SizeFormula("(A/π)^{1/2}/L", (AREA, LENGTH), lambda area, nozzle: np.sqrt(area / np.pi) / nozzle),
}
_IN_A_PASSAGE: dict[str, Any] = {
    "drag": "skin friction",
    "transition": TUBE_TRANSITION,
    "theory": prandtl_dependence.in_tube,
    "plausible_m": _tube_exponents,
}


def _still(length: SizeFormula, family: str = "", like: str = "churchill-chu-plate", **changes: Any) -> dict[str, Any]:
    """A body in natural convection. The effect of Pr on it is ``like`` that in a reference."""
    return {
        "buoyant": True,
        "characteristic_length": length,
        "references": (family,) if family else (),
        "theory": lambda rayleigh, low, high: prandtl_dependence.by_reference(like, rayleigh),
        "plausible_m": lambda rayleigh, offset: (0.15 if rayleigh[0] > 1e3 or offset else 0.0, 0.42),
        **dict.fromkeys(("leading_edge", "spins"), False),
        **dict.fromkeys(("transition", "stagnation")),
        "drag": "unknown",
        **changes,
    }


_SLENDERNESS = {"diameters": SizeFormula("L/D", (LENGTH, DIAMETER), np.divide)}
_GIRTH = SizeFormula("π D", (DIAMETER,), lambda d: np.pi * d)
_AREA_OVER_EDGE = SizeFormula("{L W}/{2 (L + W)}", (LENGTH, WIDTH), lambda a, b: a * b / (2 * (a + b)))
_SECTION, _GAP = (WIDTH, HEIGHT), (OUTER_DIAMETER, INNER_DIAMETER)
_SHAPES = (
    Shape(
        name="custom",
        dimensions=(AREA, LENGTH, NOZZLE_DISTANCE),
        characteristic_length=given(LENGTH),
        area=given(AREA),
        proportions=_OF_A_JET,
        variants={"radius": _UNDER_A_JET, "natural": _still(given(LENGTH))},
    ),
    Shape(
        name="plate",
        dimensions=(LENGTH, WIDTH, AREA, SIDES, NOZZLE_DISTANCE),
        characteristic_length=given(LENGTH),
        area=SizeFormula("N L W", (SIDES, LENGTH, WIDTH), lambda sides, length, width: sides * length * width),
        area_behind_start=SizeFormula(
            "N (L − ξ) W",
            (SIDES, LENGTH, UNHEATED_LENGTH, WIDTH),
            lambda sides, length, start, width: sides * (length - start) * width,
        ),
        inner_dimensions=1,
        leading_edge=True,
        drag="skin friction",
        transition=PLATE_TRANSITION,
        references=("plate",),
        proportions=_OF_A_JET,
        theory=prandtl_dependence.on_plate,
        plausible_m=_plate_exponents,
        variants={
            "plate-tripped": {"transition": 1.0, "theory": prandtl_dependence.on_tripped_plate},
            "radius": _UNDER_A_JET,
            "natural vertical": _still(given(LENGTH), "still wall"),
            "natural horizontal": _still(_AREA_OVER_EDGE, "still level plate"),
        },
    ),
    Shape(
        name="cylinder",
        dimensions=(DIAMETER, LENGTH, AREA),
        characteristic_length=given(DIAMETER),
        area=_CURVED_FACE,
        volume=SizeFormula("π D^2 L/4", (DIAMETER, LENGTH), lambda d, length: np.pi / 4 * d**2 * length),
        scan_axis=ScanAxis(extent=_HALF_WAY_ROUND, round=True),
        inner_dimensions=2,
        end_faces=SizeFormula("π D^2/2", (DIAMETER,), lambda d: np.pi / 2 * d**2),
        frontal_area=SizeFormula("D L", (DIAMETER, LENGTH), lambda d, length: d * length),
        drag="form drag",
        references=("cylinder",),
        stagnation=4.0,
        rod=(_GIRTH, _CIRCLE),
        variants={
            "angle": {"scan_axis": ScanAxis(coordinate="angle", extent=_HALF_A_TURN, round=True)},
            "natural horizontal": _still(given(DIAMETER), "still cylinder", "churchill-chu-cylinder"),
            "natural vertical": _still(
                given(LENGTH),
                "still column",
                proportions=_SLENDERNESS,
                scan_axis=ScanAxis(extent=given(LENGTH), from_edge=True),
            ),
        },
        theory=prandtl_dependence.on_cylinder,
        plausible_m=_cylinder_exponents,
    ),
    Shape(
        name="sphere",
        dimensions=(DIAMETER, AREA),
        characteristic_length=given(DIAMETER),
        area=SizeFormula("π D^2", (DIAMETER,), lambda d: np.pi * d**2),
        volume=SizeFormula("π D^3/6", (DIAMETER,), lambda d: np.pi / 6 * d**3),
        scan_axis=ScanAxis(extent=_HALF_WAY_ROUND, round=True, weight=_sine),
        inner_dimensions=3,
        frontal_area=_CIRCLE,
        drag="form drag",
        references=("sphere",),
        variants={
            "angle": {"scan_axis": ScanAxis(coordinate="angle", extent=_HALF_A_TURN, round=True, weight=_sine)},
            "natural": _still(given(DIAMETER), "still sphere", "churchill-sphere"),
        },
        theory=prandtl_dependence.on_sphere,
        plausible_m=_sphere_exponents,
    ),
    Shape(
        name="disk",
        dimensions=(DIAMETER, AREA),
        characteristic_length=_RADIUS,
        area=_CIRCLE,
        scan_axis=ScanAxis(coordinate="radius", extent=_RADIUS, weight=np.abs),
        inner_dimensions=1,
        spins=True,
        references=("disk",),
        variants={
            "natural vertical": _still(given(DIAMETER), "still wall"),
            "natural horizontal": _still(SizeFormula("D/4", (DIAMETER,), lambda d: d / 4), "still level plate"),
        },
        theory=prandtl_dependence.on_disk,
        plausible_m=lambda reynolds, offset: (0.4, 0.6 if reynolds[1] < 1.8e5 else 3.0),
    ),
    Shape(
        name="tube",
        dimensions=(DIAMETER, LENGTH, AREA, TUBES),
        characteristic_length=given(DIAMETER),
        area=_CURVED_FACE,
        flow_area=_CIRCLE,
        perimeter=_GIRTH,
        references=("tube",),
        proportions=_SLENDERNESS,
        **_IN_A_PASSAGE,
    ),
    Shape(
        name="duct",
        dimensions=(*_SECTION, LENGTH, FLOW_AREA, PERIMETER, AREA, TUBES),
        characteristic_length=SizeFormula(
            "{2 W H}/{W + H}",
            _SECTION,
            lambda w, h: 2 * w * h / (w + h),
            SizeFormula("{4 A_c}/{P_w}", (FLOW_AREA, PERIMETER), lambda section, around: 4 * section / around),
        ),
        area=SizeFormula(
            "2 (W + H) L",
            (*_SECTION, LENGTH),
            lambda w, h, length: 2 * (w + h) * length,
            SizeFormula("P_w L", (PERIMETER, LENGTH), np.multiply),
        ),
        flow_area=SizeFormula("W H", _SECTION, np.multiply, given(FLOW_AREA)),
        perimeter=SizeFormula("2 (W + H)", _SECTION, lambda w, h: 2 * (w + h), given(PERIMETER)),
        references=("duct", "tube"),
        proportions={"aspect": SizeFormula("H/W", _SECTION, lambda w, h: np.minimum(w / h, h / w))},
        **_IN_A_PASSAGE,
    ),
    Shape(
        name="annulus",
        dimensions=(INNER_DIAMETER, OUTER_DIAMETER, LENGTH, AREA, TUBES),
        characteristic_length=SizeFormula("D_o − D_i", _GAP, np.subtract),
        area=SizeFormula("π D_i L", (INNER_DIAMETER, LENGTH), lambda inner, length: np.pi * inner * length),
        flow_area=SizeFormula("π (D_o^2 − D_i^2)/4", _GAP, lambda outer, inner: np.pi / 4 * (outer**2 - inner**2)),
        perimeter=SizeFormula("π D_i", (INNER_DIAMETER,), lambda inner: np.pi * inner),
        references=("annulus", "tube"),
        proportions={"bore": SizeFormula("D_i/D_o", (INNER_DIAMETER, OUTER_DIAMETER), np.divide)},
        **_IN_A_PASSAGE,
    ),
)
SHAPES = {shape.name: shape for shape in _SHAPES}
