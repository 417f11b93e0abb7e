"""Choose the published correlations that apply to a rig's shape, wall condition and Re."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.physics.buoyancy import NATURAL_REFERENCES
from colburn.physics.published_correlation import Reference
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.calculation import Rig


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceChoice:
    """Some references, of which the first that covers a point serves for it."""

    references: list[Reference]
    mode: TransferMode
    proportions: Mapping[str, Array] = field(default_factory=dict)

    def evaluate(self, reynolds: Array, ratio: Array) -> tuple[Array, Index]:
        """The value at each point, NaN where there is none, and which reference gave it."""
        reynolds, ratio = np.broadcast_arrays(np.atleast_1d(reynolds), ratio)
        sizes = {name: x if np.size(x) == len(reynolds) else np.nanmedian(x) for name, x in self.proportions.items()}
        numbers = ratio if self.mode is HEAT else None, ratio if self.mode is MASS else None
        values, which = np.full(len(reynolds), np.nan), np.full(len(reynolds), -1)
        for number, reference in enumerate(self.references):
            if (rows := (which < 0) & reference.covers(reynolds, *numbers, **sizes)).any():
                own = {name: np.broadcast_to(x, len(rows))[rows] for name, x in sizes.items()}
                which[rows] = number
                if self.mode is MOMENTUM:
                    values[rows] = reference.skin_friction(reynolds[rows], **own)
                else:
                    values[rows] = reference.nusselt(reynolds[rows], ratio[rows], **own)
        return values, which

    def title(self, which: Index | None = None) -> str:
        return join_words([(self.mode is MOMENTUM and one.friction_title) or one.title for one in self.used(which)])

    def used(self, which: Index | None) -> list[Reference]:
        return self.references if which is None else [self.references[i] for i in np.unique(which[which >= 0])]


def named_reference(name: str, rig: Rig, side: TransferMode, key: str = "reference") -> Reference:
    if name not in REFERENCES:
        hint = did_you_mean(name, REFERENCES) or f" Choose {join_words(list(REFERENCES), 'or', max_items=50)}."
        raise InputError(f"[fit] {key}: {quoted(name)} is not known.{hint}")
    chosen, shape = REFERENCES[name], rig.shape
    if (name in NATURAL_REFERENCES) != shape.buoyant:
        raise InputError(f"[fit] {key}: {chosen.title} is for {'forced' if shape.buoyant else 'natural'} convection.")
    if (shape.is_known and chosen.shape not in shape.references) or (side is MOMENTUM and not chosen.friction):
        raise InputError(f"[fit] {key}: {chosen.title} is not for {side.name} runs on a {shape.name}.")
    return chosen


def usual_references(rig: Rig, side: TransferMode, *, local: bool = False, wetted: bool = False) -> list[Reference]:
    wall = rig.wall if side is HEAT else "isothermal"
    first = [REFERENCES["gilliland-sherwood"]] if wetted and rig.shape.is_passage else []
    return first + [
        reference
        for place, family in enumerate(rig.shape.references)
        for reference in REFERENCES.values()
        if reference.shape == family and reference.wall in (None, wall) and reference.local == local
        if (side is not MOMENTUM or reference.friction) and not (place and reference.round_only)
        if not reference.by_name_only
    ]
