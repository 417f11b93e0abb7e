"""A body that cools or warms in a stream."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from colburn.base.arrays import Array
from colburn.base.findings import Finding
from colburn.ingest.requirements import Input, Requirement, optional, require
from colburn.methods.cooling_curve import decay, log_fitting
from colburn.methods.cooling_curve.decay import biot_from_eigenvalue
from colburn.physics import radiation
from colburn.physics.constants import STEFAN_BOLTZMANN
from colburn.reduce import bias_estimates, flow, geometry, inputs
from colburn.reduce.assumptions import NOT_ESTIMATED, Assumption, WarningThreshold
from colburn.reduce.calculation import Calculation, Preparation, Rig, Step
from colburn.reduce.checks import Checks
from colburn.reduce.inputs import dimension
from colburn.reduce.method import Method
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Source, Uncertain

BODY_TEMPERATURE = inputs.temperature(
    "body_temperature", symbol="T", help="Of the body: a channel of each run's log.", series=True
)
BODY_MASS = replace(inputs.mass("body_mass", symbol="m", help="Of the body.", aliases=("m", "mass")), constant=True)
BODY_DENSITY = Input(
    name="body_density", unit="kg/m³", symbol="ρ_b", help="Of the body.", high=3e4, usual_unit="kg/m^3", constant=True
)
BODY_VOLUME = dimension(
    "body_volume", symbol="V", help="Of the body. Replaces the computed one.", unit="m³", usual_unit="cm^3"
)
BODY_SPECIFIC_HEAT = Input(
    name="body_specific_heat", unit="J/(kg K)", symbol="c", help="Of the body.", low=20.0, high=2e4, constant=True
)
BODY_CONDUCTIVITY = Input(
    name="body_conductivity",
    unit="W/(m K)",
    symbol="k_b",
    help="Of the body. Conduction inside it is then allowed for.",
    constant=True,
    exact=True,
)
_OF_THE_BODY = (BODY_MASS, BODY_DENSITY, BODY_VOLUME, BODY_SPECIFIC_HEAT, BODY_CONDUCTIVITY, inputs.EMISSIVITY)
_STEEL = 15.0  # W/(m K), about the least of any metal
_HIGHER_MODES = 0.3  # the Fourier number by which all but the first have died away


def needs(rig: Rig) -> list[Requirement]:
    sizes = [*([rig.shape.volume.inputs] if rig.shape.volume else []), (BODY_VOLUME,)]
    return [
        *geometry.surface(rig.shape),
        require(BODY_TEMPERATURE),
        require(inputs.FLUID_TEMPERATURE),
        require((BODY_MASS, BODY_DENSITY), BODY_MASS, *((BODY_DENSITY, *size) for size in sizes)),
        require(BODY_SPECIFIC_HEAT),
        *flow.flow_requirements(rig),
        optional(inputs.PRESSURE),
        optional(BODY_VOLUME),
        optional(BODY_CONDUCTIVITY),
        inputs.RADIATION,
    ]


def _body(work: Calculation) -> Array:
    """Note the body's area, volume and mass, and return its heat capacity for each unit of area."""
    area = geometry.area(work)
    if "body_volume" not in work and "body_mass" in work and "body_density" in work:
        work.step("body_volume", "V = {m}/{ρ_b}", work["body_mass"] / work["body_density"], "m³")
    geometry.note_size(work, "body_volume", "V", work.rig.shape.volume, "m³")
    if "body_mass" not in work:
        work.step("body_mass", "m = ρ_b V", work["body_density"] * work["body_volume"], "kg")
    return work["body_mass"] * work["body_specific_heat"] / area


def _diffusion_time(work: Calculation) -> Array:
    """R²/α, with R a radius or a slab's half thickness; 0 if the body must be taken as lumped."""
    capacity, dimensions = _body(work), work.rig.shape.inner_dimensions
    if not (dimensions and "body_conductivity" in work and "body_volume" in work):
        return 0.0
    return dimensions**2 * work["body_volume"] / work["area"] * capacity / work["body_conductivity"]


def _inner_factor(work: Calculation, rate: Array) -> Array:
    """The true h over that of a lumped body which decays as fast."""
    time, dimensions = _diffusion_time(work), work.rig.shape.inner_dimensions
    if not (dimensions and np.any(time)):
        return 1.0
    eigenvalue = work.step("eigenvalue", "ζ = (b R^2/α)^{1/2}", np.sqrt(rate * time))
    factor = dimensions * biot_from_eigenvalue(eigenvalue, dimensions) / eigenvalue**2
    equation = {1: "{tan ζ}/{ζ}", 2: "{2 J_1(ζ)}/{ζ J_0(ζ)}", 3: "{3 (1 − ζ cot ζ)}/{ζ^2}"}[dimensions]
    return work.step("inner_factor", f"F = {equation}", factor)


def _radiation(work: Calculation, rate: Array | None = None) -> Array:
    """εσA/(F m c), the factor on T⁴ - Tsur⁴ in dT/dt."""
    if "emissivity" not in work:
        return 0.0
    factor = 1.0 if rate is None else np.nan_to_num(_inner_factor(work, rate), nan=1.0)
    return work["emissivity"] * STEFAN_BOLTZMANN / (factor * _body(work))


def _at_start(series: Array) -> Array:
    return series[0] if np.ndim(series) == 2 else series


def prepare(logs: Preparation) -> None:
    """Replace the logs by each run's decay rate, and by their means over the part that was fitted."""
    rows, series = logs.readings.rows, logs.inputs
    # The residuals show the random error of the body's sensor.
    series["body_temperature"] = series["body_temperature"].without(lambda source: source.kind == "random")
    values = {name: quantity.value for name, quantity in series.items()}
    body = logs.calculation({name: _at_start(value) for name, value in values.items()})
    fits = log_fitting.fit_curves(logs, values, _radiation(body), _HIGHER_MODES * _diffusion_time(body))

    def by_run(function: Callable[[int, log_fitting.FittedLog], Array]) -> Array:
        return np.array([function(run, fits[run]) if run in fits else np.nan for run in range(len(rows))])

    # Only these, and the temperatures, move the rate. Without radiation the temperatures alone do.
    of_the_body = [item.name for item in (*logs.rig.shape.dimensions, *_OF_THE_BODY)]
    sizes = [name for name in of_the_body if name in series and "emissivity" in series]

    def refit(x: Values) -> Values:
        radiation = _radiation(
            logs.calculation({name: _at_start(x[name]) for name in sizes}), by_run(lambda run, fit: fit.decay.rate)
        )
        return {
            "rate": by_run(
                lambda run, fit: (
                    decay.fit_decay(
                        log_fitting.curve_of(logs, x, run, radiation)[fit.part], fit.decay.rate, fit.decay.fitted
                    ).rate
                )
            )
        }

    def over_part(reduction: Callable[[Array], Array], values: Array) -> Array:
        if np.ndim(values) < 2:
            return values
        return by_run(lambda run, fit: reduction(values[fit.part, run][: len(fit.decay.fitted)]))

    noise = {Source("noise in the log", "random", "run"): by_run(lambda run, fit: fit.decay.u)}
    lag = by_run(lambda run, fit: decay.lag_bias(fit.decay))
    logs.inputs = {name: quantity.mapped(partial(over_part, np.mean)) for name, quantity in series.items()} | {
        "decay_rate": propagate(refit, series)["rate"].plus(noise),
        "first_temperature": series["body_temperature"].mapped(partial(over_part, lambda values: values[0])),
        "lag_bias": Uncertain(lag),
    }
    unexplained = {rows.names[run]: fit.decay for run, fit in fits.items() if run not in rows.reasons and not lag[run]}
    logs.findings += log_fitting.not_exponential(unexplained)
    _describe(logs, fits)


def _describe(logs: Preparation, fits: Mapping[int, log_fitting.FittedLog]) -> None:
    for run, fit in fits.items():
        log = logs.readings.logs[run]
        log.window, log.fitted = slice(log.window.start + fit.part.start, log.window.stop), fit.decay.fitted
    equation = 'b "from" {d T}/{d t} = −b (T − T_∞)'
    if "emissivity" in logs.inputs:
        equation = 'b "from" {d T}/{d t} = −b [h (T − T_∞) + ε σ (T^4 − T_{sur}^4)]/(h + h_r)'
    logs.steps += [
        Step("decay_rate", equation, "1/s", value=logs.inputs["decay_rate"].value),
        Step("mean_body_temperature", "T_s", "K", value=logs.inputs["body_temperature"].value),
    ]
    logs.remarks.append(
        "The heat balance is integrated, and fitted to the temperature itself from the end of any flat start. "
        "Properties are taken at the body's mean temperature over that part."
    )


def compute(work: Calculation) -> None:
    body, stream = work["body_temperature"], work["fluid_temperature"]
    total = work["decay_rate"] * _body(work) * _inner_factor(work, work["decay_rate"])
    equation, h = f"h = {{{'F ' * ('inner_factor' in work)}b m c}}/{{A}}", total
    if "emissivity" in work:
        walls = work.first("surroundings_temperature", "fluid_temperature")
        symbol = "T_{sur}" if "surroundings_temperature" in work else "T_∞"
        radiative = work["emissivity"] * STEFAN_BOLTZMANN * radiation.radiation_slope(body, walls)
        h = total - work.step("radiation", f"h_r = ε σ (T_s^2 + {symbol}^2) (T_s + {symbol})", radiative, "W/(m² K)")
        equation += " − h_r"
    work.step("h", equation, h, "W/(m² K)")
    work.step("initial_difference", "θ_0", work["first_temperature"] - stream, "K", track=True)
    if "body_conductivity" in work and "body_volume" in work:
        work.step(
            "Bi",
            f"Bi = {{{'(h + h_r)' if 'radiation' in work else 'h'} V}}/{{A k_b}}",
            total * work["body_volume"] / (work["area"] * work["body_conductivity"]),
        )
    flow.film(work, body, stream)
    geometry.characteristic_length(work)
    flow.stream_speed(work, stream)
    flow.heat_groups(work)


def check(checks: Checks) -> None:
    work = checks.rows
    checks.single_phase({"fluid_temperature": work["fluid_temperature"], "body_temperature": work["first_temperature"]})
    if "inner_factor" in work:
        cause = "no h could cool a body that conducts so poorly this fast. Check body_conductivity and the body's size."
        checks.require(np.isfinite(work["inner_factor"]), ["body_conductivity", "body_temperature"], cause)
    checks.require(
        work["h"] > 0,
        ["body_temperature"],
        "radiation alone would change the temperature faster than this. Check emissivity, mass and area.",
    )
    if "radiation" in work:
        checks.correction(
            "Radiation",
            work["radiation"] / (work["h"] + work["radiation"]),
            "the heat exchanged",
            "Polish the surface, or make sure of the emissivity.",
        )
    if "body_conductivity" in work and "Bi" not in work:
        checks.findings.append(
            Finding("biot", "note", "Bi could not be checked: give body_volume or body_density too.")
        )
    flow.check_blockage(checks)
    checks.signal("initial_difference", "The initial temperature difference", "start with {} times the difference")


def _unknown_conductivity(checks: Checks) -> Array | None:
    work = checks.rows
    if "body_conductivity" in work:
        return None
    return (
        _lumping(work, work["h"] * work["body_volume"] / (work["area"] * _STEEL))
        if "body_volume" in work
        else NOT_ESTIMATED
    )


def _lumping(work: Calculation, biot: Array) -> Array:
    """A body in which heat flows in d dimensions decays more slowly than a lumped one, by 1 + Bi d/(d + 2)."""
    dimensions = work.rig.shape.inner_dimensions or 3
    return 1 / (1 + biot * dimensions / (dimensions + 2)) - 1


def _known_conductivity(checks: Checks) -> Array | None:
    work = checks.rows
    if "Bi" not in work:
        return NOT_ESTIMATED if "body_conductivity" in work else None
    return 0.1 * (work["inner_factor"] - 1) if "inner_factor" in work else _lumping(work, work["Bi"])


_LUMPED = Assumption(
    name="lumped body",
    claim="No conductivity is given, so the body is taken to be at one temperature.",
    basis="If it conducts like stainless steel",
    remedy="State body_conductivity under [inputs].",
    bias=_unknown_conductivity,
)
_INNER_CONDUCTION = Assumption(
    name="lumped body",
    claim="Conduction inside the body is allowed for on a plate, cylinder or sphere, and neglected on other shapes.",
    basis="For what is neglected, or for a tenth of what is allowed for",
    remedy="Use a smaller or better-conducting body.",
    bias=_known_conductivity,
    sign_unknown=True,
    threshold=WarningThreshold(
        code="biot",
        measure=lambda checks: checks.rows.get("Bi", 0.0),
        limit=0.1,
        text="Bi is up to {}. Above 0.1 the body is far from one temperature, and h rests on conduction inside it.",
    ),
)
_SLOW_SENSOR = Assumption(
    name="slow sensor",
    claim="The sensor is taken to follow the body at once.",
    basis="By the lag that the start of the log shows",
    remedy="Bond a finer sensor into the body, or start the window under [log] later.",
    bias=lambda checks: checks.rows["lag_bias"],
)


METHOD = Method(
    name="cooling-curve",
    summary="A body cools or warms in a stream. The rate at which it approaches the stream's temperature gives h.",
    accepts_shape=lambda shape: shape.is_body,
    requirements=needs,
    compute=compute,
    check=check,
    assumptions=(
        bias_estimates.RADIATION,
        bias_estimates.SUPPORTS,
        bias_estimates.END_FACES,
        bias_estimates.BUOYANCY,
        _LUMPED,
        _INNER_CONDUCTION,
        _SLOW_SENSOR,
    ),
    prepare=prepare,
    natural=True,
)
