"""The naphthalene-depth method. depth_method.py gives its equations."""

from colburn.methods.naphthalene_depth.depth_method import METHOD

__all__ = ["METHOD"]
