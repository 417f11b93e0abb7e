"""The uncertainty budget of a quantity: how much each source of error contributes to its variance."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from colburn.uncertainty.quantity import Kind, Origin, Source, Uncertain

# A variance below either limit is only the rounding that is left by an error that cancels.
_NEGLIGIBLE_FRACTION = 1e-10
_NEGLIGIBLE_VARIANCE = 1e-20


@dataclass(frozen=True, kw_only=True)
class BudgetEntry:
    """One source's component of uncertainty u_i, and its ``share`` of the combined variance, u_i²/u_c².

    ``u_source`` is the source's own standard uncertainty u(x_i), in ``source_unit``. It is None for observed scatter,
    and for an instrument whose uncertainty differs between the inputs that it measures.
    The names of the fields are keys of results.json.
    """

    source: str
    kind: Kind
    origin: Origin
    u: float
    share: float
    u_source: float | None
    source_unit: str


@dataclass(frozen=True)
class Budget:
    """A quantity's combined standard uncertainty ``u``, and its entries, with the largest first.

    If ``relative`` is true, the uncertainties are fractions of the value.
    """

    quantity: str
    relative: bool
    u: float
    entries: tuple[BudgetEntry, ...]

    def share_of(self, source: str, kind: str | None = None) -> float:
        """Return the fraction of the variance that comes from a source, or from its errors of one kind."""
        return sum(entry.share for entry in self.entries if entry.source == source and kind in (None, entry.kind))


def compute_budget(
    name: str, quantity: Uncertain, u_of_source: Callable[[Source], float | None], *, relative: bool = True
) -> Budget:
    """Compute the budget of a quantity. If it has many runs, each component is the root mean square over the runs.

    ``u_of_source`` gives one value for a source's own standard uncertainty, which may differ from run to run.
    """
    variances: defaultdict[Source, float] = defaultdict(float)
    scale = 1 / quantity.value if relative else 1.0
    for source, component in quantity.components.items():
        scaled = np.ravel(component * scale)
        all_parts = Source(source.name, source.kind, origin=source.origin, u=source.u, unit=source.unit)
        variances[all_parts] += float(np.mean(scaled * scaled))
    total = sum(variances.values())

    negligible = max(_NEGLIGIBLE_FRACTION * total, _NEGLIGIBLE_VARIANCE)
    # Sorting on four digits keeps variances that differ only by rounding in the order of the inputs, on every machine.
    ranked = sorted(variances.items(), key=lambda item: -float(f"{item[1]:.4g}"))
    entries = [
        BudgetEntry(
            source=source.name,
            kind=source.kind,
            origin=source.origin,
            u=variance**0.5,
            share=variance / total,
            u_source=u_of_source(source),
            source_unit=source.unit,
        )
        for source, variance in ranked
        if variance > negligible
    ]
    return Budget(quantity=name, relative=relative, u=total**0.5, entries=tuple(entries))
