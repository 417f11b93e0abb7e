"""A heat exchanger between two streams, or between one stream and a condensing vapour."""

from colburn.methods.heat_exchanger.exchanger_method import METHOD

__all__ = ["METHOD"]
