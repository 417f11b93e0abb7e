"""The runs that go into a fit, as its variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.base.wording import format_count
from colburn.campaign.keys import FitSection
from colburn.fit.regression import Effects, Regression
from colburn.physics.transfer_modes import MOMENTUM, TransferMode
from colburn.reduce.calculation import OVERALL
from colburn.reduce.factors import key as factor_key
from colburn.reduce.reduction import Reduced
from colburn.uncertainty.quantity import Kind, Source, Uncertain

_ONE_SPEED = 1.05  # the ratio of highest to lowest below which runs count as being at one speed


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """``variables`` are the measured number, Re, Pr or Sc, each factor, and each term in ``series``, of some runs."""

    mode: TransferMode
    abscissa: str
    runs: Index
    variables: list[Uncertain]
    factors: tuple[str, ...]
    series: tuple[str, ...]
    settings: Array  # what stands for each run's speed
    sheets: Index

    @cached_property
    def effects(self) -> dict[Source, Effects]:
        """Each source's relative effect on the variables."""
        sources = dict.fromkeys(source for variable in self.variables for source in variable.effects)
        return {source: tuple(_relative(variable, source) for variable in self.variables) for source in sources}

    def effects_of(self, kind: Kind) -> dict[Source, Effects]:
        return {source: effects for source, effects in self.effects.items() if source.kind == kind}

    @cached_property
    def logs(self) -> Array:
        """Of Re, Pr and the factors."""
        return np.log([variable.value for variable in self.variables[1 : 3 + len(self.factors)]])

    @cached_property
    def centre(self) -> Array:
        return self.logs.mean(axis=1)

    @property
    def is_at_one_speed(self) -> bool:
        """Whether the speeds lie too close together, or Re varies by little more than its noise."""
        spread = min(self.settings.max() / self.settings.min(), np.exp(np.ptp(self.logs[0])))
        noise = np.mean(np.sqrt(sum(effects[1] ** 2 for effects in self.effects_of("random").values())))
        return bool(spread < _ONE_SPEED or np.std(self.logs[0]) < 1.5 * noise)

    @cached_property
    def series_scales(self) -> list[float]:
        """By which each term is divided, so that its parameter is its share of the whole resistance."""
        return [
            float(np.mean(term.value * self.variables[0].value)) for term in self.variables[3 + len(self.factors) :]
        ]

    def regression(self, options: FitSection, values: Sequence[Array] = ()) -> Regression:
        """For the variables' own values, or for these."""
        measured, *others = values or [variable.value for variable in self.variables]
        powers, series = others[: len(self.centre)], others[len(self.centre) :]
        return Regression(
            measured=measured,
            basis=np.vstack([np.ones(len(measured)), np.log(powers) - self.centre[:, None]]),
            series=[term / scale for term, scale in zip(series, self.series_scales, strict=True)],
            offset=options.offset,
            absolute=options.residuals == "absolute",
            random=[] if values else list(self.effects_of("random").values()),
        )


def _relative(variable: Uncertain, source: Source) -> Array:
    if source not in variable.effects:
        return 0.0
    effect = variable.effects[source]
    relative = (effect / variable.value).astype(effect.dtype, copy=False)
    if source.rough:  # pooled, or a run whose few readings happen to agree would outweigh the others
        return np.full(len(relative), np.copysign(np.sqrt(np.mean(relative**2)), relative.sum()))
    return relative


def choose_runs(reduced: Reduced, options: FitSection) -> tuple[Mask, list[Finding]]:
    """The runs to fit, and a note on those left out."""
    reynolds, findings = reduced.values(reduced.abscissa), []
    low, high = options.reynolds or (0, np.inf)
    still = reduced.included & (reynolds == 0)
    outside = reduced.included & ~still & ((reynolds < low * (1 - 1e-12)) | (reynolds > high * (1 + 1e-12)))
    reasons = {
        "At zero speed there is no forced convection" if reduced.abscissa == "Re" else "Ra is 0": still,
        f"{reduced.abscissa} is outside {low:g} to {high:g}": outside,
    }
    for why, runs in reasons.items():
        if runs.any():
            message = f"{why}, so the fit leaves out {format_count(int(runs.sum()), 'run')}."
            message += reduced.if_still if runs is still and reduced.abscissa == "Re" else ""
            findings.append(Finding("not-fitted", "note", message, runs=reduced.named(runs)))
    return reduced.included & ~still & ~outside, findings


def take_sample(reduced: Reduced, runs: Index, side: TransferMode) -> Sample:
    """For the side that was measured, or for the friction beside it."""
    count = len(reduced.names)
    picked = slice(None) if len(runs) == count else runs

    def pick(quantity: Uncertain) -> Uncertain:
        taken = quantity.mapped(lambda values: np.broadcast_to(values, count)[picked])
        return Uncertain(taken.value, {source: e for source, e in taken.effects.items() if e.any()}, taken.recipe)

    is_own = side is reduced.mode
    factors, series = (reduced.calculation.rig.factors, tuple(reduced.calculation.series)) if is_own else ((), ())
    measured = pick(reduced.runs[OVERALL if series else side.number])
    reynolds, ratio = (
        pick(reduced.runs[reduced.abscissa]),
        pick(reduced.runs.get(side.prandtl_or_schmidt) or Uncertain(1.0)),
    )
    further = [pick(reduced.runs[name]) for name in (*map(factor_key, factors), *series)]
    return Sample(
        mode=side,
        abscissa=reduced.abscissa,
        runs=runs,
        variables=[measured.mapped(lambda cf: cf / 2) if side is MOMENTUM else measured, reynolds, ratio, *further],
        factors=factors,
        series=series,
        settings=reynolds.value if reduced.speed is None else np.broadcast_to(reduced.speed, count)[picked],
        sheets=reduced.sheets[picked],
    )
