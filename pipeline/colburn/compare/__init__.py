"""Comparisons with the literature, with a baseline and with other campaigns."""
