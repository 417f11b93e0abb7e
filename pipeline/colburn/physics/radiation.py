"""Radiation between a small grey body and its surroundings."""

from colburn.base.arrays import Array


def linearised_radiation_factor(surface_temperature: Array, surroundings_temperature: Array) -> Array:
    """Return (T⁴ - Tsur⁴)/(T - Tsur) = (T² + Tsur²)(T + Tsur), in K³. Multiplied by εσ, it is the radiation h."""
    return (surface_temperature**2 + surroundings_temperature**2) * (surface_temperature + surroundings_temperature)
