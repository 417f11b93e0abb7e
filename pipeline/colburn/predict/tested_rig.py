"""The description of a test that a prediction needs: its shape, proportions, fluid and range of states."""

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
from colburn.reduce.shape_definition import Shape, SizeFormula
from colburn.reduce.shapes import SHAPES

_SIMILARITY_TOLERANCE = 0.02  # relative spread of a proportion, within which the runs count as geometrically similar


def _validate_shape(name: str) -> str:
    if name not in SHAPES:
        raise ValueError(f"there is no shape {name}")
    return name


class TestedRig(Section):
    """What a prediction needs to know about the test.

    results.json stores it as ``setup``, so a field may be added but never renamed or removed.
    """

    shape: Annotated[str, AfterValidator(_validate_shape)]
    wall: str
    fluid: str
    species: str
    driving_force: Literal["mass-fraction", "density"]
    properties: dict[str, PropertyEntry]  # as the campaign states them
    transfer: TransferSection
    area_over_length_squared: float | None = None  # A/L_c², if all runs have the same
    flow_area_over_length_squared: float | None = None  # A_c/L_c² of a passage, if all runs have the same
    pressure: tuple[float, float] | None = None  # the lowest and highest in the runs [Pa]
    temperature: tuple[float, float] | None = None  # the lowest and highest property temperature in the runs [K]
    reference: str | None = None  # the reference correlation that the campaign names
    coordinate: str | None = None  # of a scan
    length_over_diameter: float | None = None  # of a passage
    natural: str | None = None  # the shape's variant for natural convection
    sublimes: bool | None = None  # True if the species was a subliming solid

    @property
    def shape_variant(self) -> Shape:
        """Return the shape, in the variant that was tested."""
        return SHAPES[self.shape].with_variants(self.reference, self.coordinate, self.natural)


def _over_length_squared(reduced: Reduced, area: Array | None) -> float | None:
    """Return an area divided by the square of the characteristic length, if that is the same in all included runs."""
    length = geometry.evaluate_size(reduced.calculation, reduced.calculation.rig.shape.characteristic_length)
    if area is None or length is None:
        return None
    with np.errstate(all="ignore"):
        ratios = reduced.run_means(area / length**2)[reduced.included]
    if np.ptp(ratios) < _SIMILARITY_TOLERANCE * ratios.mean():
        return float(ratios.mean())
    return None


def _range_over_runs(reduced: Reduced, name: str) -> tuple[float, float] | None:
    if name not in reduced.runs:
        return None
    values = reduced.values(name)[reduced.included]
    return float(values.min()), float(values.max())


def _total_area(work: Calculation, formula: SizeFormula | None) -> Array | None:
    """Return an area summed over all the parallel passages, if it is known."""
    area = geometry.evaluate_size(work, formula)
    if area is None:
        return None
    return area * work.get("tubes", 1)


def _length_over_diameter(reduced: Reduced) -> float | None:
    """Return L/D of a passage, if that is the same in all included runs."""
    work = reduced.calculation
    diameter = geometry.evaluate_size(work, work.rig.shape.characteristic_length)
    if not work.rig.shape.is_passage or "length" not in work or diameter is None:
        return None
    return _over_length_squared(reduced, work["length"] * diameter)


def _applies_to_tested_fluid(name: str, properties: Properties) -> bool:
    """Return whether a stated property applies. In an exchanger it may belong to the stream that is not tested."""
    materials = properties.materials
    return materials.label(name) in (*properties.stated_errors, *materials.models, *materials.columns)


def describe_tested_rig(campaign: Campaign, properties: Properties, reduced: Reduced) -> TestedRig:
    """Describe the test for later predictions. If the runs are not geometrically similar, it has no area to scale."""
    work, rig = reduced.calculation, reduced.calculation.rig
    area = work["area"] if "area" in work else _total_area(work, rig.shape.area)
    stated = {name: entry for name, entry in campaign.properties.items() if _applies_to_tested_fluid(name, properties)}
    fields = {
        "shape": rig.shape.name,
        "wall": rig.wall,
        "fluid": properties.materials.fluid,
        "species": properties.materials.species,
        "driving_force": rig.driving_force,
        "properties": stated,
        "transfer": campaign.transfer,
        "area_over_length_squared": _over_length_squared(reduced, area),
        "flow_area_over_length_squared": _over_length_squared(reduced, _total_area(work, rig.shape.flow_area)),
        "temperature": _range_over_runs(reduced, "property_temperature"),
        "pressure": _range_over_runs(reduced, "pressure"),
        "reference": campaign.fit.reference,
        "coordinate": None,
        "natural": natural_variant(campaign, rig.shape),
        "sublimes": None,
        "length_over_diameter": _length_over_diameter(reduced),
    }
    if reduced.scan:
        fields["coordinate"] = reduced.scan.coordinate
    if reduced.method.surface == "subliming":
        fields["sublimes"] = True
    return TestedRig.model_validate(fields)
