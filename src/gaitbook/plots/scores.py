"""Figures of how well models did."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.evaluation.metrics import confusion, curves, per_person
from gaitbook.plots.style import GREY, PROTOCOLS, figure, legend_above

NAMES = {"f1": "F1", "auroc": "AUROC"}


def metric_name(metric: str) -> str:
    return NAMES.get(metric, metric.replace("_", " ").capitalize())


def _dots(ax: Any, rows: pd.DataFrame, labels: list[str], numbers: bool = False) -> None:
    """A line for each label: the paper's figure, and ours under each protocol with its interval."""
    paper = rows.dropna(subset="paper_value")
    marks = [(paper, "paper_value", -0.25, "The paper", "#222222", "D")] if len(paper) else []
    for (protocol, (name, colour)), shift, marker in zip(PROTOCOLS.items(), (0, 0.25), "so", strict=True):
        marks.append((rows[rows.protocol == protocol], "value", shift, f"Ours, {name.lower()}", colour, marker))
    for own, column, shift, name, colour, marker in marks:
        y = own.label.map(labels.index).to_numpy(float) + shift
        if column == "value":
            ax.hlines(y, own.ci_low, own.ci_high, color=colour, linewidth=1.2)
        ax.plot(
            own[column],
            y,
            marker,
            color=colour,
            markersize=5.5,
            label=name if len(own) else None,
            clip_on=False,
        )
        for x, height in zip(own[column], y, strict=True) if numbers else ():
            ax.text(1.02, height, f"{x:.3f}", color=colour, va="center", transform=ax.get_yaxis_transform())
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.hlines(
        np.arange(1, len(labels)) - 0.5,
        0,
        1,
        transform=ax.get_yaxis_transform(),
        color="#e3e7ec",
        linewidth=1,
    )
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")


def comparison(rows: pd.DataFrame, metrics: list[str]) -> Figure:
    """Scoreboard rows as a panel for each metric and a line for each model."""
    rows = rows[rows.protocol.isin(list(PROTOCOLS))].assign(label=rows.model)
    labels = list(rows.label.unique())
    drawing, axes = figure(1, len(metrics), height=1.1 + 0.42 * len(labels), sharey=True)
    axes = np.atleast_1d(axes)
    for ax, metric in zip(axes, metrics, strict=True):
        _dots(ax, rows[rows.metric == metric], labels)
        ax.set(xlabel=metric_name(metric), xlim=(0, 1))
    legend_above(drawing, axes[0])
    return drawing


def headline(rows: pd.DataFrame, baselines: Mapping[str, float]) -> Figure:
    """The index's figure: scoreboard rows with a `label`, and each label's trivial baseline on new people."""
    labels = list(rows.label.unique())
    drawing, ax = figure(height=1.1 + 0.66 * len(labels))
    _dots(ax, rows, labels, numbers=True)
    y = [labels.index(label) + 0.25 for label in baselines]
    ax.plot(
        list(baselines.values()),
        y,
        "|",
        color=GREY,
        markersize=13,
        markeredgewidth=2,
        label="Trivial guess",
        clip_on=False,
        zorder=4,
    )
    ax.set(xlim=(0, 1), xlabel="Score (lines: 95% interval over people)")
    legend_above(drawing, ax)
    return drawing


def confusions(tables: Mapping[str, pd.DataFrame], names: tuple[str, str] = ("not frozen", "frozen")) -> Figure:
    """A confusion matrix for each predictions table. `names` are those of no and yes."""
    import seaborn as sns

    drawing, axes = figure(1, len(tables), height=3.2)
    for ax, (title, table) in zip(np.atleast_1d(axes), tables.items(), strict=True):
        counts = confusion(table)
        shares = counts.div(counts.sum(axis=1).clip(lower=1), axis=0)
        text = shares.map("{:.0%}".format) + counts.map("\n{:,}".format)
        labels = names if "score" in table else list(counts.index)
        options = {"xticklabels": labels, "yticklabels": labels, "annot_kws": {"size": 8.5}}
        sns.heatmap(shares, annot=text, fmt="", cmap="Blues", vmin=0, vmax=1, cbar=False, ax=ax, **options)
        ax.set(title=title, xlabel="Predicted", ylabel="Truth")
        ax.tick_params(length=0, labelrotation=0)
        ax.tick_params(axis="x", labelrotation=35 if len(labels) > 2 else 0)
    return drawing


def roc_and_precision(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """ROC and precision-recall curves, for tables with `truth` and `score`."""
    drawing, (roc, precision) = figure(1, 2, height=4)
    for number, (name, table) in enumerate(tables.items()):
        curve = curves(table.truth.to_numpy(), table.score.to_numpy())
        style = {"label": name, "linestyle": "-" if number < 7 else "--"}
        roc.plot([0, *curve.false_positive_rate], [0, *curve.sensitivity], **style)
        precision.plot(curve.sensitivity, curve.precision, drawstyle="steps-pre", **style)
    roc.plot([0, 1], [0, 1], ":", color=GREY, linewidth=1, label="chance")
    roc.set(xlabel="1 − specificity", ylabel="Sensitivity", title="ROC")
    precision.set(xlabel="Sensitivity (recall)", ylabel="Precision", title="Precision and recall", ylim=(0, 1.02))
    legend_above(drawing, roc, columns=5 if max(map(len, tables)) < 15 else 3)
    return drawing


def by_person(tables: Mapping[str, pd.DataFrame], metric: str) -> Figure:
    """One metric for each person, from worst to best, under each model."""
    values = pd.DataFrame({name: per_person(table)[metric] for name, table in tables.items()}).dropna(how="all")
    values = values.loc[values.mean(axis=1).sort_values().index]
    drawing, ax = figure()
    for name, marker in zip(values, "osD^vP*X" * 3, strict=False):
        ax.plot(values.index, values[name], marker, label=name, markersize=5, alpha=0.85)
    ax.set(xlabel="Person", ylabel=metric_name(metric), ylim=(-0.02, 1.03))
    ax.tick_params(axis="x", labelrotation=90 if len(values) > 12 else 0)
    ax.grid(axis="y")
    legend_above(drawing, ax)
    return drawing
