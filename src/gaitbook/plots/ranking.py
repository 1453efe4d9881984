"""Freeze methods side by side, in each laboratory."""

import textwrap
from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gaitbook.names import cohort_name, column_name, counted
from gaitbook.plots.style import figure

_LONGEST_LABEL = 40


def short(label: str) -> str:
    """A method's name that fits a figure. Its end is kept, since that may say that it was pretrained."""
    if len(label) <= _LONGEST_LABEL:
        return label
    half = _LONGEST_LABEL // 2
    return f"{label[: half - 1]}…{label[-half:]}"


def by_laboratory(
    rows: pd.DataFrame, metrics: Sequence[str], legend: Mapping[str, str], from_zero: bool = False
) -> Figure:
    """A row of panels for each cohort, and a panel for each metric, with the methods in the order of their rows.

    `rows` has `cohort`, `label`, `metric`, `value`, its interval, `n_people`, and `kind`, a key of `legend`'s colours.
    """
    cohorts = dict(list(rows.groupby("cohort", sort=False)))
    counts = [own.label.nunique() + 1 for own in cohorts.values()]
    height = 0.4 + 0.85 * len(cohorts) + 0.19 * sum(counts)
    options = {"sharex": "col", "sharey": "row", "squeeze": False, "height_ratios": counts}
    drawing, axes = figure(len(cohorts), len(metrics), height=height, **options)
    for (cohort, own), panels in zip(cohorts.items(), axes.reshape(len(cohorts), -1), strict=True):
        labels = list(own.label.unique())
        for ax, metric in zip(panels, metrics, strict=True):
            marks = own[own.metric == metric]
            y = marks.label.map(labels.index).to_numpy(float)
            colours = list(marks.kind.map(legend))
            ax.hlines(y, marks.ci_low, marks.ci_high, colors=colours, linewidth=1.3)
            ax.scatter(marks.value, y, s=22, c=colours, zorder=3)
            if from_zero:
                ax.axvline(0, color="black", linewidth=0.8)
            words = f"Difference in {column_name(metric)}" if from_zero else column_name(metric)
            ax.set_xlabel(textwrap.fill(words, 22))
            ax.tick_params(labelbottom=True, length=0)
            ax.grid(axis="x")
        panels[0].set_title(f"{cohort_name(cohort)}, {counted(own.n_people.max(), 'patient')}")
        panels[0].set_yticks(range(len(labels)), map(short, labels))
        panels[0].set_ylim(len(labels) - 0.5, -0.5)
    handles = [Line2D([], [], color=colour, marker="o") for colour in legend.values()]
    drawing.legend(handles, list(legend), loc="outside upper center", ncols=len(legend))
    return drawing
