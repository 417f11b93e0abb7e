"""Choose the published correlations that apply to a rig's shape, wall condition and Re."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.physics.buoyancy import NATURAL_REFERENCES
from colburn.physics.convection import FORCED, NATURAL
from colburn.physics.published_correlation import Reference
from colburn.physics.references import REFERENCES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce.calculation import Rig


@dataclass(frozen=True, eq=False, kw_only=True)
class ReferenceChoice:
    """A list of published correlations. At each point, the first one whose range covers the point is used."""

    references: list[Reference]
    mode: TransferMode
    proportions: Mapping[str, Array] = field(default_factory=dict)  # ratios of dimensions, such as L/D

    def evaluate(self, reynolds: Array, prandtl_or_schmidt: Array) -> tuple[Array, Index]:
        """Return Nu, Sh or Cf at each point, and the index of the correlation that gave it.

        Where no correlation covers a point, the value is NaN and the index is -1.
        """
        reynolds, prandtl_or_schmidt = np.broadcast_arrays(np.atleast_1d(reynolds), prandtl_or_schmidt)
        count = len(reynolds)
        proportions = self._proportions_for(count)
        prandtl = schmidt = None
        if self.mode is HEAT:
            prandtl = prandtl_or_schmidt
        elif self.mode is MASS:
            schmidt = prandtl_or_schmidt
        values, indices = np.full(count, np.nan), np.full(count, -1)
        for index, reference in enumerate(self.references):
            covered = (indices < 0) & reference.covers(reynolds, prandtl, schmidt, **proportions)
            if not covered.any():
                continue
            indices[covered] = index
            covered_proportions = {name: np.broadcast_to(value, count)[covered] for name, value in proportions.items()}
            if self.mode is MOMENTUM:
                values[covered] = reference.skin_friction(reynolds[covered], **covered_proportions)
            else:
                values[covered] = reference.nusselt(
                    reynolds[covered], prandtl_or_schmidt[covered], **covered_proportions
                )
        return values, indices

    def _proportions_for(self, point_count: int) -> dict[str, Array]:
        """Return the proportions. One that does not have a value for each point is replaced by its median."""
        proportions = dict(self.proportions)
        for name, values in self.proportions.items():
            if np.size(values) != point_count:
                proportions[name] = np.nanmedian(values)
        return proportions

    def title(self, indices: Index | None = None) -> str:
        """Return the titles of the correlations with these indices, or of all, joined into one phrase."""
        titles = []
        for reference in self.used(indices):
            if self.mode is MOMENTUM and reference.friction_title:
                titles.append(reference.friction_title)
            else:
                titles.append(reference.title)
        return join_words(titles)

    def used(self, indices: Index | None) -> list[Reference]:
        """Return the correlations whose indices ``evaluate`` returned, or all of them for None."""
        if indices is None:
            return self.references
        return [self.references[index] for index in np.unique(indices[indices >= 0])]


def named_reference(name: str, rig: Rig, mode: TransferMode, key: str = "reference") -> Reference:
    """Return the correlation that the user named at ``key`` under [fit]. Refuse one that does not apply to the rig."""
    if name not in REFERENCES:
        hint = did_you_mean(name, REFERENCES) or f" Choose {join_words(list(REFERENCES), 'or', max_items=50)}."
        raise InputError(f"{quoted(name)} is not known.{hint}", key=("fit", key))
    reference, shape = REFERENCES[name], rig.shape
    convection = NATURAL if name in NATURAL_REFERENCES else FORCED
    if convection is not shape.convection:
        raise InputError(f"{reference.title} is for {convection.title}.", key=("fit", key))
    is_for_another_shape = shape.has_references and reference.shape not in shape.references
    lacks_friction = mode is MOMENTUM and not reference.friction
    if is_for_another_shape or lacks_friction:
        raise InputError(f"{reference.title} is not for {mode.name} runs on a {shape.name}.", key=("fit", key))
    return reference


def default_references(rig: Rig, mode: TransferMode, *, local: bool = False, wetted: bool = False) -> list[Reference]:
    """Return the correlations that are used if the user names none, in order of preference.

    ``local`` asks for local values in place of means. ``wetted`` says that the wall is covered by a liquid film.
    """
    references = []
    if wetted and rig.shape.is_passage:
        references.append(REFERENCES["gilliland-sherwood"])
    for rank, shape_name in enumerate(rig.shape.references):
        for reference in REFERENCES.values():
            if reference.shape != shape_name or reference.local != local or reference.by_name_only:
                continue
            if rank > 0 and reference.round_only:  # such as a laminar tube's, which is not valid in a duct
                continue
            if _suits_mode(reference, mode, rig.wall):
                references.append(reference)
    return references


def _suits_mode(reference: Reference, mode: TransferMode, wall: str) -> bool:
    """Check that a correlation gives this mode's result at its wall condition. Only heat can have a uniform flux."""
    if mode is MOMENTUM and not reference.friction:
        return False
    if mode is HEAT:
        return reference.wall in (None, wall)
    return reference.wall in (None, "isothermal")
