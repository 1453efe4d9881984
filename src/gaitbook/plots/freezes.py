"""Figures of freeze models."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.evaluation.clinical import bland_altman
from gaitbook.names import in_words
from gaitbook.plots.style import BLUE, FREEZE, GREY, figure, legend_above

_MOST_DOTS = 2500


def agreement(people: pd.DataFrame) -> Figure:
    """Bland-Altman plots of `clinical.totals`: the model less the video labels, a dot a person."""
    drawing, axes = figure(1, 2)
    pairs = {
        "Time frozen (%)": (people.percent_frozen_labelled, people.percent_frozen_called),
        "Number of freezes": (people.freezes, people.alarms),
    }
    for ax, (title, (labelled, called)) in zip(axes, pairs.items(), strict=True):
        difference = (called - labelled).to_numpy(float)
        (bias,), (reach,) = bland_altman(difference, np.ones((1, len(people))))
        ax.plot((called + labelled) / 2, difference, "o", color=BLUE, markersize=5, alpha=0.8, label="a patient")
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.axhline(bias, color=FREEZE, label="mean difference")
        for limit in (bias - reach, bias + reach):
            ax.axhline(limit, color=FREEZE, linestyle="--", linewidth=1, label="95% limits of agreement")
        ax.set(title=title, xlabel="Mean of model and video", ylabel="Model less video")
    legend_above(drawing, axes[0])
    return drawing


def learning_curves(protocols: Mapping[str, list[dict[str, list[float]]]]) -> Figure:
    """A panel for each title, and a pair of lines for each of its folds, from `Network.learning_curve`."""
    drawing, axes = figure(1, len(protocols), height=2.8, sharey=True)
    for ax, (title, folds) in zip(axes, protocols.items(), strict=True):
        for fold in folds:
            for (name, losses), colour in zip(fold.items(), (GREY, BLUE), strict=True):
                ax.plot(np.arange(1, len(losses) + 1), losses, ".-", color=colour, markersize=3, label=name)
        ax.set(title=title, xlabel="Epoch", ylabel="Log loss")
        ax.xaxis.get_major_locator().set_params(integer=True)
    axes[0].set_ylim(bottom=0)
    legend_above(drawing, axes[0])
    return drawing


def intervals(rows: pd.DataFrame, panels: Mapping[str, str], paper: Mapping[str, float] | None = None) -> Figure:
    """Scores with their intervals: a line for each value of the column `label`, and a panel for each metric.

    `panels` gives each metric its title, and `paper` the figure to mark in it.
    """
    labels = list(rows.label.unique())
    legend_in = 0.6 if paper else 0
    drawing, axes = figure(1, len(panels), height=1 + 0.25 * len(labels) + legend_in, sharey=True)
    for ax, (metric, title) in zip(axes, panels.items(), strict=True):
        own = rows[rows.metric == metric]
        y = own.label.map(labels.index)
        ax.hlines(y, own.ci_low, own.ci_high, color=BLUE, linewidth=1.2)
        ax.plot(own.value, y, "o", color=BLUE, markersize=5, clip_on=False, label="ours, with 95% interval")
        if paper:
            ax.axvline(paper[metric], color="#222222", linestyle="--", linewidth=1, label="the paper")
        is_rate = own.value.max() <= 1
        ax.set(xlabel=title, xlim=(0, 1.01 if is_rate else None))
        ax.grid()
    axes[0].set_yticks(range(len(labels)), map(in_words, labels))
    axes[0].set_ylim(len(labels) - 0.5, -0.5)
    if paper:
        legend_above(drawing, axes[0])
    return drawing


def called_region(ax: Any, margins: pd.DataFrame, windows: pd.DataFrame) -> None:
    """Shade where a model of two features says freeze, on the axes `ax`, over some windows.

    `margins` is what `margins_on_a_grid` gives. `windows` has the same two features, and `truth`.
    """
    across, up = margins.columns[:2]
    grid = margins.pivot(index=up, columns=across, values="margin")
    ax.contourf(grid.columns, grid.index, grid, [0, np.inf], colors=[FREEZE], alpha=0.18)
    step = max(1, len(windows) // _MOST_DOTS)
    for frozen, colour, name in ((False, BLUE, "not frozen"), (True, FREEZE, "frozen")):
        dots = windows[windows.truth == frozen][::step]
        ax.plot(dots[across], dots[up], ".", color=colour, markersize=2.5, alpha=0.6, label=name)
    top = grid.index.max()
    ax.set(xlim=(0, top), ylim=(0, top), xlabel=f"Index of {across}", ylabel=f"Index of {up}")
