"""Readings whose unit needs a second input: a barometer for a gauge pressure, a temperature for a standard flow."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from colburn.base.units import UnitError, parse_unit
from colburn.campaign.keys import InputEntry
from colburn.ingest.input_reading import Reading
from colburn.ingest.requirements import Input
from colburn.ingest.rows import Rows
from colburn.physics.constants import ZERO_CELSIUS
from colburn.uncertainty.propagation import propagate_function
from colburn.uncertainty.quantity import Uncertain

BAROMETER = Input(
    name="barometer",
    unit="Pa",
    symbol="p_{atm}",
    help="The atmospheric pressure, which is added to a gauge pressure.",
    aliases=("p_atm", "p_amb", "p_baro", "baro", "barometric pressure", "ambient pressure", "atmospheric pressure"),
    low=1e4,
    high=5e5,
    usual_unit="kPa",
    constant=True,
)
STANDARD_TEMPERATURE = Input(
    name="standard_temperature",
    unit="K",
    symbol="T_{std}",
    help="The temperature, at 1 atm, to which a flow in SLPM or scfm refers. For Nm3/h the default is 0 °C.",
    low=270.0,
    high=305.0,
    usual_unit="degC",
    constant=True,
    exact=True,
)


def reference_input_for(spec: Input | None) -> Input | None:
    """Return the second input that this one may need, depending on its unit."""
    if spec is None:
        return None
    if spec.absolute:
        return BAROMETER
    if spec.unit == "m³/s":
        return STANDARD_TEMPERATURE
    return None


def _if_name_is_taken(spec: Input, readings: Mapping[str, Reading]) -> str:
    """Return a further sentence of advice if a helper already has the name of this input."""
    if spec.name in readings and readings[spec.name].spec is None:
        return f" First rename the helper that is called {spec.name}."
    return ""


def convert_gauge_to_absolute(pressure: Reading, readings: Mapping[str, Reading], rows: Rows) -> None:
    """Add the barometer to the rows that were read as a gauge pressure: p = p_gauge + p_atm."""
    is_gauge_unit = [unit.basis == "gauge" for unit in pressure.units]
    if not any(is_gauge_unit):
        return
    barometer = readings.get(BAROMETER.name)
    if barometer is None or not barometer.unit.has_dimension_of("Pa") or barometer.unit.basis:
        gauge_unit = pressure.units[is_gauge_unit.index(True)]
        raise UnitError(
            f"{gauge_unit.text} is a gauge pressure, but the absolute pressure is needed. Give the atmospheric "
            'pressure under [inputs], as in  barometer = "101.3 kPa".' + _if_name_is_taken(BAROMETER, readings)
        )
    is_gauge_row = pressure.expand_to_rows(rows, is_gauge_unit)
    pressure.quantity = propagate_function(
        lambda measured, atmospheric: measured + is_gauge_row * atmospheric, pressure.quantity, barometer.quantity
    )
    pressure.sensor_values = []
    # With this offset, messages and reports show the pressure as the gauge showed it.
    mean_atmospheric = float(np.nanmean(barometer.quantity.value))
    pressure.units = [replace(unit, offset=mean_atmospheric) if unit.basis else unit for unit in pressure.units]


def standard_temperature_of(flow: Reading, readings: Mapping[str, Reading]) -> Reading | None:
    """Return the temperature to which a standard flow refers, named after the flow; None for an actual flow."""
    bases = {unit.basis for unit in flow.units}
    if bases == {""}:
        return None
    if len(bases) > 1:
        raise UnitError(
            "it is a standard flow in some sheets, and another kind of flow in others. Use the same kind in all."
        )
    name = f"{flow.name}_standard_temperature"
    stated = readings.get(STANDARD_TEMPERATURE.name)
    if stated and stated.unit.has_dimension_of("K"):
        return replace(stated, name=name)
    if bases == {"standard"}:
        raise UnitError(
            f"{flow.unit.text} refers to a standard temperature, which is 0, 20, 21.1 or 25 °C depending on who made "
            'the meter. Give it under [inputs], as in  standard_temperature = "0 degC".'
            + _if_name_is_taken(STANDARD_TEMPERATURE, readings)
        )
    return Reading(
        name=name,
        entry=InputEntry(value="0 degC"),
        spec=STANDARD_TEMPERATURE,
        quantity=Uncertain(np.float64(ZERO_CELSIUS)),
        units=[parse_unit("degC")],
    )
