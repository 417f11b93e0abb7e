"""A test as a prediction sees it."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from colburn.base.arrays import Array
from colburn.campaign.keys import Campaign, PropertyEntry, Section, TransferSection
from colburn.campaign.properties import Properties
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation
from colburn.reduce.reduction import Reduced
from colburn.reduce.rig import natural_variant
from colburn.reduce.shapes import SHAPES, Shape, SizeFormula


def _known_shape(name: str) -> str:
    if name not in SHAPES:
        raise ValueError(f"there is no shape {name}")
    return name


class TestedRig(Section):
    """What a prediction needs to know of the test. results.json stores it, so its fields may only grow."""

    shape: Annotated[str, AfterValidator(_known_shape)]
    wall: str
    fluid: str
    species: str
    driving_force: Literal["mass-fraction", "density"]
    properties: dict[str, PropertyEntry]
    transfer: TransferSection
    area_over_length_squared: float | None = None
    flow_area_over_length_squared: float | None = None
    pressure: tuple[float, float] | None = None
    temperature: tuple[float, float] | None = None
    reference: str | None = None
    coordinate: str | None = None
    length_over_diameter: float | None = None  # of a passage
    natural: str | None = None  # the shape's variant for natural convection
    sublimes: bool | None = None

    @property
    def form(self) -> Shape:
        return SHAPES[self.shape].with_variants(self.reference, self.coordinate, self.natural)


def _proportion(reduced: Reduced, area: Array | None) -> float | None:
    """An area over the square of the base length, if all the runs agree on it."""
    length = geometry.size(reduced.calculation, reduced.calculation.rig.shape.characteristic_length)
    if area is None or length is None:
        return None
    with np.errstate(all="ignore"):
        ratio = reduced.scan.mean(area / length**2) if reduced.scan else area / length**2
    ratio = np.broadcast_to(ratio, len(reduced.names))[reduced.included]
    return float(ratio.mean()) if np.ptp(ratio) < 0.02 * ratio.mean() else None


def _range(reduced: Reduced, name: str) -> tuple[float, float] | None:
    if name not in reduced.runs:
        return None
    values = reduced.values(name)[reduced.included]
    return float(values.min()), float(values.max())


def _of_all(work: Calculation, measure: SizeFormula | None) -> Array | None:
    size = geometry.size(work, measure)
    return None if size is None else size * work.get("tubes", 1)


def _applies(name: str, properties: Properties) -> bool:
    """In an exchanger, what is stated may be for the stream that is not tested."""
    return properties.materials.label(name) in (*properties.stated, *properties.materials.models)


def describe_tested_rig(campaign: Campaign, properties: Properties, reduced: Reduced) -> TestedRig:
    """The test as a prediction sees it. Runs on bodies of different proportions give it no area to scale."""
    work, rig = reduced.calculation, reduced.calculation.rig
    area = work["area"] if "area" in work else _of_all(work, rig.shape.area)
    diameter = geometry.size(work, rig.shape.characteristic_length)
    along = work["length"] * diameter if rig.shape.is_passage and "length" in work and diameter is not None else None
    return TestedRig.model_validate(
        {
            "shape": rig.shape.name,
            "wall": rig.wall,
            "fluid": properties.materials.fluid,
            "species": properties.materials.species,
            "driving_force": rig.driving_force,
            "properties": {name: entry for name, entry in campaign.properties.items() if _applies(name, properties)},
            "transfer": campaign.transfer,
            "area_over_length_squared": _proportion(reduced, area),
            "flow_area_over_length_squared": _proportion(reduced, _of_all(work, rig.shape.flow_area)),
            "temperature": _range(reduced, "property_temperature"),
            "pressure": _range(reduced, "pressure"),
            "reference": campaign.fit.reference,
            "coordinate": reduced.scan and reduced.scan.coordinate,
            "natural": natural_variant(campaign, rig.shape),
            "sublimes": "surface_vapour_density" in work or None,
            "length_over_diameter": _proportion(reduced, along),
        }
    )
