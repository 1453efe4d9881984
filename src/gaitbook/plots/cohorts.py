"""Figures that describe a cohort: its labelled freezes, or what could be taken for one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.plots.signals import spectra
from gaitbook.plots.style import BLUE, FREEZE, figure, legend_above, log_axis

MOVING_G = 0.05
_MOST_NAMED_PEOPLE = 12
_FREEZE_BINS_S = np.geomspace(0.25, 600, 30)
_SPREAD_BINS_G = np.geomspace(0.003, 3, 40)
_WHOLLY_FROZEN = 0.9


def freezing(people: pd.DataFrame, freezes: pd.DataFrame) -> Figure:
    """Each person's share of time frozen, and the lengths of all freezes.

    Takes the tables of `summaries.freezing_by_person` and `summaries.freezes`.
    """
    drawing, (shares, lengths) = figure(1, 2, width_ratios=[3, 2])
    order = people.percent_frozen.sort_values(ascending=False)
    shares.bar(order.index, order, color=FREEZE)
    shares.set(xlabel="Person", ylabel="Time frozen (%)")
    if len(order) > _MOST_NAMED_PEOPLE:
        shares.set(xticks=[], xlabel=f"{len(order)} people, from most frozen to least")
    lengths.hist(freezes.duration_s.clip(_FREEZE_BINS_S.min(), _FREEZE_BINS_S.max()), _FREEZE_BINS_S, color=BLUE)
    log_axis(lengths.xaxis)
    lengths.set(xlabel="Length of a freeze (s)", ylabel="Freezes")
    return drawing


def walking_against_freezing(sites: Mapping[str, tuple[pd.DataFrame, np.ndarray]], rate_hz: float) -> Figure:
    """A column for each site: spectra above, and the spread of acceleration below.

    A site has the rows and windows that `cut` gives for labelled recordings, at `rate_hz`.
    """
    drawing, axes = figure(2, len(sites), height=5, sharey="row")
    for top, bottom, (site, (rows, windows)) in zip(axes, axes[len(sites) :], sites.items(), strict=False):
        spread = np.sqrt(windows.var(axis=1).sum(axis=1))
        free = (rows.frozen_share == 0).to_numpy()
        frozen = (rows.frozen_share > _WHOLLY_FROZEN).to_numpy()
        moving = free & (spread > MOVING_G)
        spectra(top, {"not frozen (spectra: while moving)": windows[moving], "frozen": windows[frozen]}, rate_hz)
        top.set_title(site)
        for chosen, colour, name in ((free, BLUE, "not frozen"), (frozen, FREEZE, "frozen")):
            share = np.full(chosen.sum(), 100 / max(1, chosen.sum()))
            bottom.hist(spread[chosen], _SPREAD_BINS_G, weights=share, color=colour, alpha=0.5, label=name)
        log_axis(bottom.xaxis)
        bottom.set(xlabel="Spread of acceleration (g)", ylabel="Windows of the class (%)")
    legend_above(drawing, axes[0])
    return drawing


def like_a_freeze(sites: Mapping[str, pd.DataFrame]) -> Figure:
    """How much each activity moves the sensor, and its freeze index, from each site's windows.

    The windows have `activity`, `spread_g` and `index`.
    """
    import seaborn as sns

    windows = pd.concat(sites, names=["site"]).reset_index(level="site").reset_index(drop=True)
    order = windows.groupby("activity").spread_g.median().sort_values(ascending=False).index
    drawing, axes = figure(1, 2, height=1 + (0.12 + 0.1 * len(sites)) * len(order), sharey=True)
    for ax, (column, label) in zip(
        axes, {"spread_g": "Spread of acceleration (g)", "index": "Freeze index"}.items(), strict=True
    ):
        # A logarithmic axis has no zero.
        drawn = windows.assign(value=windows[column].clip(lower=1e-3))
        sns.boxplot(
            drawn,
            x="value",
            y="activity",
            hue="site",
            order=order,
            fill=False,
            whis=(5, 95),
            showfliers=False,
            gap=0.2,
            ax=ax,
        )
        log_axis(ax.xaxis)
        ax.set(xlabel=label, ylabel="")
        ax.get_legend().remove()
    if len(sites) > 1:
        legend_above(drawing, axes[0])
    return drawing
