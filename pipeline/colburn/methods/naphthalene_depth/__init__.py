"""A naphthalene surface, scanned for the depth that has sublimed."""

from colburn.methods.naphthalene_depth.depth_method import METHOD

__all__ = ["METHOD"]
