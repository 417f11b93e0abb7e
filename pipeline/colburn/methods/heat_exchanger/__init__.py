"""The heat-exchanger method. exchanger_method.py gives its equations."""

from colburn.methods.heat_exchanger.exchanger_method import METHOD

__all__ = ["METHOD"]
