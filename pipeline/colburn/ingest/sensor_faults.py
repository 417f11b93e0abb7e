"""Several thermocouples in one mean. One is wild if it jumps; one that only reads otherwise may well be right."""

from collections.abc import Sequence

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.base.wording import quoted

JUMP = 10.0  # K from one sample to the next, which no thermocouple in contact does
_DOUBTFUL, _UNLIKELY = 10.0, 20.0  # K from the others


def spike(values: Array) -> int | None:
    """The first sample that jumps, and at once jumps back."""
    if np.ptp(values) <= JUMP:
        return None
    steps = np.diff(values)
    large = np.flatnonzero(np.abs(steps[:-1]) > JUMP)
    back = large[(np.abs(steps[large + 1]) > JUMP) & (steps[large] * steps[large + 1] < 0)]
    return int(back[0]) + 1 if len(back) else None


def lone_step(values: Array, others: Sequence[Array]) -> int | None:
    """The first sample that jumps while no other sensor moves with it, as when one comes loose."""
    if not others or np.ptp(values) <= JUMP:
        return None
    large = np.flatnonzero(np.abs(np.diff(values)) > JUMP)
    theirs = np.max([np.abs(other[large + 1] - other[large]) for other in others], axis=0)
    alone = large[theirs < np.abs(values[large + 1] - values[large]) / 10]
    return int(alone[0]) + 1 if len(alone) else None


def distance_from_others(means: Array) -> Array:
    """How far each of three or more sensors lies from the rest; 0 unless that is far outside their own spread."""
    means = np.asarray(means)
    if len(means) < 3:
        return np.zeros(means.shape)
    distance = np.abs(means - np.median(means, axis=0))
    return np.where(distance > np.maximum(_DOUBTFUL, 8 * np.sort(distance, axis=0)[len(means) // 2]), distance, 0)


def doubt(label: str, name: str, distance: float) -> Finding:
    far = distance > _UNLIKELY
    message = (
        f"{quoted(label)} reads over {_UNLIKELY if far else _DOUBTFUL:g} K from the other sensors of {name}. It is "
        "kept in the mean, since the surface may really differ there. If the sensor is loose, take it off the list."
    )
    return Finding("bad-channel", "warning" if far else "note", message)
