"""The three sides of the analogy, and the names that each gives to the same things."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Side:
    """``number`` is Nu, Sh or Cf, and ``ratio`` the Pr or Sc that goes with it."""

    name: str
    number: str
    ratio: str = ""
    coefficient: str = ""
    stanton: str = ""
    j: str = ""

    @property
    def fitted(self) -> str:
        """What a correlation gives."""
        return self.number if self.ratio else "Cf/2"


HEAT = Side(name="heat", number="Nu", ratio="Pr", coefficient="h", stanton="St", j="j_heat")
MASS = Side(name="mass", number="Sh", ratio="Sc", coefficient="h_m", stanton="St_m", j="j_mass")
MOMENTUM = Side(name="friction", number="Cf")
BY_FITTED = {side.fitted: side for side in (HEAT, MASS, MOMENTUM)}
