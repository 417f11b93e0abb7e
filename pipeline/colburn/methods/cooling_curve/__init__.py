"""The cooling-curve method. cooling_method.py gives its equations."""

from colburn.methods.cooling_curve.cooling_method import METHOD

__all__ = ["METHOD"]
