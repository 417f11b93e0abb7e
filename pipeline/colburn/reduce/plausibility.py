"""A result that no shape could give in this fluid at this speed, and the slip of a unit that would explain it."""

from collections.abc import Sequence

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.units import parse_unit
from colburn.base.wording import format_number, join_words
from colburn.physics.transfer_modes import HEAT, TransferMode
from colburn.reduce.calculation import Calculation
from colburn.reduce.checks import Checks

_ABOVE, _BELOW = 5.0, 8.0  # the factors beyond the plain flows at which a result is implausible
_SIZES = (3e-3, 3.0)  # m: of a body whose length is not given
_FASTEST = {False: 100.0, True: 5.0}  # m/s in a gas and in a liquid, where no speed is given
_FREE_SPEED = {False: 0.5, True: 0.05}  # m/s that buoyancy may add
_UNITS = ["um", "mm", "cm", "in", "m", "mm^2", "cm^2", "m^2", "mg", "g", "kg", "s", "min", "h", "mW", "W", "kW"]
_UNITS += [
    "mV",
    "V",
    "mA",
    "A",
    "cm/s",
    "m/s",
    "ft/min",
    "g/h",
    "g/min",
    "g/s",
    "kg/h",
    "kg/s",
    "L/h",
    "L/min",
    "m^3/h",
]
_UNITS += ["L/s", "m^3/s", "g/cm^3", "kg/m^3", "J/(kg K)", "kJ/(kg K)", "mmol/L", "mol/L"]


def _plain_flow(reynolds: Array, ratio: Array) -> Array:
    """About the highest Nu of a smooth body or passage."""
    return 2 + np.maximum(0.7 * reynolds**0.5, 0.04 * reynolds**0.8) * np.cbrt(ratio)


def _excess(work: Calculation, side: TransferMode, above: float, below: float) -> Array:
    """The factor by which a result lies above, or below, the band that these margins make. It is 1 inside it."""
    ratio, is_passage = work[side.prandtl_or_schmidt], work.rig.shape.is_passage
    lengths: Sequence[Array]
    if "property_temperature" not in work:
        number, lengths = work[side.number], [1.0]
        slow = fast = [work["Re"]]
    else:
        liquid = bool(np.any(work.materials.is_liquid(work["property_temperature"], work["pressure"])))
        per_length = _inverse_viscosity(work)
        transport = work["conductivity" if side is HEAT else "diffusivity"]
        number, lengths = (
            work[side.coefficient] / transport,
            [work["characteristic_length"]] if "characteristic_length" in work else _SIZES,
        )
        slow = [per_length * length * work.get("speed", 0.0) for length in lengths]
        fastest = work.get("speed", 0.0 if work.rig.shape.buoyant else _FASTEST[liquid]) + _FREE_SPEED[liquid]
        fast = [per_length * length * fastest for length in lengths]
    highest = _plain_flow(fast[0], ratio) / lengths[0]
    lowest = (3.0 if is_passage else np.maximum(0.5 * slow[-1] ** 0.5 * np.cbrt(ratio), 0.3)) / lengths[-1]
    return np.maximum(number / (above * highest), 1) * np.minimum(number * below / lowest, 1)


def _inverse_viscosity(work: Calculation) -> Array:
    state = work["property_temperature"], work["pressure"]
    return work.materials.get("density", *state) / work.materials.get("viscosity", *state)


def flag_implausible(checks: Checks) -> None:
    work, side = checks.rows, checks.mode
    if side.prandtl_or_schmidt not in work or checks.measured not in (side.coefficient, side.number):
        return
    if not {"Re", "property_temperature"} & work.steps.keys():
        return
    excess = checks.mean(_excess(work, side, _ABOVE, _BELOW))
    far = (np.abs(np.log(excess)) > 1e-6) & checks.included
    if not far.any():
        return
    name = side.coefficient if side.coefficient in work else side.number
    values = np.broadcast_to(checks.result.value, len(far))[far]
    is_high = np.mean(np.log(np.broadcast_to(excess, len(far))[far])) > 0
    size = format_number(values.max() if is_high else values.min(), 2)
    unit = f" {work.steps[name].unit}" if work.steps[name].unit else ""
    chosen = [key for key in checks.readings.chosen if not key.endswith(("temperature", "pressure", "sides"))]
    slips = [slip for key in chosen if (slip := _slip(checks, key, far))]
    message = (
        f"{name} reaches {size}{unit}, far {'above' if is_high else 'below'} what this fluid and flow allow on "
        "any shape."
    )
    message += f" Check {join_words(chosen)}."
    message += f" It would be ordinary if {join_words(slips, 'or', max_items=4)}." if slips else ""
    message += " The area must be the active surface, not a cross-section." if "area" in chosen and is_high else ""
    checks.flag("implausible", far, 0.0, lambda _: message)


def _slip(checks: Checks, name: str, runs: Mask) -> str:
    """The other unit for this input that brings the runs nearest to the plain flows, if one brings them near."""
    work, own = checks.rows, checks.readings.inputs[name].unit
    others = [unit for unit in map(parse_unit, _UNITS) if unit.dimension == own.dimension and name in work.inputs]
    distances = {}
    for unit in others:
        trial = Calculation(
            inputs={**work.inputs, name: work.inputs[name] * unit.scale / own.scale},
            rig=work.rig,
            materials=work.materials,
        )
        checks.compute(trial)
        excess = np.broadcast_to(checks.mean(_excess(trial, checks.mode, 1.0, 1.0)), len(runs))
        distances[unit.text] = np.nan_to_num(np.abs(np.log(excess[runs])).max(), nan=np.inf)
    near = [text for text, distance in distances.items() if distance < np.log(2)]
    return f"{name} were in {min(near, key=distances.__getitem__)}, not {own.text}" if near else ""
