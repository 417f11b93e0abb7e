"""The reduce stage: apply a method to the readings, propagate every uncertainty, and check the results."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from colburn.base.arrays import Array, Index, Mask
from colburn.base.findings import Finding
from colburn.base.progress import announce
from colburn.campaign.properties import Properties
from colburn.ingest.readings import Readings
from colburn.ingest.rows import Rows
from colburn.physics.convection import NATURAL, Convection
from colburn.physics.materials import FLUID_UNCERTAINTIES, Materials
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM, TransferMode
from colburn.reduce import factors, property_columns, time_averaging
from colburn.reduce.assumptions import Assumption, BiasEstimate, estimate_biases
from colburn.reduce.bias_estimates import CONSTANT_PROPERTIES, assumptions_for_shape
from colburn.reduce.calculation import Calculation, Preparation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method
from colburn.reduce.plausibility import flag_implausible
from colburn.reduce.scan_means import run_means_of_scan
from colburn.reduce.scans import FittedProfile, Scan, make_scan
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain

# The steps whose uncertainty is propagated in every method.
_STANDARD_RESULTS = (
    *("Re", "Gr", "Ra", "Pr", "Sc", "Nu", "Sh", "Cf", "h", "h_m"),
    *("characteristic_length", "property_temperature", "pressure"),
)
_PROPERTY_ASSUMPTIONS = (CONSTANT_PROPERTIES, property_columns.ONE_VALUE_FOR_EACH_RUN)
# Results outside these limits count as zero or as infinite.
_SMALLEST_RESULT = 1e-100
_LARGEST_RESULT = 1e100


@dataclass(frozen=True, eq=False, kw_only=True)
class Reduced:
    """The output of the reduce stage. A result that is the same in all runs may be a scalar."""

    mode: TransferMode
    runs: dict[str, Uncertain]  # the results of each run, by name
    points: dict[str, Uncertain]  # the results at each point of a scan; empty if there is no scan
    scan: Scan | None
    fitted_profile: FittedProfile | None
    names: list[str]  # the name of each run
    sheets: Index  # the sheet of each run
    valid: Mask  # the runs that have results
    included: Mask  # the valid runs that are not excluded
    flow_setting: Array | None  # U L_c p for each run: like Re it follows the flow setting, but not the temperature
    calculation: Calculation
    readings: Readings
    method: Method
    remarks: list[str]  # sentences for the report about how the logs or scans were prepared
    bias_estimates: list[BiasEstimate]
    findings: list[Finding]

    @property
    def result_name(self) -> str:
        """The name of the main result: the coefficient h or h_m if there is one."""
        return _main_result_name(self.runs, self.mode, self.method)

    @property
    def has_coefficient(self) -> bool:
        """Whether h, h_m, Nu, Sh or Cf of a single surface is known, so that the analogy can be applied."""
        return self.result_name in (self.mode.coefficient, self.mode.number)

    @property
    def convection(self) -> Convection:
        return self.calculation.rig.shape.convection

    @property
    def abscissa(self) -> str:
        """The independent variable of the correlation, Re or Ra. The runs may lack the inputs for it."""
        return self.convection.abscissa

    @property
    def missing_groups(self) -> tuple[str, str]:
        """The statement of what is missing in runs that have no Nu or no Re, and its remedy."""
        if not self.has_coefficient and self.method.without_coefficient:
            return self.method.without_coefficient
        if self.convection is NATURAL:
            return "Ra needs a length.", "Give the shape's dimensions under [inputs]."
        remedy = "Give them under [inputs]."
        if "speed" not in self.calculation:
            remedy = f"{remedy} {self.natural_convection_hint}".rstrip()
        return "Re needs a velocity and a length.", remedy

    @property
    def natural_convection_hint(self) -> str:
        """The remedy for runs that have no velocity, or "" if they cannot be natural convection."""
        shape = self.calculation.rig.shape
        if not (self.method.allows_natural_convection and shape.is_body):
            return ""
        if "natural" in shape.variants:
            return 'If the fluid is still, set  convection = "natural".'
        return 'If the fluid is still, set  convection = "natural"  and  orientation = "horizontal"  or "vertical".'

    @property
    def reynolds_range(self) -> tuple[float, float] | None:
        """The range of Re or Ra over the included runs in which the fluid moves, or None if there are none."""
        if self.abscissa not in self.runs:
            return None
        reynolds = self.values(self.abscissa)[self.included]
        if not np.any(reynolds > 0):
            return None
        return reynolds[reynolds > 0].min(), reynolds.max()

    def values(self, name: str) -> Array:
        """Return a result as an array with one value for each run."""
        return np.broadcast_to(self.runs[name].value, len(self.names))

    def run_means(self, values: Array) -> Array:
        """Return one value for each run from one for each row: the area mean of a scan, or else the value itself."""
        if self.scan:
            values = self.scan.mean(values)
        return np.broadcast_to(values, len(self.names))

    def names_of(self, runs: Mask) -> list[str]:
        """Return the names of the selected runs."""
        return [self.names[run] for run in np.flatnonzero(runs).tolist()]


def reduce(readings: Readings, method: Method, rig: Rig, properties: Properties) -> Reduced:
    """Compute and check the results of every run. Raise InputError, listing all the problems, if a run is refused."""
    announce("reducing the runs")
    rows = readings.rows
    coordinates = [name for name in readings.method_inputs if name in ("angle", "radius")]
    rig = replace(rig, shape=rig.shape.with_variants(*coordinates))
    with np.errstate(all="ignore"):
        prepared = _prepare(readings, method, rig, properties.materials)
        work, row_results = _compute(prepared, method, properties)
        mode = _transfer_mode(work)
        scan = None
        if rows.is_scan:
            scan = make_scan(work, rows, prepared.in_mean, has_local_coefficients=not method.fitted_profile)
        runs, scan_assumptions = _run_results(row_results, scan, rows, rig, mode, method)
        checks = Checks(
            rows=work,
            runs=runs,
            mode=mode,
            result_name=_main_result_name(runs, mode, method),
            scan=scan,
            readings=readings,
            compute=method.compute,
        )
        method.check(checks)
        _require_finite_properties(checks)
        _require_finite_results(checks)
        readings.raise_problems()
        flag_implausible(checks)
        factors.flag_ambiguous_factors(checks)
        property_columns.flag_unusual_values(checks)
        assumptions = [
            *method.assumptions,
            *assumptions_for_shape(rig.shape),
            *_PROPERTY_ASSUMPTIONS,
            *scan_assumptions,
        ]
        bias_estimates = estimate_biases(assumptions, checks)
        flow_setting = _flow_setting(checks)
        fitted_profile = None
        if scan and method.fitted_profile:
            fitted_profile = method.fitted_profile(work, scan)
    points = {}
    if scan:
        points = row_results | {"position": prepared.inputs[scan.coordinate]}
    bias_findings = [estimate.finding for estimate in bias_estimates if estimate.finding]
    return Reduced(
        mode=mode,
        runs=runs,
        points=points,
        scan=scan,
        fitted_profile=fitted_profile,
        names=rows.names,
        sheets=rows.sheet_of(rows.first_row),
        valid=checks.valid,
        included=checks.included,
        flow_setting=flow_setting,
        calculation=work,
        readings=readings,
        method=method,
        remarks=prepared.remarks,
        bias_estimates=bias_estimates,
        findings=prepared.findings + checks.findings + bias_findings,
    )


def _prepare(readings: Readings, method: Method, rig: Rig, materials: Materials) -> Preparation:
    """Collect the inputs of the calculation, and turn whole logs or scans into values for it."""
    inputs = {name: readings.inputs[name].quantity for name in readings.method_inputs} | readings.standard_temperatures
    for name in rig.factors:
        if name not in rig.built_in_factors:
            factors.require_dimensionless(readings.inputs[name])
            inputs[factors.factor_key(name)] = readings.inputs[name].quantity
    materials = materials.with_run_values({name: quantity.value for name, quantity in inputs.items()})
    all_rows = np.ones(len(readings.rows), dtype=bool)
    prepared = Preparation(inputs=inputs, rig=rig, materials=materials, readings=readings, in_mean=all_rows)
    if method.driving_force and readings.logs and ("duration" in inputs or "mass" in inputs):
        time_averaging.average_logs(prepared, method.driving_force)
    if method.prepare:
        method.prepare(prepared)
    return prepared


def _compute(prepared: Preparation, method: Method, properties: Properties) -> tuple[Calculation, dict[str, Uncertain]]:
    """Return the calculation at the measured values, and each row's results with their uncertainty."""
    nominal: Calculation | None = None

    def model(values: Values) -> Values:
        nonlocal nominal
        work = Calculation(inputs=values, rig=prepared.rig, materials=replace(properties.materials, errors=values))
        method.compute(work)
        factors.compute_factors(work, work.rig.factors)
        if nominal is None:  # the first call has the measured values, and later calls have perturbed ones
            nominal = work
        names = (*_STANDARD_RESULTS, *sorted(work.tracked), *properties.materials.columns.values())
        return {name: work[name] for name in names if name in work}

    property_errors = properties.errors()
    for fluid in prepared.rig.stream_fluids.values():
        property_errors |= properties.for_substance(fluid=fluid).errors()
    row_results = propagate(model, prepared.inputs | property_errors)
    assert nominal is not None
    nominal.steps = {step.name: step for step in prepared.steps} | nominal.steps
    return nominal, row_results


def _transfer_mode(work: Calculation) -> TransferMode:
    """Return what was measured: mass transfer, heat transfer, or only friction."""
    if "h_m" in work or "Sh" in work:
        return MASS
    if "Cf" in work and "Nu" not in work and "h" not in work:
        return MOMENTUM
    return HEAT


def _run_results(
    row_results: dict[str, Uncertain],
    scan: Scan | None,
    rows: Rows,
    rig: Rig,
    mode: TransferMode,
    method: Method,
) -> tuple[dict[str, Uncertain], list[Assumption]]:
    """Return the results of each run, and the assumptions made in averaging a scan."""
    if not scan:
        return row_results, []
    if not scan.has_local_coefficients:
        return {name: scan.uncertain_mean(quantity) for name, quantity in row_results.items()}, []
    runs, assumption = run_means_of_scan(row_results, scan, rows.rows_by_run, rig, mode, method.mean_weight)
    return runs, [assumption]


def _main_result_name(results: Collection[str], mode: TransferMode, method: Method) -> str:
    names = [mode.coefficient, mode.number, *(quantity.name for quantity in method.results)]
    return next(name for name in names if name in results)


def _flow_setting(checks: Checks) -> Array | None:
    """Return U L_c p for each run, or None if there is no Re."""
    work = checks.rows
    if "speed" not in work or "Re" not in work:
        return None
    return checks.run_means(work["speed"] * work["characteristic_length"] * work["pressure"])


def _require_finite_properties(checks: Checks) -> None:
    """Refuse the rows for which CoolProp gives no value of a fluid property."""
    work = checks.rows
    temperature_inputs = checks.inputs_in("K")
    for name in FLUID_UNCERTAINTIES:
        if name in work.steps:
            cause = (
                f"CoolProp gives no {name.replace('_', ' ')} of {work.materials.fluid} at this temperature and "
                "pressure. Check them, or give the property under [properties]."
            )
            checks.require(np.isfinite(work[name]), temperature_inputs, cause)


def _require_finite_results(checks: Checks) -> None:
    """Refuse any run that passed the other checks but has a result that is not finite and positive.

    Re and Ra may be 0.
    """
    rows, mode = checks.readings.rows, checks.mode
    for name, quantity in checks.runs.items():
        if name == checks.rows.rig.shape.convection.abscissa:
            is_large_enough = quantity.value >= 0
        elif name in (checks.result_name, mode.number, mode.prandtl_or_schmidt):
            is_large_enough = quantity.value > _SMALLEST_RESULT
        else:
            continue
        is_usable = is_large_enough & (quantity.value + quantity.u < _LARGEST_RESULT)
        failing = np.zeros(len(rows), dtype=bool)
        failing[rows.first_row] = ~is_usable & checks.valid
        checks.require(~failing, [], f"the readings give no finite, positive {name}, or no finite uncertainty for it.")
