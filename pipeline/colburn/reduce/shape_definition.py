"""The classes that describe a shape: its sizes, its scan axis and its flow. shapes.py lists the shapes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypedDict

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input
from colburn.physics.convection import FORCED, Convection
from colburn.physics.prandtl_dependence import Theory
from colburn.reduce.inputs import LENGTH

Range = tuple[float, float]
Drag = Literal["skin friction", "form drag", "unknown"]


@dataclass(frozen=True)
class SizeFormula:
    """A formula that gives a length, an area, a volume or a ratio from a shape's dimensions.

    ``expression`` is the formula as the report prints it. ``function`` takes the values of ``inputs`` in SI, in that
    order. ``alternative`` gives the same size from other dimensions.
    """

    expression: str
    inputs: tuple[Input, ...]
    function: Callable[..., Array]
    alternative: "SizeFormula | None" = None

    def __iter__(self) -> Iterator["SizeFormula"]:
        """Yield this formula and then its alternatives."""
        yield self
        if self.alternative:
            yield from self.alternative


def equal_to(dimension: Input) -> SizeFormula:
    """Return the formula for a size that is one of the dimensions, such as L_c = D."""
    return SizeFormula(dimension.symbol, (dimension,), lambda value: value)


@dataclass(frozen=True, kw_only=True)
class ScanAxis:
    """The line over a surface along which a scan measures local values.

    Attributes
    ----------
    coordinate
        The input that gives a point's place on the axis: "position", "angle" or "radius".
    extent
        The coordinate at the end of the surface; it starts at 0. If None, the surface ends at the last scanned point.
    is_arc
        Whether the axis runs round the body from the front stagnation point. The coordinate may then continue past
        the rear, or be negative.
    from_leading_edge
        Whether the boundary layer starts at the start of the axis.
    relative_width
        The width of the surface, up to a constant factor, at a fraction of the extent. It weights the area mean.
    """

    coordinate: str = "position"
    extent: SizeFormula | None
    is_arc: bool = False
    from_leading_edge: bool = False
    relative_width: Callable[[Array], Array] = np.ones_like


class ShapeVariant(TypedDict, total=False):
    """New values for some fields of a Shape. Each key is the name of a field."""

    characteristic_length: SizeFormula
    scan_axis: ScanAxis
    leading_edge: bool
    drag: Drag
    transition_reynolds: float | None
    spins: bool
    convection: Convection
    references: tuple[str, ...]
    proportions: Mapping[str, SizeFormula]
    stagnation_gradient: float | None
    prandtl_theory: Callable[[float, float, float], Theory | None]
    plausible_m: Callable[[Range, float], Range]


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A body in a free stream (external flow), or a passage that the flow fills (internal flow)."""

    name: str
    dimensions: tuple[Input, ...]
    first_release: Release = Release.FIRST  # the first that had this shape

    # Geometry.
    characteristic_length: SizeFormula  # L_c, the length in Re, Nu and Sh
    area: SizeFormula  # the active surface, which exchanges heat or mass
    area_after_unheated_start: SizeFormula | None = None  # replaces the area where an unheated length is given
    volume: SizeFormula | None = None
    conduction_dimensions: int | None = (
        None  # of conduction inside the body: 1 in a slab, 2 in a cylinder, 3 in a sphere
    )
    end_faces: SizeFormula | None = None  # the area of the ends, which the active surface does not include
    frontal_area: SizeFormula | None = None  # the area that the body blocks in a wind tunnel
    flow_area: SizeFormula | None = None  # the cross-section of a passage; a body has none
    perimeter: SizeFormula | None = None  # the active part of a passage's perimeter
    fin_section: tuple[SizeFormula, SizeFormula] | None = (
        None  # the perimeter and the cross-section, when used as a fin
    )
    scan_axis: ScanAxis = field(default_factory=lambda: ScanAxis(extent=equal_to(LENGTH), from_leading_edge=True))

    # Flow.
    leading_edge: bool = False  # whether local Re, Nu and Sh are based on the distance from a leading edge
    drag: Drag = "unknown"
    transition_reynolds: float | None = None  # the Re at which laminar flow is assumed to end
    spins: bool = False  # whether the body's own rotation drives the flow
    convection: Convection = FORCED
    stagnation_gradient: float | None = None  # the velocity gradient at a front stagnation line, in units of U/D

    # Published correlations and theory.
    references: tuple[str, ...] = ()  # the values of Reference.shape whose correlations apply, the best match first
    proportions: Mapping[str, SizeFormula] = field(default_factory=dict)  # ratios such as L/D that those may take
    # The theoretical Nu(Pr), given an Re and the lowest and highest Pr or Sc. None if there is no theory.
    prandtl_theory: Callable[[float, float, float], Theory | None] = lambda reynolds, low, high: None
    # The range of m in Nu = offset + C Re^m Pr^n that theory and the published correlations allow, with a margin,
    # given the range of Re and the offset.
    plausible_m: Callable[[Range, float], Range] = lambda reynolds, offset: (0.0, 1.2)

    # The fields that change when the campaign says more about the flow. The key is the name of a reference
    # correlation, a scan coordinate, or "natural" with the orientation if that matters.
    variants: Mapping[str, ShapeVariant] = field(default_factory=dict)

    def with_variants(self, *variants: str | None) -> "Shape":
        """Return the shape with the named variants applied in order. Other names are ignored."""
        changes = ShapeVariant()
        for name in variants:
            if name and name in self.variants:
                changes.update(self.variants[name])
        return replace(self, **changes)

    @property
    def is_passage(self) -> bool:
        return self.flow_area is not None

    @property
    def is_body(self) -> bool:
        return self.flow_area is None

    @property
    def has_references(self) -> bool:
        """Whether there are published correlations for this shape."""
        return bool(self.references)

    def is_laminar(self, reynolds: Array) -> Mask:
        """Return where Re is below the transition. A shape with no transition Re is never called laminar."""
        return np.asarray(reynolds) < (self.transition_reynolds or 0)

    def is_laminar_passage(self, reynolds: Array) -> Mask:
        """Return where a pressure gradient drives laminar flow, so that friction has no analogy with heat or mass."""
        return self.is_laminar(reynolds) & self.is_passage

    def over_length_squared(self, area: SizeFormula | None) -> float | None:
        """Return area/L_c² if both follow from the same single dimension, and None otherwise."""
        if area and len(area.inputs) == 1 and area.inputs == self.characteristic_length.inputs:
            return float(area.function(1.0) / self.characteristic_length.function(1.0) ** 2)
        return None
