"""The analogies between momentum, heat and mass transfer. For mass transfer, use Sh for Nu and Sc for Pr."""

from collections.abc import Callable
from dataclasses import dataclass
from string import Template

import numpy as np
from numpy.typing import ArrayLike

from colburn.base.arrays import Array, FloatArray, as_numeric

# Where the Chilton-Colburn analogy is valid.
PRANDTL_RANGE = (0.6, 60.0)
SCHMIDT_RANGE = (0.6, 300.0)


def j_factor(number: ArrayLike, reynolds: ArrayLike, prandtl: ArrayLike) -> FloatArray:
    """Return the Colburn j factor, j = St Pr^(2/3) = Nu/(Re Pr^(1/3)).

    The definition is that of Colburn (1933) for heat, and of Chilton and Colburn (1934) for mass.

    Parameters
    ----------
    number : array_like
        Nusselt number, or Sherwood number. [-]
    reynolds : array_like
        Reynolds number, based on the same length. [-]
    prandtl : array_like
        Prandtl number, or Schmidt number if ``number`` is a Sherwood number. [-]

    Returns
    -------
    ndarray
        The j factor for heat, or for mass. [-]

    Examples
    --------
    >>> float(j_factor(100.0, 1e4, 8.0))
    0.005
    """
    return as_numeric(number) / (as_numeric(reynolds) * np.cbrt(prandtl))


def carry_over(
    number: ArrayLike, given: ArrayLike, wanted: ArrayLike, n: ArrayLike = 1 / 3, offset: float = 0.0
) -> FloatArray:
    """Return Sh from Nu, or Nu from Sh, by the heat and mass transfer analogy at equal Re.

    The result is offset + (number - offset) (wanted/given)^n. With no offset, this is Nu/Pr^n = Sh/Sc^n. The shape
    and the wall condition must also be the same. n = 1/3 is the analogy of Chilton and Colburn (1934), which is valid
    for 0.6 < Pr < 60 and 0.6 < Sc < 300. The range is not checked.

    Parameters
    ----------
    number : array_like
        The known Nusselt or Sherwood number. [-]
    given : array_like
        The Prandtl or Schmidt number that belongs to ``number``. [-]
    wanted : array_like
        The Schmidt or Prandtl number of the result. [-]
    n : array_like, default 1/3
        Exponent of Pr and Sc. [-]
    offset : float, default 0
        The part of ``number`` that does not depend on the flow, such as 2 for a sphere. [-]

    Returns
    -------
    ndarray
        The Sherwood or Nusselt number at ``wanted``. [-]

    Examples
    --------
    >>> round(float(carry_over(50.0, 0.7, 5.6)), 6)
    100.0
    """
    return offset + (as_numeric(number) - offset) * (as_numeric(wanted) / as_numeric(given)) ** as_numeric(n)


def stanton_reynolds(skin_friction: ArrayLike, prandtl: ArrayLike) -> FloatArray:
    """Return the Stanton number by the Reynolds analogy, St = Cf/2.

    Valid for Pr near 1, where there is no form drag (Reynolds, 1874). The range is not checked.

    Parameters
    ----------
    skin_friction : array_like
        Skin-friction coefficient Cf, which is the Fanning factor, or a quarter of the Darcy factor. [-]
    prandtl : array_like
        Prandtl number, or Schmidt number. It affects only the shape of the result. [-]

    Returns
    -------
    ndarray
        Stanton number, Nu/(Re Pr) or Sh/(Re Sc). [-]

    Examples
    --------
    >>> float(stanton_reynolds(0.005, 1.0))
    0.0025
    """
    return as_numeric(skin_friction) / 2 * np.ones_like(prandtl, dtype=float)


def stanton_chilton_colburn(skin_friction: ArrayLike, prandtl: ArrayLike) -> FloatArray:
    """Return the Stanton number by the Chilton-Colburn analogy, St = (Cf/2) Pr^(-2/3).

    Valid for 0.6 < Pr < 60 and 0.6 < Sc < 300, where there is no form drag (Colburn, 1933; Chilton and Colburn,
    1934). The range is not checked.

    Parameters
    ----------
    skin_friction : array_like
        Skin-friction coefficient Cf, which is the Fanning factor, or a quarter of the Darcy factor. [-]
    prandtl : array_like
        Prandtl number, or Schmidt number for mass transfer. [-]

    Returns
    -------
    ndarray
        Stanton number, Nu/(Re Pr) or Sh/(Re Sc). [-]

    Examples
    --------
    >>> round(float(stanton_chilton_colburn(0.005, 8.0)), 9)
    0.000625
    """
    return as_numeric(skin_friction) / 2 * as_numeric(prandtl) ** (-2 / 3)


def stanton_prandtl(skin_friction: ArrayLike, prandtl: ArrayLike) -> FloatArray:
    """Return the Stanton number by the Prandtl analogy, St = (Cf/2)/[1 + 5 √(Cf/2) (Pr - 1)].

    Valid for turbulent flow with Pr near 1, where there is no form drag (Prandtl, 1910). The range is not checked.

    Parameters
    ----------
    skin_friction : array_like
        Skin-friction coefficient Cf, which is the Fanning factor, or a quarter of the Darcy factor. [-]
    prandtl : array_like
        Prandtl number, or Schmidt number for mass transfer. [-]

    Returns
    -------
    ndarray
        Stanton number, Nu/(Re Pr) or Sh/(Re Sc). [-]

    Examples
    --------
    >>> round(float(stanton_prandtl(0.005, 2.0)), 9)
    0.002
    """
    half_cf = as_numeric(skin_friction) / 2
    return half_cf / (1 + 5 * np.sqrt(half_cf) * (as_numeric(prandtl) - 1))


def stanton_von_karman(skin_friction: ArrayLike, prandtl: ArrayLike) -> FloatArray:
    """Return the Stanton number by the von Kármán analogy, St = (Cf/2)/{1 + 5 √(Cf/2) [Pr - 1 + ln(1 + 5(Pr - 1)/6)]}.

    Valid for turbulent flow with Pr from 0.5 to 3, where there is no form drag (von Kármán, 1939). The range is not
    checked.

    Parameters
    ----------
    skin_friction : array_like
        Skin-friction coefficient Cf, which is the Fanning factor, or a quarter of the Darcy factor. [-]
    prandtl : array_like
        Prandtl number, or Schmidt number for mass transfer. [-]

    Returns
    -------
    ndarray
        Stanton number, Nu/(Re Pr) or Sh/(Re Sc). [-]

    Examples
    --------
    >>> float(stanton_von_karman(0.005, 1.0))
    0.0025
    """
    half_cf, pr = as_numeric(skin_friction) / 2, as_numeric(prandtl)
    return half_cf / (1 + 5 * np.sqrt(half_cf) * (pr - 1 + np.log(1 + 5 * (pr - 1) / 6)))


@dataclass(frozen=True, kw_only=True)
class Analogy:
    """An analogy that gives heat or mass transfer from friction."""

    title: str
    stanton: Callable[[Array, Array], Array]  # St as a function of Cf, and of Pr or Sc
    # St in the report's notation, with c = Cf/2 and with $Pr for Pr or Sc. A power law has no denominator.
    numerator: str = "c"
    denominator: str = ""
    prandtl: tuple[float, float]  # the valid range
    schmidt: tuple[float, float]
    n: float | None = None  # the exponent of Pr in Nu; None if the analogy is not a power law
    turbulent_only: bool = False

    @property
    def equation(self) -> str:
        """Return the equation for heat transfer."""
        return f"St = {self.stanton_notation('Pr')}"

    def stanton_notation(self, prandtl_or_schmidt: str) -> str:
        """Write St in terms of c and of this symbol, "Pr" or "Sc"."""
        numerator = Template(self.numerator).substitute(Pr=prandtl_or_schmidt)
        if not self.denominator:
            return numerator
        return f"{{{numerator}}}/{{{self.denominator_notation(prandtl_or_schmidt)}}}"

    def denominator_notation(self, prandtl_or_schmidt: str) -> str:
        """Write the denominator of St in terms of c and of this symbol, "Pr" or "Sc"."""
        return Template(self.denominator).substitute(Pr=prandtl_or_schmidt)


_NEAR_ONE = (0.65, 1.5)  # textbooks say "Pr near 1"; this range includes the common gases
ANALOGIES = {
    "reynolds": Analogy(title="Reynolds", stanton=stanton_reynolds, prandtl=_NEAR_ONE, schmidt=_NEAR_ONE, n=1.0),
    "chilton-colburn": Analogy(
        title="Chilton-Colburn",
        stanton=stanton_chilton_colburn,
        numerator="c $Pr^{−2/3}",
        prandtl=PRANDTL_RANGE,
        schmidt=SCHMIDT_RANGE,
        n=1 / 3,
    ),
    "prandtl": Analogy(
        title="Prandtl",
        stanton=stanton_prandtl,
        denominator="1 + 5 c^{1/2} ($Pr − 1)",
        prandtl=_NEAR_ONE,
        schmidt=_NEAR_ONE,
        turbulent_only=True,
    ),
    "von-karman": Analogy(
        title="von Kármán",
        stanton=stanton_von_karman,
        denominator="1 + 5 c^{1/2} [$Pr − 1 + ln(1 + 5 ($Pr − 1)/6)]",
        prandtl=(0.5, 3.0),
        schmidt=(0.5, 3.0),
        turbulent_only=True,
    ),
}
