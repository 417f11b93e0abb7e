"""A body that cools or warms in a stream."""

from colburn.methods.cooling_curve.cooling_method import METHOD

__all__ = ["METHOD"]
