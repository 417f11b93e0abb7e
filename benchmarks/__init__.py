"""Simulated rigs, and the studies of coverage and speed that use them."""
