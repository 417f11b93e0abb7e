"""A published correlation, with its range and scatter as data. Sh and Sc may stand for Nu and Pr."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Mask


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A correlation for Nu, with the Cf that goes with it if there is one.

    ``scatter`` is the relative standard deviation by which sound experiments differ from it, in our judgement.
    ``wall`` is None if it serves both wall conditions. A ``local`` one is based on the distance from the
    leading edge. The functions do not check their range; ``covers`` does. Some take ``proportions`` of the shape by
    keyword, each with its range. In natural convection Ra stands for Re.
    """

    title: str
    shape: str
    function: Callable[..., Array]
    reynolds: tuple[float, float]
    prandtl: tuple[float, float]
    scatter: float
    friction: Callable[..., Array] | None = None
    wall: str | None = None
    local: bool = False
    schmidt: tuple[float, float] | None = None
    developed: bool = False  # whether it leaves out an entry length that matters
    least_peclet: float = 0.0
    friction_title: str = ""
    proportions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    by_name_only: bool = False
    round_only: bool = False  # whether a tube's does not serve other passages by their hydraulic diameter

    def _own(self, proportions: Mapping[str, Array]) -> dict[str, Array]:
        if missing := [name for name in self.proportions if name not in proportions]:
            raise ValueError(f"{self.title} needs {' and '.join(missing)}")
        return {name: proportions[name] for name in self.proportions}

    def nusselt(self, reynolds: Array, prandtl: Array, **proportions: Array) -> Array:
        return self.function(
            np.asarray(reynolds, dtype=float), np.asarray(prandtl, dtype=float), **self._own(proportions)
        )

    def sherwood(self, reynolds: Array, schmidt: Array, **proportions: Array) -> Array:
        return self.nusselt(reynolds, schmidt, **proportions)

    def skin_friction(self, reynolds: Array, **proportions: Array) -> Array:
        """Cf, which is the Fanning factor."""
        if self.friction is None:
            raise ValueError(f"{self.title} has no friction form")
        return self.friction(np.asarray(reynolds, dtype=float), **self._own(proportions))

    def covers(
        self, reynolds: Array, prandtl: Array | None = None, schmidt: Array | None = None, **proportions: Array
    ) -> Mask:
        """Where the correlation may be used."""
        inside = (np.asarray(reynolds) >= self.reynolds[0]) & (np.asarray(reynolds) <= self.reynolds[1])
        for number, (low, high) in ((prandtl, self.prandtl), (schmidt, self.schmidt or self.prandtl)):
            if number is not None:
                # Ranges are quoted to one or two digits: "Pr ≥ 0.7" is meant to include air at 0.69.
                inside = inside & (number >= 0.97 * low) & (number <= high) & (reynolds * number >= self.least_peclet)
        for name, (low, high) in self.proportions.items():
            inside = (
                inside
                & (proportions.get(name, np.nan) >= 0.999 * low)
                & (proportions.get(name, np.nan) <= 1.001 * high)
            )
        return inside
