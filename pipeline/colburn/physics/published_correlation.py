"""The class that describes a published correlation: its formula, source, valid range and scatter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array, FloatArray, Mask, as_numeric

_PRANDTL_MARGIN = 0.97  # ranges are quoted to one or two digits: "Pr ≥ 0.7" is meant to include air at 0.69


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A published correlation for Nu or Sh, with the matching skin-friction coefficient if there is one.

    For mass transfer, read Sh for Nu and Sc for Pr. In natural convection, read Ra for Re. Only `covers` checks the
    valid range.

    Attributes
    ----------
    title : str
        The name that reports show.
    equation : str
        The formula, for comparison with a textbook.
    source : str
        The authors and the year.
    verified : bool
        Whether the formula was verified against a textbook or a secondary source, or comes from the ``ht`` library.
    shape : str
        The shape to which it applies.
    function : callable
        Nu as a function of Re, Pr and the proportions. Use `nusselt` or `sherwood` to evaluate it.
    reynolds, prandtl : tuple of float
        The lowest and highest valid Re, and Pr. [-]
    scatter : float
        The relative standard deviation of careful experiments about the correlation, in our judgement. [-]
    friction : callable or None
        Cf as a function of Re and the proportions. Use `skin_friction` to evaluate it.
    wall : {"isothermal", "uniform-flux", None}
        The thermal boundary condition, or None if it applies to both.
    local : bool
        Whether it gives the local Nu, based on the distance from the leading edge, and not the mean.
    schmidt : tuple of float or None
        The lowest and highest valid Sc, or None if the range of Pr applies. [-]
    developed : bool
        Whether it assumes fully developed flow where the entry length has a significant effect.
    min_peclet : float
        The lowest valid Re Pr. [-]
    friction_title : str
        The name of the formula for Cf, if it is not ``title``.
    proportions : mapping of str to tuple of float
        The ratios of lengths that the methods need as keyword arguments, each with its valid range. ``aspect`` is a
        duct's short side over its long side. ``bore`` is an annulus's inner diameter over its outer diameter.
        ``diameters`` is length over diameter. For a jet, ``spacing`` is the distance from the nozzle to the surface
        and ``reach`` is the radius of the surface, both over the nozzle diameter. [-]
    by_name_only : bool
        Whether it is used only when a campaign names it, and is never chosen automatically.
    round_only : bool
        Whether it must not be applied to other cross-sections through the hydraulic diameter.

    Examples
    --------
    >>> from colburn.physics import REFERENCES
    >>> colburn = REFERENCES["colburn"]
    >>> colburn.equation, colburn.source
    ('Nu = 0.023 Re^0.8 Pr^(1/3)', 'Colburn (1933)')
    >>> round(float(colburn.nusselt(5e4, 0.7)), 3)
    117.292
    >>> colburn.covers([5e3, 5e4], 0.7).tolist()
    [False, True]
    """

    title: str
    equation: str
    source: str
    verified: bool
    shape: str
    function: Callable[..., Array]
    reynolds: tuple[float, float]
    prandtl: tuple[float, float]
    scatter: float
    friction: Callable[..., Array] | None = None
    wall: str | None = None
    local: bool = False
    schmidt: tuple[float, float] | None = None
    developed: bool = False
    min_peclet: float = 0.0
    friction_title: str = ""
    proportions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    by_name_only: bool = False
    round_only: bool = False

    def _evaluate(
        self, function: Callable[..., Array], numbers: Sequence[ArrayLike], proportions: Mapping[str, ArrayLike]
    ) -> FloatArray:
        """Return the value of one of the formulas, or NaN if a proportion that it takes is missing."""
        arrays = [np.asarray(number, dtype=float) for number in numbers]
        if not self.proportions.keys() <= proportions.keys():
            return np.nan * np.sum(np.broadcast_arrays(*arrays), axis=0)
        return function(*arrays, **{name: as_numeric(proportions[name]) for name in self.proportions})

    def nusselt(self, reynolds: ArrayLike, prandtl: ArrayLike, **proportions: ArrayLike) -> FloatArray:
        """Return the Nusselt number, without checking the valid range.

        Parameters
        ----------
        reynolds : array_like
            Reynolds number, or Rayleigh number in natural convection. [-]
        prandtl : array_like
            Prandtl number. [-]
        **proportions : array_like
            The ratios of lengths that the attribute ``proportions`` names. Others are ignored. [-]

        Returns
        -------
        ndarray
            Nusselt number, or NaN if a required proportion is missing. [-]
        """
        return self._evaluate(self.function, (reynolds, prandtl), proportions)

    def sherwood(self, reynolds: ArrayLike, schmidt: ArrayLike, **proportions: ArrayLike) -> FloatArray:
        """Return the Sherwood number from the same formula with Sc for Pr, without checking the valid range.

        Parameters
        ----------
        reynolds : array_like
            Reynolds number, or Rayleigh number in natural convection. [-]
        schmidt : array_like
            Schmidt number. [-]
        **proportions : array_like
            The ratios of lengths that the attribute ``proportions`` names. Others are ignored. [-]

        Returns
        -------
        ndarray
            Sherwood number, or NaN if a required proportion is missing. [-]
        """
        return self.nusselt(reynolds, schmidt, **proportions)

    def skin_friction(self, reynolds: ArrayLike, **proportions: ArrayLike) -> FloatArray:
        """Return the skin-friction coefficient, without checking the valid range.

        Parameters
        ----------
        reynolds : array_like
            Reynolds number. [-]
        **proportions : array_like
            The ratios of lengths that the attribute ``proportions`` names. Others are ignored. [-]

        Returns
        -------
        ndarray
            Cf = τ/(ρU²/2), which is the Fanning factor, or a quarter of the Darcy factor. It is NaN if a required
            proportion is missing. [-]

        Raises
        ------
        ValueError
            If the correlation has no formula for friction.
        """
        if self.friction is None:
            raise ValueError(f"{self.title} has no formula for friction")
        return self._evaluate(self.friction, (reynolds,), proportions)

    def covers(
        self,
        reynolds: ArrayLike,
        prandtl: ArrayLike | None = None,
        schmidt: ArrayLike | None = None,
        **proportions: ArrayLike,
    ) -> Mask:
        """Return whether each point is within the valid range.

        Published limits are rounded. So Pr or Sc may be 3 % below its lower limit, and a proportion may be 0.1 %
        outside its range.

        Parameters
        ----------
        reynolds : array_like
            Reynolds number, or Rayleigh number in natural convection. [-]
        prandtl, schmidt : array_like, optional
            Prandtl and Schmidt numbers. Each is checked only if it is given. [-]
        **proportions : array_like
            The ratios of lengths that the attribute ``proportions`` names. A missing one is outside the range. [-]

        Returns
        -------
        ndarray of bool
            True where the correlation may be used.
        """
        re = np.asarray(reynolds)
        inside = (re >= self.reynolds[0]) & (re <= self.reynolds[1])
        for argument, (low, high) in ((prandtl, self.prandtl), (schmidt, self.schmidt or self.prandtl)):
            if argument is None:
                continue
            number = as_numeric(argument)
            peclet = as_numeric(reynolds) * number
            inside = inside & (number >= _PRANDTL_MARGIN * low) & (number <= high) & (peclet >= self.min_peclet)
        for name, (low, high) in self.proportions.items():
            proportion = as_numeric(proportions.get(name, np.nan))
            inside = inside & (proportion >= 0.999 * low) & (proportion <= 1.001 * high)
        return inside
