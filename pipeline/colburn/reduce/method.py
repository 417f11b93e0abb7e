"""The description of a measurement method: its inputs, its calculation, its checks and its assumptions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from colburn.base.arrays import Array
from colburn.base.quantities import QUANTITIES, Quantity
from colburn.campaign.keys import Campaign
from colburn.campaign.properties import Properties
from colburn.ingest.releases import Release
from colburn.ingest.requirements import Input, InputRequest, Relation, Requirement, require
from colburn.physics.materials import Materials
from colburn.reduce import geometry
from colburn.reduce.assumptions import Assumption
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import DraftHints
from colburn.reduce.scans import FittedProfile, Scan
from colburn.reduce.shape_definition import Shape
from colburn.reduce.shapes import SHAPES


@dataclass(frozen=True, kw_only=True)
class Method:
    """A measurement method, such as weighing a naphthalene body or heating a tube.

    Attributes
    ----------
    first_release
        The first release that had the method. Columns are found by its rules, or by those of a later one.
    requirements
        Returns the inputs that the method needs or accepts.
    compute
        Adds the method's steps to a calculation. It works on arrays in SI, and treats each row independently.
    check
        Examines the results once, to refuse runs or to add warnings and notes.
    relations
        Returns the conditions that must hold between inputs.
    prepare
        Turns whole logs or scans into inputs for ``compute``, if the method needs that.
    species
        The diffusing species, unless the campaign names another.
    surface
        Whether the surface is a solid that sublimes, is wetted by a liquid that evaporates, or gives off no vapour.
    check_materials
        Refuses a fluid or a species that the method cannot use.
    complete_rig
        Returns the rig and the properties with what the method's own keys of the campaign add to them.
    allows_natural_convection
        Whether buoyancy alone may drive the flow.
    campaign_keys
        The keys of the campaign file that only this method reads.
    results
        Tracked steps that the table of runs also shows, the most important first.
    local_results
        Tracked steps that the table of a scan's points also shows: for each step's name, the quantity of its column.
    other_quantities
        The method's own steps whose names do not explain themselves, or that are temperatures.
    without_coefficient
        For a method whose results may not include h or h_m: the statement that says so, and its remedy.
    describe_rig
        Returns a sentence for the report, in place of those that name the wall condition and the fluid.
    fitted_profile
        For a method that fits one coefficient to all the points of a scan: returns the model that it fitted.
    mean_weight
        The step by which a scan's mean h and Nu are weighted, so that the mean reproduces the total heat rate.
    proportional_to
        The step to which the result is proportional, and from which a constant loss would be subtracted.
    driving_force
        Computes the driving force, for a method whose result accumulates during the run. The logged temperatures are
        then averaged so that they give the time mean of the driving force.
    draft
        What ``colburn new`` needs to recognise the method and to draft its campaign.
    """

    name: str
    summary: str
    first_release: Release = Release.FIRST
    accepts_shape: Callable[[Shape], bool] = lambda shape: True
    requirements: Callable[[Rig], Sequence[Requirement]]
    compute: Callable[[Calculation], None]
    check: Callable[[Checks], None] = lambda checks: None
    assumptions: Sequence[Assumption] = ()
    relations: Callable[[Rig], Sequence[Relation]] = lambda rig: ()
    prepare: Callable[[Preparation], None] | None = None
    species: str | None = None
    surface: Literal["subliming", "wetted", "inert"] = "inert"
    check_materials: Callable[[Materials], None] = lambda materials: None
    complete_rig: Callable[[Campaign, Rig, Properties], tuple[Rig, Properties]] | None = None
    allows_natural_convection: bool = False
    campaign_keys: tuple[str, ...] = ()
    results: tuple[Quantity, ...] = ()
    local_results: Mapping[str, Quantity] = field(default_factory=dict)
    other_quantities: tuple[Quantity, ...] = ()
    without_coefficient: tuple[str, str] | None = None
    describe_rig: Callable[[Calculation], str] | None = None
    fitted_profile: Callable[[Calculation, Scan], FittedProfile] | None = None
    mean_weight: str | None = None
    proportional_to: str | None = None
    driving_force: Callable[[Calculation], Array] | None = None
    draft: DraftHints = field(default_factory=DraftHints)

    @property
    def shapes(self) -> list[str]:
        """The names of the shapes that the method accepts."""
        return [name for name, shape in SHAPES.items() if self.accepts_shape(shape)]

    @property
    def quantities(self) -> dict[str, Quantity]:
        """The table of quantities, with the method's own added."""
        return {**QUANTITIES, **{quantity.name: quantity for quantity in (*self.results, *self.other_quantities)}}

    def inputs(self, rig: Rig) -> dict[str, Input]:
        """Return every input that the method can take for this rig, by name."""
        specs: dict[str, Input] = {}
        for requirement in self.requirements(rig):
            specs |= {spec.name: spec for spec in requirement.inputs}
        return specs

    def request(self, rig: Rig, materials: Materials) -> InputRequest:
        """Return the description of the inputs that the ingest stage must read."""
        return InputRequest(
            subject=f"the method {self.name}, with shape {rig.shape.name},",
            requirements=[*self.requirements(rig), *map(require, rig.property_inputs)],
            relations=[*self.relations(rig), *geometry.RELATIONS],
            fluid=materials.fluid,
            factors=[name for name in rig.factors if name not in rig.built_in_factors],
            built_in_factors=sorted(rig.built_in_factors),
            cumulative=self.driving_force is not None,
            first_release=max(self.first_release, rig.shape.first_release),
        )
