"""The figures of a `Study`."""

import textwrap
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbook.outcomes.agreement import LEVEL
from gaitbook.outcomes.findings import SOURCES
from gaitbook.outcomes.people import PRIMARY
from gaitbook.outcomes.tables import StudyTables
from gaitbook.plots.style import BLUE, GREY, WIDTH_IN, figure

NAMES = ("people", "effects", "agreement")
_LONGEST_LABEL = 16
_SHORTEST_LABEL = 6
_LETTERS_ACROSS = 96
"""These three are in letters."""
_MOST_LINES = 6
_LINE_IN = 0.16
_COLUMN_IN = 1.3
_MOST_PANELS = 12
_NARROW_IN = 6.4
_SPREAD = 0.06
"""Dots are moved sideways by up to this share of the distance between two conditions, so that equal ones show."""


def _wrapped(text: str, width: int = _LONGEST_LABEL) -> str:
    """A name on several lines. One that is too long even for those keeps its end, in which doses and visits differ."""
    lines = textwrap.wrap(text, width)
    if len(lines) > _MOST_LINES:
        lines = [*lines[: _MOST_LINES - 3], "…", *lines[-2:]]
    return "\n".join(lines)


def _lines_in(labels: list[str]) -> int:
    return max(label.count("\n") + 1 for label in labels)


def _columns_of(study: StudyTables, people: pd.DataFrame) -> tuple[pd.Series, dict[tuple[str, str], str]]:
    """Each row's condition and time, and a label for each such pair in the order in which they are drawn."""
    about = study.about
    conditions = people[about["compare"]] if about["compare"] else [""] * len(people)
    times = people[about["time"]] if about["time"] else [""] * len(people)
    every_time = [about["baseline"], *about["follow_ups"]] if about["time"] else [""]
    pairs = [(level, time) for level in about["levels"] or [""] for time in every_time]
    width = max(_SHORTEST_LABEL, min(_LONGEST_LABEL, _LETTERS_ACROSS // len(pairs)))
    labels = {pair: "\n".join(_wrapped(name, width) for name in pair if name) for pair in pairs}
    return pd.Series(list(map(pairs.index, zip(conditions, times, strict=True))), people.index, int), labels


def _each_person(study: StudyTables) -> Figure:
    """A panel for each source, in which a line joins one person's conditions or visits."""
    about = study.about
    people = study.people.dropna(subset=PRIMARY)
    if about["compare"]:
        in_a_contrast = {person for contrast in about["contrasts"] for person in contrast["people"]}
        people = people[people.person.isin(in_a_contrast) & people.source.isin(study.effects.source)]
    columns, labels = _columns_of(study, people)
    places = np.arange(len(labels))
    sources = [source for source in dict.fromkeys([about["leads"], *SOURCES]) if source in set(people.source)]
    panels = max(1, len(sources))
    panel_height_in = 3.4 + _LINE_IN * _lines_in(list(labels.values()))
    if panels * len(labels) * _COLUMN_IN < WIDTH_IN:
        drawing, axes = figure(1, panels, height=panel_height_in, sharey=True, squeeze=False)
        drawing.set_figwidth(min(WIDTH_IN, 1.2 + panels * (0.4 + _COLUMN_IN * len(labels))))
    else:
        drawing, axes = figure(panels, 1, height=panels * panel_height_in, sharey=True, squeeze=False)
    for ax, source in zip(axes, sources, strict=False):
        own = people[people.source == source]
        wide = own[PRIMARY].groupby([own.person, columns[own.index]]).mean().unstack().reindex(columns=places)
        possible = wide.clip(0, 100).to_numpy(float)
        for shift, percents in zip(np.linspace(-_SPREAD, _SPREAD, len(wide)), possible, strict=True):
            has = ~np.isnan(percents)
            ax.plot(places[has] + shift, percents[has], "o-", color=GREY, alpha=0.55, linewidth=0.8, markersize=3.5)
        ax.hlines(wide.mean().clip(0, 100), places - 0.22, places + 0.22, color=BLUE, linewidth=2.5, zorder=3)
        ax.set_xticks(places, labels.values())
        named = " and ".join(about[role] for role in ("compare", "time") if about[role])
        ax.set_xlabel(_wrapped(named or f"{len(wide)} people", 2 * _LONGEST_LABEL))
        ax.set(title=f"By {SOURCES[source]}", xlim=(-0.5, len(labels) - 0.5))
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel("Time frozen (%)")
    return drawing


def _effects(study: StudyTables, effects: pd.DataFrame) -> Figure:
    levels = {f"{one['level']} - {one['reference']}": one["level"] for one in study.about["contrasts"]}
    labels = []
    for row in effects.itertuples():
        which = f"{levels[row.contrast]} at {row.follow_up}" if row.follow_up else levels[row.contrast]
        labels.append(f"{_wrapped(which, 2 * _LONGEST_LABEL)}\nby {SOURCES[row.source]} (n = {row.n_people})")
    against = _wrapped(f"Difference in time frozen from “{study.about['levels'][0]}” (points)", 3 * _LONGEST_LABEL)
    height_in = 0.8 + _LINE_IN * (_lines_in([against]) + len(effects) * (_lines_in(labels) + 1))
    drawing, ax = figure(height=height_in)
    drawing.set_figwidth(_NARROW_IN)
    y = np.arange(len(effects))
    colours = np.where((effects.source == study.about["leads"]) & (effects.role == "primary"), BLUE, GREY)
    ax.hlines(y, effects.ci_low, effects.ci_high, colors=colours)
    ax.scatter(effects.estimate, y, c=colours, zorder=3)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(y, labels)
    ax.set(xlabel=against, ylim=(len(effects) - 0.5, -0.5))
    return drawing


def _bland_altman(ax: Any, row: Any, figures: pd.DataFrame) -> None:
    own = figures[(figures["first"] == row.first) & (figures.second == row.second) & (figures.of == row.of)]
    mean = (own.first_percent + own.second_percent) / 2
    ax.plot(mean, own.first_percent - own.second_percent, "o", color=BLUE, markersize=4, alpha=0.8)
    ax.axhline(row.bias, color="black", linewidth=1)
    for limit in (row.limit_low, row.limit_high):
        ax.axhline(limit, color=GREY, linestyle="--", linewidth=1)
    what = "percent time frozen" if row.of == LEVEL else f"the change {row.of}"
    ax.set_title(_wrapped(f"{row.first[0].upper()}{row.first[1:]} minus {row.second}: {what}", 3 * _LONGEST_LABEL))
    ax.set(xlabel="Mean of the two (points)", ylabel="Difference (points)")


def figures_of(study: StudyTables) -> dict[str, Figure]:
    """Those of `people`, `effects` and `agreement` that the study has something to draw for, by their names."""
    drawn = {"people": _each_person(study)}
    primary = study.effects[study.effects.outcome == PRIMARY].dropna(subset="estimate")
    if len(primary):
        drawn["effects"] = _effects(study, primary)
    pairs = study.agreement.dropna(subset="limit_low")[:_MOST_PANELS]
    if len(pairs):
        columns = min(2, len(pairs))
        rows = -(-len(pairs) // columns)
        title_lines = _lines_in([_wrapped(of, 2 * _LONGEST_LABEL) for of in pairs.of])
        height_in = rows * (2.8 + _LINE_IN * title_lines)
        drawn["agreement"], axes = figure(rows, columns, height=height_in, squeeze=False)
        for ax, row in zip(axes, pairs.itertuples(), strict=False):
            _bland_altman(ax, row, study.more["agreement_by_person"])
        for ax in axes[len(pairs) :]:
            ax.remove()
    if study.about["simulated"]:
        for drawing in drawn.values():
            drawing.suptitle("Simulated: no result", color=GREY, fontsize="small")
    return drawn


def save_figures(study: StudyTables, folder: Path) -> None:
    """Write each as SVG, with its text as text, so that a journal's fonts can be set."""
    folder.mkdir(exist_ok=True)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gaitbook"}):
        for name, drawing in figures_of(study).items():
            drawing.savefig(folder / f"{name}.svg", metadata={"Date": None})
