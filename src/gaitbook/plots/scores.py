"""Figures of how well models did."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gaitbook.evaluation.metrics import confusion, curves, per_person
from gaitbook.evaluation.predictions import LEARNT
from gaitbook.evaluation.scoreboard import TRIVIAL
from gaitbook.files import write_text
from gaitbook.names import column_name, model_name
from gaitbook.plots.style import BLACK, COLOURS, GREY, PROTOCOLS, figure, legend_above

_SHIFT = 0.25
"""Of the distance between two labels: the paper's mark lies this far above ours, and that of new people below."""
_PHONE_WIDTH_IN = 5.0
_SHORT_NAME = 15
_CURVE_STEPS = np.linspace(0, 1, 201)
_MOST_LEVEL_NAMES = 12
_MARKERS = "osD^vP*X"


class _Marks(NamedTuple):
    """One kind of dot: scoreboard rows, and the column of theirs that is drawn."""

    rows: pd.DataFrame
    column: str
    shift: float
    name: str
    colour: str
    marker: str


def metric_name(metric: str) -> str:
    """A metric as a label: "AUROC" for `auroc`, and "Average precision" for `average_precision`."""
    name = column_name(metric)
    return name[0].upper() + name[1:]


def _ours(rows: pd.DataFrame, protocol: str, shift: float, marker: str) -> _Marks:
    name, colour = PROTOCOLS[protocol]
    return _Marks(rows[rows.protocol == protocol], "value", shift, f"Ours, {name.lower()}", colour, marker)


def _dots(ax: Any, rows: pd.DataFrame, labels: list[str]) -> None:
    """A line for each label: the paper's figure, and ours under each protocol with its interval.

    The rows of a model with a learnt threshold have the label of its own, and are drawn as a ring.
    """
    is_learnt = rows.model.str.endswith(LEARNT)
    learnt = rows[is_learnt]
    rows = rows[~is_learnt]
    kinds = [
        _Marks(rows.dropna(subset="paper_value"), "paper_value", -_SHIFT, "The paper", BLACK, "D"),
        _ours(rows, "published", 0, "s"),
        _ours(rows, "person", _SHIFT, "o"),
    ]
    across = ax.get_yaxis_transform()
    for marks in kinds:
        if marks.rows.empty:
            continue
        x = marks.rows[marks.column]
        y = marks.rows.label.map(labels.index).to_numpy(float) + marks.shift
        if marks.column == "value":
            ax.hlines(y, marks.rows.ci_low, marks.rows.ci_high, color=marks.colour, linewidth=1.2)
        ax.plot(x, y, marks.marker, color=marks.colour, markersize=5.5, label=marks.name, clip_on=False)
    if len(learnt):
        _, colour = PROTOCOLS["person"]
        y = learnt.label.map(labels.index).to_numpy(float) + _SHIFT
        ring = {"markersize": 8, "markerfacecolor": "none", "clip_on": False}
        ax.plot(learnt.value, y, "o", color=colour, label="with a learnt threshold", **ring)
    ax.set_yticks(range(len(labels)), map(model_name, labels))
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.hlines(np.arange(1, len(labels)) - 0.5, 0, 1, transform=across, color="#e3e7ec", linewidth=1)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")


def comparison(rows: pd.DataFrame, metrics: list[str]) -> Figure:
    """A `Scoreboard`'s `rows` as a panel for each metric, with a line for each model: the paper, and both protocols.

    The model `TRIVIAL`, if it is there, is a dashed line across each panel.
    """
    trivial = rows[(rows.model == TRIVIAL) & (rows.protocol == "person")]
    rows = rows[rows.protocol.isin(list(PROTOCOLS)) & (rows.model != TRIVIAL)]
    rows = rows.assign(label=rows.model.str.removesuffix(LEARNT))
    labels = list(rows.label.unique())
    drawing, axes = figure(1, len(metrics), height=1.1 + 0.42 * len(labels), sharey=True)
    axes = np.atleast_1d(axes)
    for ax, metric in zip(axes, metrics, strict=True):
        _dots(ax, rows[rows.metric == metric], labels)
        for value in trivial.value[trivial.metric == metric].dropna():
            ax.axvline(value, color=GREY, linestyle="--", linewidth=1, label="Trivial guess", clip_on=False)
        ax.set(xlabel=metric_name(metric), xlim=(0, 1))
    legend_above(drawing, axes[0], columns=5)
    return drawing


def headline(rows: pd.DataFrame, baselines: Mapping[str, float]) -> Figure:
    """The index's figure: scoreboard rows with a `label`, and each label's trivial baseline on new people.

    Each label stands above its own panel, so that the figure fits a phone.
    """
    labels = list(rows.label.unique())
    drawing, axes = figure(len(labels), height=0.7 + 1.2 * len(labels), sharex=True, squeeze=False)
    drawing.set_figwidth(_PHONE_WIDTH_IN)
    for ax, label in zip(axes, labels, strict=True):
        own = rows[(rows.label == label) & ~rows.model.str.endswith(LEARNT)].set_index("protocol")
        ours = own.reindex(list(PROTOCOLS))
        names = ["The paper", *(f"Ours, {name.lower()}" for name, _ in PROTOCOLS.values())]
        values = [ours.paper_value.iloc[0], *ours.value]
        ax.barh(names, values, 0.75, color=[GREY, *(colour for _, colour in PROTOCOLS.values())])
        ax.hlines([1, 2], ours.ci_low, ours.ci_high, color=BLACK, linewidth=1)
        ax.vlines(baselines.get(label, []), 1.5, 2.5, color="white", linewidth=4)
        ax.vlines(baselines.get(label, []), 1.5, 2.5, color=BLACK, linewidth=2)
        for y, value in enumerate(values):
            ax.text(1.02, y, "" if np.isnan(value) else f"{value:.3f}", va="center")
        # A blank title keeps the room for the label, which starts at the figure's edge and not the panel's.
        title, _, more = label.partition("\n")
        ax.set_title("\n".join(" " for _ in label.splitlines()))
        place = {"xy": (0.01, 1.05), "xycoords": ("figure fraction", "axes fraction"), "in_layout": False}
        ax.annotate(title + "\n" * label.count("\n"), weight="bold", **place)
        ax.annotate(more, fontsize=9, **place)
        ax.set(xlim=(0, 1), ylim=(2.6, -0.6))
        ax.tick_params(axis="y", length=0)
    upright = Line2D([], [], color=BLACK, marker="|", markersize=10, markeredgewidth=2, linestyle="")
    marks = {"95% interval over people": Line2D([], [], color=BLACK, linewidth=1), "A trivial guess": upright}
    drawing.legend(marks.values(), marks.keys(), loc="outside lower center", ncols=2)
    return drawing


def confusions(tables: Mapping[str, pd.DataFrame], names: tuple[str, str] = ("not frozen", "frozen")) -> Figure:
    """A confusion matrix for each title and its predictions table. `names` are those of no and yes."""
    import seaborn as sns

    drawing, axes = figure(1, len(tables), height=3.2)
    for ax, (title, table) in zip(np.atleast_1d(axes), tables.items(), strict=True):
        counts = confusion(table)
        shares = counts.div(counts.sum(axis=1).clip(lower=1), axis=0)
        text = shares.map("{:.0%}".format) + counts.map("\n{:,}".format)
        labels = names if "score" in table else list(counts.index)
        options = {"xticklabels": labels, "yticklabels": labels, "annot_kws": {"size": 8.5}}
        sns.heatmap(shares, annot=text, fmt="", cmap="Blues", vmin=0, vmax=1, cbar=False, ax=ax, **options)
        model, comma, more = title.partition(", ")
        in_full = model_name(model) + comma + more
        # With three side by side, a model's whole name is wider than its matrix.
        if len(tables) > 2:
            in_full = in_full.replace(", ", ",\n")
        ax.set(title=in_full, xlabel="Predicted", ylabel="Truth")
        ax.tick_params(length=0, labelrotation=0)
        ax.tick_params(axis="x", labelrotation=35 if len(labels) > 2 else 0)
    return drawing


def _curves_within_folds(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The heights of the ROC and the precision-recall curve at `_CURVE_STEPS`, each as the mean over the folds."""
    sensitivities = []
    precisions = []
    for _, own in table.groupby("fold", observed=True) if "fold" in table else [(0, table)]:
        if own.truth.nunique() > 1:
            curve = curves(own.truth.to_numpy(), own.score.to_numpy())
            sensitivities.append(np.interp(_CURVE_STEPS, [0, *curve.false_positive_rate], [0, *curve.sensitivity]))
            first_to_reach = np.searchsorted(curve.sensitivity, _CURVE_STEPS)
            precisions.append(curve.precision.to_numpy()[first_to_reach])
    if not sensitivities:
        return np.full(len(_CURVE_STEPS), np.nan), np.full(len(_CURVE_STEPS), np.nan)
    return np.mean(sensitivities, axis=0), np.mean(precisions, axis=0)


def roc_and_precision(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """ROC and precision-recall curves: a line for each name, whose table has a yes-or-no `truth` and a `score`.

    With a column `fold`, both are the mean of the folds' curves, and the area under the first is `auroc_within_folds`.
    """
    drawing, (roc, precision) = figure(1, 2, height=4)
    for number, (name, table) in enumerate(tables.items()):
        sensitivities, precisions = _curves_within_folds(table)
        style = {"label": model_name(name), "linestyle": "-" if number < len(COLOURS) else "--"}
        roc.plot([0, *_CURVE_STEPS], [0, *sensitivities], **style)
        precision.plot(_CURVE_STEPS, precisions, drawstyle="steps-pre", **style)
    how = ", mean over folds" if any("fold" in table for table in tables.values()) else ""
    roc.plot([0, 1], [0, 1], ":", color=GREY, linewidth=1, label="chance")
    roc.set(xlabel="1 − specificity", ylabel="Sensitivity", title=f"ROC{how}")
    precision.set(xlabel="Sensitivity (recall)", ylabel="Precision", title=f"Precision and recall{how}", ylim=(0, 1.02))
    names_are_short = max(len(model_name(name)) for name in tables) < _SHORT_NAME
    legend_above(drawing, roc, columns=5 if names_are_short else 3)
    return drawing


def save_roc(tables: Mapping[str, pd.DataFrame], simulated: bool, path: Path) -> None:
    """Write the ROC curves that `roc_and_precision` would draw as CSV, for `dvc plots`. A stand-in is named as one."""
    lines = []
    for name, table in tables.items():
        sensitivities, _ = _curves_within_folds(table)
        curve = model_name(name) + (" (simulated)" if simulated else "")
        points = {"false_positive_rate": [0, *_CURVE_STEPS], "sensitivity": [0, *sensitivities]}
        lines.append(pd.DataFrame({"curve": curve, **points}).dropna())
    write_text(path, pd.concat(lines).round(4).to_csv(index=False, lineterminator="\n"))


def by_person(tables: Mapping[str, pd.DataFrame], metric: str, named: bool = True) -> Figure:
    """One metric for each person, from worst to best, with a marker for each name and its predictions table.

    Without `named`, nobody's code is shown.
    """
    values = pd.DataFrame({name: per_person(table)[metric] for name, table in tables.items()}).dropna(how="all")
    values = values.loc[values.mean(axis=1).sort_values().index]
    drawing, ax = figure()
    for name, marker in zip(values, cycle(_MARKERS), strict=False):
        ax.plot(values.index, values[name], marker, label=model_name(name), markersize=5, alpha=0.85)
    ax.set(xlabel="Person", ylabel=metric_name(metric), ylim=(-0.02, 1.03))
    ax.tick_params(axis="x", labelrotation=90 if len(values) > _MOST_LEVEL_NAMES else 0)
    if not named:
        ax.set(xticks=[], xlabel=f"{len(values):,} people, from worst to best")
    ax.grid(axis="y")
    legend_above(drawing, ax)
    return drawing
