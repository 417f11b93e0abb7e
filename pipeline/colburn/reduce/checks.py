"""A look at a method's results: refusals for what is impossible, findings for what is doubtful."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.findings import Finding, Severity
from colburn.base.wording import format_number
from colburn.ingest.readings import Readings
from colburn.physics.fluids import boils, changes_phase
from colburn.physics.transfer_modes import TransferMode
from colburn.reduce.calculation import Calculation
from colburn.reduce.scans import Scan
from colburn.uncertainty.quantity import Uncertain

_LARGE_CORRECTION = 0.10
_SMALL_SIGNAL, _GOOD_SIGNAL = 0.05, 0.02
_TWO_PHASE = "and this is no longer single-phase convection. Is the pressure right?"


@dataclass(kw_only=True)
class Checks:
    """``rows`` holds the values of each row, ``runs`` the tracked results of each run with their uncertainty."""

    rows: Calculation
    runs: Mapping[str, Uncertain]
    mode: TransferMode
    measured: str  # the name of the result that matters most
    scan: Scan | None
    readings: Readings
    compute: Callable[[Calculation], None]
    findings: list[Finding] = field(default_factory=list)

    @property
    def included(self) -> Mask:
        """The runs that are neither excluded nor refused."""
        rows = self.readings.rows
        return ~rows.excluded & (np.bincount(rows.run_of_row, rows.unusable) == 0)

    @property
    def result(self) -> Uncertain:
        return self.runs[self.measured]

    def mean(self, values: Array) -> Array:
        """From rows to runs."""
        return self.scan.mean(values) if self.scan else values

    def require(self, holds: Array, inputs: Sequence[str], cause: str | Callable[[int], str]) -> None:
        """Refuse the rows where something does not hold, on account of these inputs."""
        failing = np.logical_not(np.broadcast_to(holds, len(self.readings.rows)))
        if failing.any():
            self.readings.refuse(failing, inputs, (lambda _: cause) if isinstance(cause, str) else cause)

    def flag(
        self, code: str, where: Array, number: Array, message: Callable[[float], str], severity: Severity = "warning"
    ) -> None:
        """A finding for these runs. Its message is given the number of largest size among them."""
        runs = np.logical_and(where, self.included) if np.any(where) else np.zeros(1, dtype=bool)
        if runs.any():
            numbers = np.broadcast_to(number, len(runs))[runs]
            worst = float(numbers[np.argmax(np.abs(numbers))])
            self.findings.append(Finding(code, severity, message(worst), runs=self.readings.rows.named(runs)))

    def correction(self, what: str, fraction: Array, of: str, remedy: str) -> None:
        share = self.mean(fraction)
        self.flag(
            "large-correction",
            np.abs(share) > _LARGE_CORRECTION,
            share,
            lambda x: f"{what} is up to {abs(x) * 100:.0f} % of {of}. {remedy}",
        )

    def signal(self, name: str, what: str, remedy: str) -> None:
        """``cure`` has a place for the factor by which the signal should grow."""
        relative = self.runs[name].u / np.abs(self.runs[name].value)

        def message(worst: float) -> str:
            return (
                f"{what} is uncertain by up to {worst * 100:.0f} % of itself. For {_GOOD_SIGNAL * 100:.0f} %, "
                f"{remedy.format(format_number(worst / _GOOD_SIGNAL, 2))}."
            )

        self.flag("small-signal", relative > _SMALL_SIGNAL, relative, message)

    def single_phase(self, temperatures: Mapping[str, Array]) -> None:
        """The fluid must have a state, and the same phase, at each of these inputs' temperatures."""
        materials, pressure = self.rows.materials, self.rows["pressure"]
        if materials.fluid_is_constant:
            return
        states = {name: materials.state(temperature, pressure) for name, temperature in temperatures.items()}
        stream = next(iter(states))

        def require(holds: Array, name: str, cause: str) -> None:
            def explained(row: int) -> str:
                state = (
                    f"{self.readings.shown(name, row)} and {np.broadcast_to(pressure, len(self.readings.rows))[row]:g} "
                    "Pa"
                )
                return cause.format(f"{materials.fluid} at {state}", self.readings.shown(stream, row))

            self.require(holds, [name, stream, "pressure"], explained)

        for name, state in states.items():
            if not (known := np.isfinite(state.density)).all():
                boiling = boils(materials.fluid, temperatures[name], pressure)
                require(~boiling, name, f"{{0}} would boil, {_TWO_PHASE}")
                require(known, name, "CoolProp has no state of {0}. Is it frozen, or is the unit wrong?")
        for name, state in states.items():
            cause = f"{{0}} is in another phase than in the stream, at {{1}}: it would boil or condense, {_TWO_PHASE}"
            require(~changes_phase(states[stream], state), name, cause)
