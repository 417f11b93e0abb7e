"""The plots of the report. Each function draws a result on matplotlib axes, and returns the axes."""

from colburn.plots.budget_bars import budget
from colburn.plots.correlation_plots import analogies, enhancement, fit, j_factor, residuals, transfer
from colburn.plots.local_values import boundary_layer, local_map, local_profile
from colburn.plots.log_traces import trace
from colburn.plots.rig_plots import fin_profile, wilson

__all__ = [
    "analogies",
    "boundary_layer",
    "budget",
    "enhancement",
    "fin_profile",
    "fit",
    "j_factor",
    "local_map",
    "local_profile",
    "residuals",
    "trace",
    "transfer",
    "wilson",
]
