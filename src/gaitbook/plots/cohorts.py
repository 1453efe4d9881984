"""Figures that describe a cohort of labelled freezes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.plots.signals import spectra
from gaitbook.plots.style import BLUE, FREEZE, figure, legend_above, log_axis

MOVING_G = 0.05


def freezing(people: pd.DataFrame, freezes: pd.DataFrame) -> Figure:
    """Each person's share of time frozen, and the lengths of all freezes."""
    drawing, (shares, lengths) = figure(1, 2, width_ratios=[3, 2])
    order = people.percent_frozen.sort_values(ascending=False)
    shares.bar(order.index, order, color=FREEZE)
    shares.set(xlabel="Person", ylabel="Time frozen (%)")
    if len(order) > 12:
        shares.set(xticks=[], xlabel=f"{len(order)} people, from most frozen to least")
    lengths.hist(freezes.duration_s.clip(0.25, 600), np.geomspace(0.25, 600, 30), color=BLUE)
    log_axis(lengths.xaxis)
    lengths.set(xlabel="Length of a freeze (s)", ylabel="Freezes")
    return drawing


def walking_against_freezing(sites: Mapping[str, tuple[pd.DataFrame, np.ndarray]], rate_hz: float) -> Figure:
    """For each site's windows: spectra above, and the spread of acceleration below."""
    drawing, axes = figure(2, len(sites), height=5, sharey="row")
    for top, bottom, (site, (rows, windows)) in zip(axes, axes[len(sites) :], sites.items(), strict=False):
        spread = np.sqrt(windows.var(axis=1).sum(axis=1))
        free, frozen = (rows.frozen_share == 0).to_numpy(), (rows.frozen_share > 0.9).to_numpy()
        spectra(
            top,
            {"not frozen (spectra: while moving)": windows[free & (spread > MOVING_G)], "frozen": windows[frozen]},
            rate_hz,
        )
        top.set_title(site)
        for chosen, colour, name in ((free, BLUE, "not frozen"), (frozen, FREEZE, "frozen")):
            share = np.full(chosen.sum(), 100 / max(1, chosen.sum()))
            bottom.hist(spread[chosen], np.geomspace(0.003, 3, 40), weights=share, color=colour, alpha=0.5, label=name)
        log_axis(bottom.xaxis)
        bottom.set(xlabel="Spread of acceleration (g)", ylabel="Windows of the class (%)")
    legend_above(drawing, axes[0])
    return drawing
