"""The calculation of one typical run, step by step, so that a reader can check it on a calculator."""

from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.quantities import Quantity
from colburn.physics.constants import ATMOSPHERE, ConstantName
from colburn.physics.materials import PROPERTY_UNITS
from colburn.reduce.calculation import PROPERTY_SYMBOLS
from colburn.reduce.reduction import Reduced
from colburn.transfer.by_analogy import TransferResults
from colburn.transfer.target import TRANSPORT_PROPERTIES


@dataclass(frozen=True)
class WorkedStep:
    """One line of the example. With ``is_symbol_only``, ``equation`` is only a symbol. ``value`` is in SI."""

    quantity: Quantity
    equation: str
    value: float
    is_symbol_only: bool = False


@dataclass(frozen=True, kw_only=True)
class WorkedExample:
    """The run with the median Re, or in a scan the middle point of that run."""

    run: int
    position: float | None  # of the point of a scan, in SI
    inputs: list[WorkedStep]
    steps: list[WorkedStep]  # of the reduction
    constants: frozenset[ConstantName]  # the physical constants in the equations of those steps
    target_properties: list[WorkedStep]  # those that the transfer needs, and that are not among the steps
    results: dict[str, float]  # measured and transferred, by name


def work_example(reduced: Reduced, transferred: TransferResults, in_fit: Mask) -> WorkedExample:
    """Return the calculation of the typical run."""
    run = row = _typical_run(reduced, in_fit)
    position, results = None, transferred.runs
    if scan := reduced.scan:
        points = np.flatnonzero((scan.run_of_row == run) & scan.in_mean)
        row = int(points[len(points) // 2])
        position, results = float(scan.position[row]), transferred.points

    work, quantities = reduced.calculation, reduced.method.quantities
    values = {name: _value_in_row(result.value, row) for name, result in results.items()}
    return WorkedExample(
        run=run,
        position=position,
        inputs=_inputs(reduced, row),
        steps=[
            WorkedStep(step.quantity(quantities), step.equation, _value_in_row(step.value, row), step.is_symbol_only)
            for step in work.steps.values()
        ],
        constants=frozenset().union(*(step.constants for step in work.steps.values())),
        target_properties=_target_properties(reduced, transferred, values),
        results=values,
    )


def _typical_run(reduced: Reduced, in_fit: Mask) -> int:
    """Return the index of the run with the median Re, among the fitted runs or else among the included runs."""
    runs = np.flatnonzero(in_fit if in_fit.any() else reduced.included)
    middle = len(runs) // 2
    if reduced.abscissa not in reduced.runs:
        return int(runs[middle])
    reynolds = reduced.values(reduced.abscissa)[runs]
    median = np.partition(reynolds, middle)[middle]
    return int(runs[reynolds == median][middle - np.sum(reynolds < median)])  # equal values count in the order read


def _value_in_row(values: Array, row: int) -> float:
    """Return one element of an array. A scalar is the same in all rows."""
    if np.ndim(values):
        return float(values[row])
    return float(values)


def _inputs(reduced: Reduced, row: int) -> list[WorkedStep]:
    """Return each of the method's inputs that has one number in a row."""
    steps = []
    for name in reduced.readings.method_inputs:
        spec = reduced.readings.inputs[name].spec
        if spec and name in reduced.calculation.inputs and not (spec.series or spec.flag):
            quantity = Quantity(name, spec.name_in_words, spec.unit, is_temperature=spec.is_temperature)
            value = _value_in_row(reduced.calculation.inputs[name], row)
            steps.append(WorkedStep(quantity, spec.symbol, value, is_symbol_only=True))
    return steps


def _target_properties(reduced: Reduced, transferred: TransferResults, results: dict[str, float]) -> list[WorkedStep]:
    """Return each property that the transfer needs, unless it is an input or a step at the same state."""
    if "target_temperature" not in results:
        return []
    work, target = reduced.calculation, transferred.target
    materials = target.properties.materials
    at_test_pressure = target.same_fluid and "pressure" in results
    at_test_state = at_test_pressure and target.temperature is None
    pressure = results["pressure"] if at_test_pressure else ATMOSPHERE
    steps = []
    for name in TRANSPORT_PROPERTIES[target.mode]:
        if not (materials.is_from_column(name) or (at_test_state and name in work.steps)):
            value = float(materials.get(name, results["target_temperature"], pressure))
            quantity = Quantity(name, materials.label(name), PROPERTY_UNITS[name])
            steps.append(WorkedStep(quantity, PROPERTY_SYMBOLS[name], value, is_symbol_only=True))
    return steps
