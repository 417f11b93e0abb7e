"""The version number of Colburn."""

__version__ = "0.2.0"
