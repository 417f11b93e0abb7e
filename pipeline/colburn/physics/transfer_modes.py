"""The three modes of transfer (heat, mass and momentum), and the names of the matching quantities in each."""

from collections.abc import Callable
from dataclasses import dataclass

from colburn.base.quantities import QUANTITIES


@dataclass(frozen=True, kw_only=True)
class TransferMode:
    """The names of one mode's quantities. A name is empty where the mode has no such quantity."""

    name: str
    number: str  # the dimensionless result: Nu, Sh or Cf
    prandtl_or_schmidt: str = ""
    coefficient: str = ""
    stanton: str = ""
    j_factor: str = ""  # the Colburn j factor

    @property
    def fitted_number(self) -> str:
        """Return the name of the quantity that a correlation gives: Nu, Sh or Cf/2."""
        if self.prandtl_or_schmidt:
            return self.number
        return "Cf/2"

    @property
    def fitted_symbol(self) -> str:
        """Return the symbol of that quantity, in the notation of the report's equations."""
        symbol = QUANTITIES[self.number].symbol
        if self.prandtl_or_schmidt:
            return symbol
        return f"{symbol}/2"

    def __reduce__(self) -> tuple[Callable[[str], "TransferMode"], tuple[str]]:
        """Make a copy, or a mode that is read from a pickle, the same object. Modes are compared with ``is``."""
        return _mode_that_fits, (self.fitted_number,)


HEAT = TransferMode(name="heat", number="Nu", prandtl_or_schmidt="Pr", coefficient="h", stanton="St", j_factor="j_heat")
MASS = TransferMode(
    name="mass", number="Sh", prandtl_or_schmidt="Sc", coefficient="h_m", stanton="St_m", j_factor="j_mass"
)
MOMENTUM = TransferMode(name="friction", number="Cf")
MODE_BY_FITTED_NUMBER = {mode.fitted_number: mode for mode in (HEAT, MASS, MOMENTUM)}


def _mode_that_fits(number: str) -> TransferMode:
    return MODE_BY_FITTED_NUMBER[number]
