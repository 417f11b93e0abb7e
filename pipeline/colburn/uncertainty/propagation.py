"""The law of propagation of uncertainty (JCGM 100, 5.1), for any measurement model y = f(x).

The sensitivity coefficients are not derived by hand. For each source of error, the inputs are perturbed by a small
fraction ε of their components u_i(x), and the model is evaluated again: u_i(y) = [f(x + ε u_i(x)) - f(x)]/ε.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from colburn.base.arrays import Array
from colburn.uncertainty.quantity import MonteCarloDraw, Source, Uncertain

Values = Mapping[str, Array]
Model = Callable[[Values], Values]

# ε, in standard deviations: small enough to give the derivative, and large enough to avoid rounding errors.
_PERTURBATION = 1e-4
# A component with more rows than this is stored in single precision. Seven digits are enough for an uncertainty.
_MAX_DOUBLE_PRECISION_ROWS = 50_000
_COMBINED_SOURCE = Source("combined")


class _ReadTracker(Mapping[str, Array]):
    """A mapping of input values that records which of them the model reads."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self.names_read: set[str] = set()

    def __getitem__(self, name: str) -> Array:
        self.names_read.add(name)
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def propagate(
    model: Model, inputs: Mapping[str, Uncertain], *, combined_only: Collection[str] = ()
) -> dict[str, Uncertain]:
    """Return the model's outputs, each with a component of uncertainty for every source that affects it.

    The model must treat each run independently of the others, because a random source is perturbed in all runs at
    once. The cost is therefore proportional to runs × sources. To save memory, the outputs that are named in
    ``combined_only`` keep only their combined standard uncertainty.

    >>> probe = Source("probe")
    >>> ends = {"hot": Uncertain(350.0, {probe: 0.5}), "cold": Uncertain(300.0, {probe: 0.5})}
    >>> round(float(propagate(lambda x: {"rise": x["hot"] - x["cold"]}, ends)["rise"].u), 6)
    0.0
    """
    values = {name: np.asarray(quantity.value, dtype=float) for name, quantity in inputs.items()}
    tracker = _ReadTracker(values)
    with np.errstate(all="ignore"):
        nominal = model(tracker)
        used_inputs = {name: quantity for name, quantity in inputs.items() if name in tracker.names_read}
        output_components = _output_components(model, values, used_inputs, nominal, combined_only)

    def evaluate_in_trial(draw: MonteCarloDraw) -> Values:
        drawn_values = {name: np.asarray(draw.value_of(quantity)) for name, quantity in used_inputs.items()}
        return model(values | drawn_values)

    def output_in_trial(name: str) -> Callable[[MonteCarloDraw], Array]:
        return lambda draw: draw.once(evaluate_in_trial)[name]

    return {name: Uncertain(value, output_components[name], output_in_trial(name)) for name, value in nominal.items()}


def _output_components(
    model: Model,
    values: dict[str, Array],
    inputs: Mapping[str, Uncertain],
    nominal: Values,
    combined_outputs: Collection[str],
) -> dict[str, dict[Source, Array]]:
    """Compute each output's components of uncertainty by forward differences from the ``nominal`` outputs."""
    components: dict[str, dict[Source, Array]] = {name: {} for name in nominal}
    sums_of_squares: dict[str, Array] = {}
    for source in _distinct_sources(inputs.values()):
        perturbed_inputs = {
            name: values[name] + _PERTURBATION * quantity.components[source]
            for name, quantity in inputs.items()
            if source in quantity.components
        }
        for name, perturbed_output in model(values | perturbed_inputs).items():
            if perturbed_output is nominal[name]:
                continue
            change = perturbed_output - nominal[name]
            if name in combined_outputs:
                change *= change
                if name in sums_of_squares:
                    change = sums_of_squares[name] + change
                sums_of_squares[name] = change
            elif np.any(np.abs(change) > 0):
                change /= _PERTURBATION
                components[name][source] = _single_precision_if_large(change)
    for name, sum_of_squares in sums_of_squares.items():
        components[name][_COMBINED_SOURCE] = _single_precision_if_large(np.sqrt(sum_of_squares) / _PERTURBATION)
    return components


def _distinct_sources(quantities: Iterable[Uncertain]) -> list[Source]:
    """Return each source of these quantities once, in the order of first appearance."""
    return list(dict.fromkeys(chain.from_iterable(quantity.components for quantity in quantities)))


def _single_precision_if_large(component: Array) -> Array:
    if component.size > _MAX_DOUBLE_PRECISION_ROWS:
        return component.astype(np.float32)
    return component


def propagate_function(function: Callable[..., Array], *arguments: Uncertain | Array) -> Uncertain:
    """Propagate uncertainty through a function that has one result. An argument that is a plain number is exact."""
    inputs = {}
    for position, argument in enumerate(arguments):
        if not isinstance(argument, Uncertain):
            argument = Uncertain(argument)
        inputs[str(position)] = argument

    def model(values: Values) -> Values:
        return {"result": function(*(values[name] for name in inputs))}

    return propagate(model, inputs)["result"]
