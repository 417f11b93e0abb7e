"""The three sides of the analogy, and the names that each gives to the same things."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class TransferMode:
    """``number`` is Nu, Sh or Cf, and ``ratio`` the Pr or Sc that goes with it."""

    name: str
    number: str
    prandtl_or_schmidt: str = ""
    coefficient: str = ""
    stanton: str = ""
    j: str = ""

    @property
    def fitted_number(self) -> str:
        """What a correlation gives."""
        return self.number if self.prandtl_or_schmidt else "Cf/2"


HEAT = TransferMode(name="heat", number="Nu", prandtl_or_schmidt="Pr", coefficient="h", stanton="St", j="j_heat")
MASS = TransferMode(name="mass", number="Sh", prandtl_or_schmidt="Sc", coefficient="h_m", stanton="St_m", j="j_mass")
MOMENTUM = TransferMode(name="friction", number="Cf")
MODE_BY_FITTED_NUMBER = {side.fitted_number: side for side in (HEAT, MASS, MOMENTUM)}
