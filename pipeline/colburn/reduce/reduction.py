"""The reduce stage: run a method on the readings, with every error carried along, and check what comes out."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.errors import InputError
from colburn.base.findings import Finding
from colburn.base.progress import announce
from colburn.campaign.properties import Properties
from colburn.ingest.readings import Readings
from colburn.physics.materials import FLUID_UNCERTAINTIES, Materials
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce import factors, time_averaging
from colburn.reduce.assumptions import BiasEstimate, estimate_biases
from colburn.reduce.bias_estimates import CONSTANT_PROPERTIES, of_shape
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method
from colburn.reduce.plausibility import flag_implausible
from colburn.reduce.scan_means import scan_means
from colburn.reduce.scans import Scan, make_scan
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

_RESULTS: tuple[str, ...] = ("Re", "Gr", "Ra", "Pr", "Sc", "Nu", "Sh", "Cf", "h", "h_m")
_RESULTS += ("characteristic_length", "property_temperature", "pressure")


@dataclass(frozen=True, eq=False, kw_only=True)
class Reduced:
    """``runs`` and, for a scan, ``points`` hold the results by name; what is the same in all may be a scalar.

    ``sound`` runs have results, and ``included`` ones are also not excluded. ``speed`` stands for the flow
    setting of each run, free of the changes that temperature alone makes to Re.
    """

    mode: TransferMode
    runs: dict[str, Uncertain]
    points: dict[str, Uncertain]
    scan: Scan | None
    names: list[str]
    sheets: Index  # the sheet of each run
    valid: Mask
    included: Mask
    speed: Array | None
    calculation: Calculation
    readings: Readings
    method: Method
    remarks: list[str]
    bias_estimates: list[BiasEstimate]
    findings: list[Finding]

    @property
    def measured(self) -> str:
        """The name of the result that matters most: the coefficient if there is one."""
        return _measured(self.runs, self.mode, self.method)

    @property
    def has_coefficient(self) -> bool:
        """Whether one surface's transfer is known, as a coefficient or a number, and so can be carried over."""
        return self.measured in (self.mode.coefficient, self.mode.number)

    @property
    def abscissa(self) -> str:
        """What a correlation is a power of."""
        return "Ra" if "Ra" in self.runs else "Re"

    @property
    def why_no_groups(self) -> str:
        """What is lacking, where the runs have no Nu or no Re."""
        if not self.has_coefficient:
            return "that of one side needs tested under [exchanger], and the shape of its passage."
        if self.calculation.rig.shape.buoyant:
            return "Ra needs a length. Give the shape's dimensions under [inputs]."
        return (
            "Re needs a speed and a length. Give them under "
            f"[inputs].{'' if 'speed' in self.calculation else self.if_still}"
        )

    @property
    def if_still(self) -> str:
        """A pointer for runs that have no speed."""
        can_be = self.method.natural and self.calculation.rig.shape.is_body
        return ' If the fluid is still, set  convection = "natural".' if can_be else ""

    @property
    def reynolds_range(self) -> tuple[float, float] | None:
        """Of Re or Ra, over the included runs in which the fluid moves."""
        reynolds = self.values(self.abscissa)[self.included] if self.abscissa in self.runs else np.zeros(0)
        return (reynolds[reynolds > 0].min(), reynolds.max()) if np.any(reynolds > 0) else None

    def values(self, name: str) -> Array:
        """A result for every run."""
        return np.broadcast_to(self.runs[name].value, len(self.names))

    def of_runs(self, values: Array) -> Array:
        """From a value for each row to one for each run."""
        return np.broadcast_to(self.scan.mean(values) if self.scan else values, len(self.names))

    def named(self, runs: Mask) -> list[str]:
        return [self.names[run] for run in np.flatnonzero(runs).tolist()]


def reduce(readings: Readings, method: Method, rig: Rig, properties: Properties) -> Reduced:
    announce("reducing the runs")
    rows = readings.rows
    rig = replace(
        rig, shape=rig.shape.with_variants(*(name for name in readings.chosen if name in ("angle", "radius")))
    )
    with np.errstate(all="ignore"):
        prepared = _prepare(readings, method, rig, properties.materials)
        work, points = _compute(prepared, method, properties)
        side = _side(work)
        runs, assumptions = points, [*method.assumptions, *of_shape(rig.shape), CONSTANT_PROPERTIES]
        scan = make_scan(work, rows, prepared.counted, local=method.local) if rows.scanned else None
        if scan and not scan.local:
            runs = {name: scan.mean_of(quantity) for name, quantity in points.items()}
        elif scan:
            means = scan_means(points, scan, rows.members, rig, side, method.mean_weight)
            runs, assumptions = means.runs, [*assumptions, means.assumption]
        checks = Checks(
            rows=work,
            runs=runs,
            mode=side,
            measured=_measured(runs, side, method),
            scan=scan,
            readings=readings,
            compute=method.compute,
        )
        method.check(checks)
        _require_results(checks, side)
        if rows.problems:
            raise InputError(rows.problems)
        flag_implausible(checks)
        prices = estimate_biases(assumptions, checks)
        speed = (
            checks.mean(work["speed"] * work["characteristic_length"] * work["pressure"])
            if "speed" in work and "Re" in work
            else None
        )
    sound = np.bincount(rows.run_of_row, rows.unusable) == 0
    return Reduced(
        mode=side,
        runs=runs,
        points=points | {"position": prepared.inputs[scan.coordinate]} if scan else {},
        scan=scan,
        names=rows.names,
        sheets=rows.table_of(rows.first_row),
        valid=sound,
        included=sound & ~rows.excluded,
        speed=speed,
        calculation=work,
        readings=readings,
        method=method,
        remarks=prepared.remarks,
        bias_estimates=prices,
        findings=prepared.findings + checks.findings + [price.finding for price in prices if price.finding],
    )


def _side(work: Calculation) -> TransferMode:
    if "Cf" in work and not ("Nu" in work or "Sh" in work or "h" in work or "h_m" in work):
        return MOMENTUM
    return MASS if "h_m" in work or "Sh" in work else HEAT


def _measured(runs: Collection[str], side: TransferMode, method: Method) -> str:
    return next(name for name in (side.coefficient, side.number, *method.results) if name in runs)


def _prepare(readings: Readings, method: Method, rig: Rig, materials: Materials) -> Preparation:
    chosen = {name: readings.inputs[name].quantity for name in readings.chosen} | readings.standard
    for name in (name for name in rig.factors if name not in rig.built_in):
        factors.require_usable(readings, name)
        chosen[factors.key(name)] = readings.inputs[name].quantity
    counted = np.ones(len(readings.rows), dtype=bool)
    prepared = Preparation(inputs=chosen, rig=rig, materials=materials, readings=readings, counted=counted)
    if method.driving_force and readings.logs and ("duration" in chosen or "mass" in chosen):
        time_averaging.average(prepared, method.driving_force)
    if method.prepare:
        method.prepare(prepared)
    return prepared


def _compute(prepared: Preparation, method: Method, properties: Properties) -> tuple[Calculation, dict[str, Uncertain]]:
    """The steps at the values as read, and each row's results with their errors."""
    nominal: list[Calculation] = []

    def model(values: Values) -> Values:
        work = Calculation(inputs=values, rig=prepared.rig, materials=replace(properties.materials, errors=values))
        method.compute(work)
        factors.note_factors(work, work.rig.factors)
        if not nominal:
            nominal.append(work)
        return {name: work[name] for name in (*_RESULTS, *sorted(work.tracked)) if name in work}

    errors = properties.errors()
    for fluid in prepared.rig.streams.values():
        errors |= properties.swapped(fluid=fluid).errors()
    points = propagate(model, prepared.inputs | errors)
    nominal[0].steps = {step.name: step for step in prepared.steps} | nominal[0].steps
    return nominal[0], points


def _require_results(checks: Checks, side: TransferMode) -> None:
    """The last net: no run goes on with a result that is not a finite, positive number."""
    work, rows = checks.rows, checks.readings.rows
    temperatures = [name for name in checks.readings.chosen if name.endswith("_temperature")]
    for name in (name for name in FLUID_UNCERTAINTIES if name in work):
        cause = (
            f"CoolProp gives no {name.replace('_', ' ')} of {work.materials.fluid} at this temperature and pressure. "
            "Check them, or give it under [properties]."
        )
        checks.require(np.isfinite(work[name]), temperatures, cause)
    for name, quantity in checks.runs.items():
        if name in (checks.measured, side.number, side.prandtl_or_schmidt, "Re", "Ra"):
            good = (quantity.value >= 0 if name in ("Re", "Ra") else quantity.value > 1e-100) & (
                quantity.value + quantity.u < 1e100
            )
            failing = np.zeros(len(rows), dtype=bool)
            failing[rows.first_row] = ~good & (np.bincount(rows.run_of_row, rows.unusable) == 0)
            checks.require(
                ~failing, [], f"the readings give no finite, positive {name}, or no finite uncertainty for it."
            )
