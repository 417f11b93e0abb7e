"""Checks on a method's results: refusals for what is impossible, and warnings or notes for what is suspect."""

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

_LARGE_CORRECTION = 0.10  # the relative size above which a correction gets a warning
_LARGE_RELATIVE_UNCERTAINTY = 0.05  # above this, a signal is too small and gets a warning
_TARGET_RELATIVE_UNCERTAINTY = 0.02  # what the remedy in that warning would reach
_NOT_SINGLE_PHASE = "and this is no longer single-phase convection. Is the pressure right?"


@dataclass(kw_only=True)
class Checks:
    """The results of a reduction, with the methods that refuse runs or add findings.

    A row is one run, or one point of a scan.
    """

    rows: Calculation  # the inputs and steps of each row, without uncertainty
    runs: Mapping[str, Uncertain]  # the main and tracked results of each run, with their uncertainty
    mode: TransferMode
    result_name: str  # the name of the main result, such as "h_m"
    scan: Scan | None
    readings: Readings
    compute: Callable[[Calculation], None]  # the method's calculation, for repeating it with other inputs
    findings: list[Finding] = field(default_factory=list)

    @property
    def valid(self) -> Mask:
        """The runs that have no refused row."""
        rows = self.readings.rows
        return np.bincount(rows.run_of_row, rows.unusable) == 0

    @property
    def included(self) -> Mask:
        """The runs that are neither excluded nor refused."""
        return ~self.readings.rows.excluded & self.valid

    @property
    def result(self) -> Uncertain:
        """The main result of each run."""
        return self.runs[self.result_name]

    def inputs_in(self, *si_units: str) -> list[str]:
        """Return the names of the method's inputs that have one of these SI units."""
        specs = [self.readings.inputs[name].spec for name in self.readings.method_inputs]
        return [spec.name for spec in specs if spec and spec.unit in si_units]

    def run_means(self, values: Array) -> Array:
        """Return one value for each run from one for each row: the area mean of a scan, or else the value itself."""
        if self.scan:
            return self.scan.mean(values)
        return values

    def require(self, condition: Array, inputs: Sequence[str], cause: str | Callable[[int], str]) -> None:
        """Refuse the rows where a condition is false, and name these inputs as the place.

        ``cause`` is the message, or a function that gives it for a row.
        """
        failing = np.logical_not(np.broadcast_to(condition, len(self.readings.rows)))
        if not failing.any():
            return
        if isinstance(cause, str):
            self.readings.refuse(failing, inputs, lambda _: cause)
        else:
            self.readings.refuse(failing, inputs, cause)

    def flag(
        self,
        code: str,
        where: Array,
        values: Array,
        statement: Callable[[float], str],
        remedy: str | Callable[[float], str] = "",
        *,
        severity: Severity = "warning",
        suggests_exclusion: bool = False,
    ) -> None:
        """Add one finding for the included runs in which ``where`` is true.

        ``statement`` is called with the value that has the largest magnitude among those runs. So is ``remedy``, if it
        is a function. If it ``suggests_exclusion``, the keys for those runs are added to it.
        """
        if not np.any(where):
            return
        runs = np.logical_and(where, self.included)
        if not runs.any():
            return
        flagged_values = np.broadcast_to(values, len(runs))[runs]
        largest = float(flagged_values[np.argmax(np.abs(flagged_values))])
        if not isinstance(remedy, str):
            remedy = remedy(largest)
        if suggests_exclusion:
            remedy += self.exclusion_hint(runs)
        self.findings.append(
            Finding(code, severity, statement(largest), remedy, runs=self.readings.rows.names_of(runs))
        )

    def exclusion_hint(self, runs: Mask) -> str:
        """Return sentences, after a space, that say how to exclude these runs; or "" if no run would be left."""
        if not np.any(self.included & ~runs):
            return ""
        return self.readings.rows.exclusion_hint(*np.flatnonzero(runs).tolist())

    def flag_large_correction(self, subject: str, fraction: Array, whole: str, remedy: str) -> None:
        """Warn of runs in which a correction, named by ``subject``, is a large ``fraction`` of ``whole``."""
        run_fraction = self.run_means(fraction)
        self.flag(
            "large-correction",
            np.abs(run_fraction) > _LARGE_CORRECTION,
            run_fraction,
            lambda largest: f"{subject} is up to {abs(largest) * 100:.0f} % of {whole}.",
            remedy,
        )

    def flag_small_signal(self, name: str, subject: str, remedy: str) -> None:
        """Warn of runs in which the tracked step ``name`` is small compared with its uncertainty.

        ``remedy`` is a sentence with two placeholders: {target} for the uncertainty to aim for, and {factor} for the
        factor by which the signal should grow.
        """
        relative_uncertainty = self.runs[name].u / np.abs(self.runs[name].value)
        target = f"{_TARGET_RELATIVE_UNCERTAINTY * 100:.0f} %"
        self.flag(
            "small-signal",
            relative_uncertainty > _LARGE_RELATIVE_UNCERTAINTY,
            relative_uncertainty,
            lambda largest: f"{subject} is uncertain by up to {largest * 100:.0f} %.",
            lambda largest: remedy.format(
                target=target, factor=format_number(largest / _TARGET_RELATIVE_UNCERTAINTY, 2)
            ),
        )

    def require_single_phase(self, temperatures: Mapping[str, Array]) -> None:
        """Refuse rows unless the fluid has a known state, and the same phase, at all of these temperatures.

        The keys are the names of inputs. The first is the temperature of the stream.
        """
        materials, pressure = self.rows.materials, self.rows["pressure"]
        if materials.fluid_is_stated:
            return
        states = {name: materials.state(temperature, pressure) for name, temperature in temperatures.items()}
        stream_input = next(iter(states))

        def require_state(condition: Array, name: str, template: str) -> None:
            def cause(row: int) -> str:
                row_pressure = np.broadcast_to(pressure, len(self.readings.rows))[row]
                return template.format(
                    state=f"{materials.fluid} at {self.readings.format_value(name, row)} and {row_pressure:g} Pa",
                    stream_temperature=self.readings.format_value(stream_input, row),
                )

            self.require(condition, [name, stream_input, "pressure"], cause)

        for name, state in states.items():
            has_state = np.isfinite(state.density)
            if not has_state.all():
                boiling = boils(materials.fluid, temperatures[name], pressure)
                require_state(~boiling, name, "{state} would boil, " + _NOT_SINGLE_PHASE)
                require_state(has_state, name, "CoolProp has no state of {state}. Is it frozen, or is the unit wrong?")
        for name, state in states.items():
            require_state(
                ~changes_phase(states[stream_input], state),
                name,
                "{state} is in another phase than in the stream, at {stream_temperature}: it would boil or condense, "
                + _NOT_SINGLE_PHASE,
            )
