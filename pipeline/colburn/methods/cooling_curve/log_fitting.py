"""From the log of each run to its decay rate: choosing the samples, fitting them, and propagating the errors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from colburn.base.arrays import Array, Index
from colburn.base.findings import Finding
from colburn.base.wording import join_words
from colburn.ingest.log_files import refuse_run
from colburn.methods.cooling_curve import decay, solid_body
from colburn.methods.cooling_curve.decay import MIN_SAMPLES, DecayFit, TemperatureHistory
from colburn.physics.constants import ConstantName
from colburn.reduce.calculation import Preparation, Step
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Source, Uncertain

_ONE_TERM_FOURIER_NUMBER = 0.3  # after which only the first term of the series solution is left
_MIN_TIME_CONSTANTS = 1e-3  # that a log must last, to count as a decay
_SIGNIFICANCE = 3  # standard uncertainties, by which a rate must differ from 0 or from another rate
_RATE_VARIATION_LIMIT = 0.10  # between the thirds of a log, as a fraction of the overall rate
_LACK_OF_FIT_LIMIT = 0.05  # as a fraction of the initial temperature difference


@dataclass(frozen=True)
class _FittedLog:
    samples: Index  # those that were fitted, counted from the start of the run's window
    fit: DecayFit


def fit_logs(preparation: Preparation) -> None:
    """Replace the logged inputs by each run's decay rate, and by their means over the fitted samples."""
    rows, logged = preparation.readings.rows, preparation.inputs
    # The random error of the body's sensor is estimated from the residuals, so the stated one is not used.
    logged["body_temperature"] = logged["body_temperature"].without_sources(lambda source: source.kind == "random")
    fitted_logs = _fit_each_log(preparation)
    fits = {run: log.fit for run, log in fitted_logs.items()}

    def over_fitted_samples(statistic: Callable[[Array], Array], quantity: Uncertain) -> Uncertain:
        return quantity.map_linear(lambda values: _statistic_by_run(statistic, values, fitted_logs, len(rows)))

    noise = _array_by_run({run: fit.rate_uncertainty for run, fit in fits.items()}, len(rows))
    lag_bias = _array_by_run({run: decay.sensor_lag_bias(fit) for run, fit in fits.items()}, len(rows))
    means = {name: over_fitted_samples(np.mean, quantity) for name, quantity in logged.items()}
    decay_rate = _propagate_to_rate(preparation, fitted_logs).with_errors(
        {Source("noise in the log", "random", "run", u=noise, unit="1/s"): noise}
    )
    preparation.inputs = means | {
        "decay_rate": decay_rate,
        "initial_temperature": over_fitted_samples(lambda values: values[0], logged["body_temperature"]),
        "sensor_lag_bias": Uncertain(lag_bias),
    }
    # An excluded run needs no warning, and a lagging sensor has its own.
    to_check = {
        rows.names[run]: fit for run, fit in fits.items() if run not in rows.exclusion_reasons and not lag_bias[run]
    }
    preparation.findings += _lack_of_fit_findings(to_check)
    _describe_fits(preparation, fitted_logs)


def _is_logged(values: Array) -> bool:
    """Return whether an input has one row for each sample, and one column for each run."""
    return np.ndim(values) == 2


def _first_sample(values: Array) -> Array:
    if _is_logged(values):
        return values[0]
    return values


def _array_by_run(values: Mapping[int, Array], run_count: int) -> Array:
    """Return one value for each run, with NaN for the runs that have none."""
    return np.array([values.get(run, np.nan) for run in range(run_count)])


def _statistic_by_run(
    statistic: Callable[[Array], Array], values: Array, fitted_logs: Mapping[int, _FittedLog], run_count: int
) -> Array:
    """Apply a statistic to the fitted samples of each run. An input that is not logged is returned unchanged."""
    if not _is_logged(values):
        return values
    results = {run: statistic(values[log.samples, run]) for run, log in fitted_logs.items()}
    return _array_by_run(results, run_count)


def _history_of_run(
    time: Array, values: Values, run: int, run_count: int, radiation_factor: Array
) -> TemperatureHistory:
    """Return the temperatures of one run, from inputs that hold the logs of all runs or one number for each."""

    def series(name: str) -> Array:
        if _is_logged(values[name]):
            return values[name][: len(time), run]
        return np.full(len(time), np.broadcast_to(values[name], run_count)[run])

    surroundings = "fluid_temperature"
    if "surroundings_temperature" in values:
        surroundings = "surroundings_temperature"
    return TemperatureHistory(
        time=time,
        body=series("body_temperature"),
        fluid=series("fluid_temperature"),
        surroundings=series(surroundings),
        radiation_factor=np.broadcast_to(radiation_factor, run_count)[run],
    )


def _fit_history(history: TemperatureHistory, measured: Index, settling_time: float) -> _FittedLog | None:
    """Fit the measured samples from ``settling_time`` after the start of the decay. Return None if there is none."""
    history = history[measured]
    excess = history.body - history.fluid
    sample_count = len(excess)
    if sample_count < MIN_SAMPLES or not np.ptp(excess) > 0:
        return None
    start, rate_guess = decay.find_start(history.time, excess)
    settled = int(np.searchsorted(history.time, history.time[start] + settling_time))
    latest_start = min((start + sample_count) // 2, sample_count - MIN_SAMPLES)  # keeps at least half of the decay
    samples = slice(max(start, min(settled, latest_start)), None)
    fit = decay.fit_decay(history[samples], rate_guess)
    decays = fit.rate * np.ptp(fit.history.time) > _MIN_TIME_CONSTANTS
    # A lack of fit inflates the uncertainty of the rate. Such a run is kept, and gets a warning.
    if decays and (fit.rate > _SIGNIFICANCE * fit.rate_uncertainty or decay.lack_of_fit(fit)):
        return _FittedLog(measured[samples], fit)
    return None


def _fit_each_log(preparation: Preparation) -> dict[int, _FittedLog]:
    """Fit the log of each valid run, and refuse the runs that do not decay."""
    rows = preparation.readings.rows
    values = {name: quantity.value for name, quantity in preparation.inputs.items()}
    work = preparation.calculation({name: _first_sample(value) for name, value in values.items()})
    radiation_factor = solid_body.radiation_factor(work)
    settling_time = _ONE_TERM_FOURIER_NUMBER * solid_body.diffusion_time(work)
    fitted_logs = {}
    for run, log in preparation.readings.logs.items():
        if rows.unusable[run]:
            continue
        history = _history_of_run(log.time[log.window], values, run, len(rows), radiation_factor)
        measured = log.measured_blocks(preparation.readings.inputs["body_temperature"].logged_sources)
        fitted_log = _fit_history(history, measured, np.broadcast_to(settling_time, len(rows))[run])
        if fitted_log:
            fitted_logs[run] = fitted_log
            continue
        cause = (
            f"the body does not approach the fluid temperature over {MIN_SAMPLES} or more samples. Check "
            "fluid_temperature and the channel. If the log contains a reheating or a second curve, set window "
            "under [log]."
        )
        refuse_run(rows, run, log, cause)
    return fitted_logs


def _propagate_to_rate(preparation: Preparation, fitted_logs: Mapping[int, _FittedLog]) -> Uncertain:
    """Return the decay rate of each run with the errors of the inputs, by repeating the fit for each error."""
    run_count = len(preparation.readings.rows)
    nominal_rates = _array_by_run({run: log.fit.rate for run, log in fitted_logs.items()}, run_count)
    # Besides the temperatures, the rate depends only on the body's size and properties, and only through radiation.
    body_inputs = []
    if "emissivity" in preparation.inputs:
        specs = (*preparation.rig.shape.dimensions, *solid_body.PROPERTIES)
        body_inputs = [spec.name for spec in specs if spec.name in preparation.inputs]
    # Monte Carlo calls refit after _describe_fits has narrowed each window to the fitted samples.
    times = {run: log.time[log.window] for run, log in preparation.readings.logs.items()}

    def refit(values: Values) -> Values:
        work = preparation.calculation({name: _first_sample(values[name]) for name in body_inputs})
        radiation_factor = solid_body.radiation_factor(work, nominal_rates)
        rates = {}
        for run, log in fitted_logs.items():
            history = _history_of_run(times[run], values, run, run_count, radiation_factor)
            rates[run] = decay.fit_decay(history[log.samples], log.fit.rate, log.fit.fitted).rate
        return {"rate": _array_by_run(rates, run_count)}

    return propagate(refit, preparation.inputs)["rate"]


def _describe_fits(preparation: Preparation, fitted_logs: Mapping[int, _FittedLog]) -> None:
    """Add the fitted curves, the steps and the remark that show the fits in the report."""
    for run, fitted_log in fitted_logs.items():
        log = preparation.readings.logs[run]
        first, last = (log.window.start + fitted_log.samples[[0, -1]]).tolist()
        log.window = slice(first, last + 1)
        if "body_temperature" in log.traces:  # a formula has no trace of its own
            log.traces["body_temperature"].fitted = np.interp(
                log.time[log.window], fitted_log.fit.history.time, fitted_log.fit.fitted
            )
    equation = 'b "from" {d T}/{d t} = −b (T − T_∞)'
    constants: tuple[ConstantName, ...] = ()
    if "emissivity" in preparation.inputs:
        equation = 'b "from" {d T}/{d t} = −b [h (T − T_∞) + ε σ (T^4 − T_{sur}^4)]/(h + h_r)'
        constants = ("stefan_boltzmann",)
    preparation.steps += [
        Step("decay_rate", equation, "1/s", preparation.inputs["decay_rate"].value, constants=constants),
        Step("mean_body_temperature", "T_s", "K", preparation.inputs["body_temperature"].value, is_symbol_only=True),
    ]
    preparation.remarks.append(
        "The energy balance is integrated and fitted to the measured temperature, from the end of any initial plateau. "
        "Properties are based on the mean temperature of the body over the fitted part."
    )


def _differing_rates_by_thirds(fit: DecayFit) -> list[float]:
    """Return the rate in each third of the log over the overall rate, or an empty list if the three agree."""
    thirds = decay.fit_thirds(fit)
    # Each third has its own mean temperature, and so its own radiation. Refer them all to that of the whole log.
    rates = [third.rate + fit.history.radiative_rate - third.history.radiative_rate for third in thirds]
    for i, j in combinations(range(len(thirds)), 2):
        difference = abs(rates[i] - rates[j])
        if not difference > _RATE_VARIATION_LIMIT * fit.rate:
            continue
        if difference > _SIGNIFICANCE * np.hypot(thirds[i].rate_uncertainty, thirds[j].rate_uncertainty):
            return [rate / fit.rate for rate in rates]
    return []


def _describe_lack_of_fit(fit: DecayFit) -> str:
    """Return a phrase that says how a log deviates from the fit, or "" if it does not.

    The residuals are tested as well as the thirds, because a sudden jump would only make a third's rate uncertain.
    """
    if relative_rates := _differing_rates_by_thirds(fit):
        listed = join_words([f"{rate:.2f}" for rate in relative_rates])
        return f"h in the three thirds of the log is {listed} times its overall value"
    deviation = decay.lack_of_fit(fit)
    if deviation > _LACK_OF_FIT_LIMIT:
        return f"the log deviates from the fit by {deviation * 100:.0f} % of the initial temperature difference"
    return ""


def _lack_of_fit_findings(fits: Mapping[str, DecayFit]) -> list[Finding]:
    """Return one warning for all the runs that a constant h does not fit, with the first of them as its example."""
    descriptions = {name: _describe_lack_of_fit(fit) for name, fit in fits.items()}
    runs = [name for name, description in descriptions.items() if description]
    if not runs:
        return []
    statement = f"A constant h does not fit the curve: in run {runs[0]}, {descriptions[runs[0]]}."
    remedy = "Check the fluid temperature and that nothing was disturbed, or set window under [log]."
    return [Finding("not-exponential", "warning", statement, remedy, runs=runs)]
