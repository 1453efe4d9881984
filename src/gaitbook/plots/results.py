"""Figures of a user's own results."""

import math

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from gaitbook.names import clock
from gaitbook.plots.signals import shade
from gaitbook.plots.style import BLUE, FREEZE, GREEN, GREY, figure, legend_above

_AROUND_S = 5
_LONGEST_S = 60
_MOST_DATE_TICKS = 9


def around_freezes(signal: pd.DataFrame, episodes: pd.DataFrame) -> Figure:
    """A panel of a `Result`'s `signal` for each of these of its `episodes`, with at most a minute of the freeze."""
    columns = min(2, len(episodes))
    rows = math.ceil(len(episodes) / columns)
    drawing, axes = figure(rows, columns, height=0.6 + 1.5 * rows, squeeze=False)
    for ax, episode in zip(axes, episodes.itertuples(), strict=False):
        start = episode.start_s - _AROUND_S
        end = min(episode.end_s, episode.start_s + _LONGEST_S) + _AROUND_S
        own = signal[signal.time_s.between(start, end)]
        for axis, colour in zip("xyz", (BLUE, GREY, GREEN), strict=True):
            ax.plot(own.time_s, own[f"{axis}_g"], color=colour, linewidth=0.7, label=axis)
        shade(ax, np.array([[episode.start_s, episode.end_s]]), "freeze")
        ax.set(title=f"Freeze {episode.Index + 1}: {episode.duration_s:g} s", xlim=(start, end), ylabel="g")
        ax.locator_params(axis="x", nbins=5, integer=True)
        ax.xaxis.set_major_formatter(lambda seconds, _: clock(seconds) if seconds >= 0 else "")
    for ax in axes[len(episodes) :]:
        ax.axis("off")
    drawing.supxlabel("Time from the first sample (minutes:seconds)", fontsize=9.5)
    legend_above(drawing, axes[0])
    return drawing


def by_day(days: pd.DataFrame, panels: dict[str, str], bars: bool = True) -> Figure:
    """Columns of a diary's `days` over the dates, as bars or as lines. `panels` gives each column its title."""
    from matplotlib import dates

    drawing, axes = figure(len(panels), height=0.6 + 1.5 * len(panels), sharex=True, squeeze=False)
    when = pd.to_datetime(days.date)
    for ax, (column, title) in zip(axes, panels.items(), strict=True):
        if bars:
            ax.bar(when, days[column], color=BLUE if column == "worn_h" else FREEZE)
            ax.set_ylim(bottom=0)
        else:
            ax.plot(when, days[column], "o-", color=BLUE, markersize=4)
        ax.set_title(title)
    axes[-1].set_xlim(when.min() - pd.Timedelta(days=1), when.max() + pd.Timedelta(days=1))
    axes[-1].xaxis.set_major_locator(dates.DayLocator(interval=(when.max() - when.min()).days // _MOST_DATE_TICKS + 1))
    axes[-1].xaxis.set_major_formatter(dates.DateFormatter("%d %b"))
    return drawing


def by_hour(hours: pd.DataFrame) -> Figure:
    """Freezes and time worn in each hour of the day, from a diary's `hours`, summed over its days."""
    totals = hours.groupby("hour")[["episode_count", "worn_s"]].sum().reindex(range(24), fill_value=0)
    drawing, (freezes, worn) = figure(2, height=3.4, sharex=True)
    freezes.bar(totals.index + 0.5, totals.episode_count, color=FREEZE)
    worn.bar(totals.index + 0.5, totals.worn_s / 3600, color=BLUE)
    freezes.set(title="Freezes", ylim=(0, None))
    worn.set(title="Hours worn", xlabel="Hour of the day", xticks=range(0, 25, 2), xlim=(0, 24))
    return drawing


def calendar(days: pd.DataFrame) -> Figure:
    """A diary's `days` as a row for each week with a recording, showing each day's count of freezes."""
    import seaborn as sns

    when = pd.to_datetime(days.date)
    placed = days.assign(
        week=when - pd.to_timedelta(when.dt.day_of_week, "D"),
        weekday=when.dt.day_of_week,
        text=when.dt.strftime("%d %b\n") + days.episode_count.astype(str),
    )
    counts = placed.pivot(index="week", columns="weekday", values="episode_count").reindex(columns=range(7))
    text = placed.pivot(index="week", columns="weekday", values="text").reindex(columns=range(7))
    drawing, ax = figure(height=0.6 + 0.6 * len(counts))
    # seaborn measures each label. With no canvas to share, each keeps an image of the figure: 0.7 GB for a year.
    FigureCanvasAgg(drawing)
    names = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    options = {
        "cmap": "Oranges",
        "vmin": 0,
        "vmax": max(1, days.episode_count.max()),
        "cbar": False,
        "linewidths": 1,
        "linecolor": "#dde2e8",
    }
    sns.heatmap(
        counts,
        annot=text.fillna(""),
        fmt="",
        xticklabels=names,
        yticklabels=counts.index.strftime("%d %b %Y"),
        ax=ax,
        **options,
    )
    ax.set(xlabel="", ylabel="Week of")
    ax.tick_params(length=0, labelrotation=0, labeltop=True, labelbottom=False)
    return drawing
