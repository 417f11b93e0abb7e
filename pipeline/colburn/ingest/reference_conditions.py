"""Readings whose unit needs a second input: a gauge pressure its barometer, a standard flow its temperature."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from colburn.base.units import UnitError, parse_unit
from colburn.campaign.keys import InputEntry
from colburn.ingest.input_reading import Reading
from colburn.ingest.requirements import Input
from colburn.ingest.rows import Rows
from colburn.physics.constants import ZERO_CELSIUS
from colburn.uncertainty.propagation import derive
from colburn.uncertainty.quantity import Uncertain

BAROMETER = Input(
    name="barometer",
    unit="Pa",
    symbol="p_{atm}",
    help="Added to a pressure that is read on a gauge.",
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
    help="At which, and at 1 atm, a flow in SLPM or scfm is counted. For Nm3/h the default is 0 °C.",
    low=270.0,
    high=305.0,
    usual_unit="degC",
    constant=True,
    exact=True,
)


def base_of(item: Input | None) -> Input | None:
    """The second input that this one may need."""
    if item and item.absolute:
        return BAROMETER
    return STANDARD_TEMPERATURE if item and item.unit == "m³/s" else None


def make_absolute(reading: Reading, readings: Mapping[str, Reading], rows: Rows) -> None:
    is_gauge = [unit.basis == "gauge" for unit in reading.units]
    if not any(is_gauge):
        return
    barometer = readings.get(BAROMETER.name)
    if barometer is None or not barometer.unit.measures("Pa") or barometer.unit.basis:
        raise UnitError(
            f"{reading.units[is_gauge.index(True)].text} is a gauge pressure, and the absolute one is needed. Give "
            'that of the room under [inputs], as in  barometer = "101.3 kPa".'
        )
    share = reading.of_units(rows, is_gauge)
    reading.quantity = derive(lambda gauge, room: gauge + share * room, reading.quantity, barometer.quantity)
    reading.parts = []
    room = float(np.nanmean(barometer.quantity.value))
    reading.units = [replace(unit, offset=room) if unit.basis else unit for unit in reading.units]


def standard_state(reading: Reading, readings: Mapping[str, Reading]) -> Reading | None:
    """For a standard flow, its temperature as an input named after it."""
    bases = {unit.basis for unit in reading.units}
    if bases == {""}:
        return None
    if len(bases) > 1:
        raise UnitError("it is a standard flow in some sheets, and another kind in others. Make them agree.")
    name, given = f"{reading.name}_standard_temperature", readings.get(STANDARD_TEMPERATURE.name)
    if given and given.unit.measures("K"):
        return replace(given, name=name)
    if bases == {"standard"}:
        raise UnitError(
            f"{reading.unit.text} is counted at a standard temperature, which is 0, 20, 21.1 or 25 °C by the meter's "
            'maker. Give it under [inputs], as in  standard_temperature = "0 degC".'
        )
    quantity, entry = Uncertain(np.float64(ZERO_CELSIUS)), InputEntry(value="0 degC")
    return Reading(name=name, entry=entry, spec=STANDARD_TEMPERATURE, quantity=quantity, units=[parse_unit("degC")])
