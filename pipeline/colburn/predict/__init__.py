"""Predictions at other operating points, from a fitted or a published correlation."""
