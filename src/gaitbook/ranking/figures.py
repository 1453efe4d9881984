"""The figures of a `Ranking`. Their tables have a column `label`, with what each method is called."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gaitbook.names import cohort_name
from gaitbook.plots.ranking import by_laboratory, short
from gaitbook.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, figure

_KINDS = {"StartHesitation": "on starting", "Turn": "in a turn", "Walking": "in walking"}
_STYLES = ((ORANGE, "o"), (BLUE, "s"), (GREY, "^"), (GREEN, "D"), (PURPLE, "v"), (SKY, "P"), (BLACK, "X"))


def _styles(table: pd.DataFrame) -> dict[str, tuple[str, str]]:
    return dict(zip(table.label.unique(), cycle(_STYLES)))


def _legend(drawing: Figure, table: pd.DataFrame) -> None:
    styles = _styles(table)
    handles = [Line2D([], [], color=colour, marker=marker, linestyle="") for colour, marker in styles.values()]
    # A leading underscore would keep a label out of the legend.
    drawing.legend(handles, [f" {short(label)}" for label in styles], loc="outside upper center", ncols=3)


def differences(rows: pd.DataFrame, metrics: Sequence[str]) -> Figure:
    """`by_laboratory` of one method's differences, coloured by whether each leaves out 0."""
    kind = np.select([rows.within_noise, rows.value > 0], ["Within noise", "Ahead of it"], "Behind it")
    legend = {"Behind it": RED, "Within noise": GREY, "Ahead of it": BLUE}
    return by_laboratory(rows.assign(kind=kind), metrics, legend, from_zero=True)


def patients(people: pd.DataFrame) -> Figure:
    """For each cohort: each patient's AUROC, and their percent time frozen against the labels. Yours come first."""
    cohorts = people.cohort.unique()
    drawing, axes = figure(2, len(cohorts), height=5.6, squeeze=False)
    for cohort, above, below in zip(cohorts, *axes.reshape(2, -1), strict=True):
        methods = list(people[people.cohort == cohort].groupby("label", sort=False))
        order = methods[0][1].dropna(subset="auroc").sort_values("auroc").person
        for layer, (label, own) in enumerate(methods):
            colour, marker = _styles(people)[label]
            style = {"color": colour, "markersize": 4, "alpha": 0.8, "zorder": len(methods) + 2 - layer}
            above.plot(range(len(order)), own.set_index("person").auroc[order], marker, **style)
            below.plot(own.percent_frozen_labelled, own.percent_frozen_called, marker, **style)
        above.set(title=cohort_name(cohort), xticks=[], xlabel=f"{len(order)} patients who froze", ylim=(0, 1.03))
        below.axline((0, 0), slope=1, color="black", linewidth=0.8)
        below.set(xlabel="Frozen on video (%)", xlim=(-3, 103), ylim=(-3, 103))
    axes[0].set_ylabel("AUROC within the patient")
    axes[len(cohorts)].set_ylabel("Called frozen (%)")
    _legend(drawing, people)
    return drawing


def missed(freezes: pd.DataFrame) -> Figure:
    """The share of freezes that each method missed: by length in each cohort, and by kind where that is labelled."""
    panels = {}
    for cohort, own in freezes.groupby("cohort", sort=False):
        panels[f"{cohort_name(cohort)}, by length"] = (own, own.length)
    for cohort, own in freezes.dropna(subset="kind").groupby("cohort", sort=False):
        panels[f"{cohort_name(cohort)}, by kind"] = (own, own.kind.replace(_KINDS))
    columns = min(2, len(panels))
    rows = -(-len(panels) // columns)
    drawing, axes = figure(rows, columns, height=0.4 + 2.3 * rows, sharey=True, squeeze=False)
    for ax, (title, (own, group)) in zip(axes, panels.items(), strict=False):
        methods = own.groupby("label", sort=False)
        width = 0.8 / len(methods)
        for number, (label, one) in enumerate(methods):
            shares = one.groupby(group, observed=True).missed.agg(["mean", "size"])
            x = np.arange(len(shares)) + width * (number + 0.5) - 0.4
            bars = ax.bar(x, 100 * shares["mean"], 0.9 * width, color=_styles(freezes)[label][0])
            ax.bar_label(bars, fmt="%.0f", fontsize=8)
        ticks = [f"{name}\n({count:,})" for name, count in shares["size"].items()]
        ax.set_xticks(range(len(shares)), ticks)
        ax.set(title=title, ylabel="Missed (%)", ylim=(0, 110))
    for ax in axes[len(panels) :]:
        ax.remove()
    _legend(drawing, freezes)
    return drawing
