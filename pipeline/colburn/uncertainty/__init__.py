"""Evaluation and propagation of measurement uncertainty, independent of any physics.

The terms are those of JCGM 100:2008 (the GUM) and of its Monte Carlo supplement, JCGM 101:2008.
"""
