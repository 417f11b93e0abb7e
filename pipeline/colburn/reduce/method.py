"""What a method is: a list of inputs, a pure function and a list of assumptions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from colburn.base.arrays import Array
from colburn.ingest.requirements import Input, InputRequest, Relation, Requirement
from colburn.physics.materials import Materials
from colburn.reduce import geometry
from colburn.reduce.assumptions import Assumption
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.shapes import SHAPES, Shape


@dataclass(frozen=True, kw_only=True)
class Method:
    """A kind of rig.

    ``compute`` maps SI arrays to SI arrays, one run to one run. ``check`` looks once at its results.
    ``prepare``, if there is one, first turns whole logs or scans into inputs for it. A method whose
    result builds up over the run gives its ``driving_force``, which is then what a log is averaged in.
    """

    name: str
    summary: str
    accepts_shape: Callable[[Shape], bool] = lambda shape: True
    requirements: Callable[[Rig], Sequence[Requirement]]
    compute: Callable[[Calculation], None]
    check: Callable[[Checks], None] = lambda checks: None
    assumptions: Sequence[Assumption] = ()
    relations: Callable[[Rig], Sequence[Relation]] = lambda rig: ()
    prepare: Callable[[Preparation], None] | None = None
    species: str | None = None  # that diffuses, unless the campaign names another
    natural: bool = False  # whether buoyancy alone may drive its flow
    keys: tuple[str, ...] = ()  # of the campaign file, that only this method reads
    results: tuple[str, ...] = ()  # tracked steps that the table of runs shows too, the chief one first
    local: bool = True  # whether each point of a scan has a coefficient of its own
    # The step by which a scan's mean h and Nu are weighted, so that the mean gives back the whole flow of heat.
    mean_weight: str | None = None
    amount: str | None = None  # the step to which the result is proportional, and from which a constant loss would come
    driving_force: Callable[[Calculation], Array] | None = None

    @property
    def shapes(self) -> list[str]:
        return [name for name, shape in SHAPES.items() if self.accepts_shape(shape)]

    def inputs(self, rig: Rig) -> dict[str, Input]:
        return {item.name: item for one in self.requirements(rig) for item in one.inputs}

    def request(self, rig: Rig, materials: Materials, helpers: Sequence[str] = ()) -> InputRequest:
        """What ingest is to find."""
        return InputRequest(
            subject=f"the method {self.name}, with shape {rig.shape.name},",
            requirements=self.requirements(rig),
            relations=[*self.relations(rig), *geometry.RELATIONS],
            fluid=materials.fluid,
            helpers=helpers,
            cumulative=self.driving_force is not None,
        )
