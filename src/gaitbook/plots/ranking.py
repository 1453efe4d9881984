"""Freeze methods side by side, in each laboratory."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.evaluation.predictions import ALWAYS_FROZEN, LEARNT
from gaitbook.names import model_name
from gaitbook.plots.style import BLUE, GREY, ORANGE, figure, legend_above

_SHIFT = 0.17


def by_laboratory(rows: pd.DataFrame, panels: Mapping[str, str], titles: Mapping[str, str]) -> Figure:
    """A `Scoreboard`'s rows of one protocol: a row of panels for each cohort, and a line in each for each method.

    `panels` gives each metric its title, and `titles` each cohort. `ALWAYS_FROZEN` is a dashed line.
    """
    trivial = rows[rows.model == ALWAYS_FROZEN]
    rows = rows[rows.model != ALWAYS_FROZEN]
    rows = rows.assign(method=rows.model.str.removesuffix(LEARNT), is_learnt=rows.model.str.endswith(LEARNT))
    methods = {cohort: list(rows.method[rows.cohort == cohort].unique()) for cohort in titles}
    counts = [len(own) for own in methods.values()]
    height = 0.4 + 0.75 * len(titles) + 0.33 * sum(counts)
    drawing, axes = figure(len(titles), len(panels), height=height, sharex="col", sharey="row", height_ratios=counts)
    for (cohort, labels), panel_row in zip(methods.items(), np.reshape(axes, (len(titles), -1)), strict=True):
        for ax, (metric, title) in zip(panel_row, panels.items(), strict=True):
            own = rows[(rows.cohort == cohort) & (rows.metric == metric)]
            # A threshold does not change how scores are ranked.
            has_both = not metric.startswith("auroc")
            kinds = {"Its own decision": (own[~own.is_learnt], BLUE, -_SHIFT * has_both)}
            if has_both:
                kinds["With a threshold learnt on its training people"] = (own[own.is_learnt], ORANGE, _SHIFT)
            for name, (marks, colour, shift) in kinds.items():
                y = marks.method.map(labels.index).to_numpy(float) + shift
                ax.hlines(y, marks.ci_low, marks.ci_high, color=colour, linewidth=1.2)
                ax.plot(marks.value, y, "o", color=colour, markersize=4.5, label=name)
            for value in trivial.value[(trivial.cohort == cohort) & (trivial.metric == metric)].dropna():
                ax.axvline(value, color=GREY, linestyle="--", linewidth=1, label="Always frozen")
            ax.set_xlabel(title)
            ax.tick_params(axis="x", labelbottom=True)
            ax.tick_params(axis="y", length=0)
            ax.grid(axis="x")
        panel_row[0].set_title(titles[cohort])
        panel_row[0].set_yticks(range(len(labels)), map(model_name, labels))
        panel_row[0].set_ylim(len(labels) - 0.5, -0.5)
    legend_above(drawing, axes[0])
    return drawing
