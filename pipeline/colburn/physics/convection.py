"""The two kinds of convection, forced and natural, and the constants and words in which they differ."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Convection:
    """The facts about one kind of convection.

    Attributes
    ----------
    title
        Its name in a sentence.
    abscissa
        The independent variable of a correlation: Re or Ra.
    driven_by
        The readings that set the abscissa.
    typical_m
        The exponent of the abscissa in Nu or Sh, where none has been fitted.
    typical_reference_m
        That exponent in the published correlations. It only propagates the uncertainty of the abscissa to them.
    has_n
        Whether Pr or Sc has an exponent of its own in a correlation. Ra already contains Pr or Sc.
    has_j_factor
        Whether the analogy equates the j factors. If not, it equates Nu and Sh themselves.
    analogy
        The name of that analogy in a sentence, without an article.
    analogy_n
        The exponent of Pr and Sc in that analogy.
    """

    title: str
    abscissa: str
    driven_by: str
    typical_m: float
    typical_reference_m: float
    has_n: bool
    has_j_factor: bool
    analogy: str
    analogy_n: float

    def __reduce__(self) -> tuple[Callable[[str], "Convection"], tuple[str]]:
        """Make a copy, or a record that is read from a pickle, the same object. The two are compared with ``is``."""
        return _convection_with, (self.abscissa,)


FORCED = Convection(
    title="forced convection",
    abscissa="Re",
    driven_by="speed",
    typical_m=0.6,
    typical_reference_m=0.7,
    has_n=True,
    has_j_factor=True,
    analogy="Chilton-Colburn analogy",
    analogy_n=1 / 3,
)
NATURAL = Convection(
    title="natural convection",
    abscissa="Ra",
    driven_by="temperatures",
    typical_m=0.25,
    typical_reference_m=0.25,
    has_n=False,
    has_j_factor=False,
    analogy="analogy at equal Ra",
    analogy_n=0.0,
)


def _convection_with(abscissa: str) -> Convection:
    return {FORCED.abscissa: FORCED, NATURAL.abscissa: NATURAL}[abscissa]
