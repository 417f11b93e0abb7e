"""Radiation between a small grey body and its surroundings."""

from colburn.base.arrays import Array


def radiation_slope(body: Array, walls: Array) -> Array:
    """(T⁴ - Tsur⁴)/(T - Tsur)."""
    return (body**2 + walls**2) * (body + walls)
