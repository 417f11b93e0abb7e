"""The plots of the runs and their correlation."""

import matplotlib.pyplot as plt
import numpy as np

from colburn import plots
from tests.helpers import power_law, reduced


def test_plots_take_an_ax_and_keep_the_legend_off_the_data():
    result = reduced(power_law(low=1.1e4, high=1.9e4), shape="cylinder")
    for plot in (plots.fit, plots.residuals, plots.j_factor, plots.transfer):
        figure, ax = plt.subplots()
        assert plot(result, ax=ax) is ax
        figure.canvas.draw()
        assert ax.get_legend().get_window_extent().y0 >= ax.get_window_extent().y1
        ticks = np.array(ax.get_xticks())
        assert 3 <= np.sum((ticks >= 1.1e4) & (ticks <= 1.9e4)) <= 8
        plt.close(figure)
    assert "<math" in result._repr_html_()
    assert repr(result).splitlines()[1].startswith("  Nu = ")


def test_half_a_decade_has_at_least_three_ticks():
    ax = plots.fit(reduced(power_law(low=6.4e3, high=3.9e4, c=0.29)))
    ax.set_ylim(52, 195)
    assert sum(52 <= tick <= 195 for tick in ax.get_yticks()) >= 3
    plt.close(ax.figure)
