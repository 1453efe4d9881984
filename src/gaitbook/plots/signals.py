"""Figures of raw acceleration and its spectra."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gaitbook.plots.style import BLUE, FREEZE, GREEN, GREY, figure, legend_above, log_axis
from gaitbook.recording import Recording
from gaitbook.signals.windows import runs


def shade(ax: Any, spans_s: np.ndarray, label: str = "labelled freeze") -> None:
    """Shade spans of time on the axes `ax`. `spans_s` has shape (spans, 2): the start and the end."""
    for start, end in spans_s:
        ax.axvspan(start, end, color=FREEZE, alpha=0.18, linewidth=0, label=label)


def trace(ax: Any, recording: Recording, start_s: float, end_s: float, axes: Sequence[str] = "xyz") -> None:
    """Draw a recording between two times on `ax`, with any labelled freezes shaded. `axes` names its three lines."""
    for segment in recording.segments:
        time_s = segment.start_s + np.arange(len(segment)) / recording.sampling_rate_hz
        shown = (time_s >= start_s) & (time_s <= end_s)
        for values, name, colour in zip(segment.acceleration_g[shown].T, axes, (BLUE, GREY, GREEN), strict=True):
            ax.plot(time_s[shown], values, linewidth=0.7, color=colour, label=name)
        if segment.frozen is not None:
            shade(ax, segment.start_s + runs(segment.frozen & shown) / recording.sampling_rate_hz)
    ax.set(xlim=(start_s, end_s), ylabel="g")


def traces(panels: Mapping[str, tuple[Recording, float, float]], axes: Sequence[str] = "xyz") -> Figure:
    """One panel for each title: a recording, and the start and end in seconds."""
    drawing, plots = figure(len(panels), height=0.7 + 1.45 * len(panels))
    plots = np.atleast_1d(plots)
    for ax, (title, stretch) in zip(plots, panels.items(), strict=True):
        trace(ax, *stretch, axes)
        ax.set_title(title)
    plots[-1].set_xlabel("Time (s)")
    legend_above(drawing, plots[0])
    return drawing


def spectrum(windows: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and each window's power density in g²/Hz summed over the axes."""
    from scipy.signal import periodogram

    hz, power = periodogram(windows, rate_hz, window="hann", axis=1)
    return hz[1:], power.sum(axis=2)[:, 1:]


def spectra(ax: Any, groups: Mapping[str, np.ndarray], rate_hz: float, top_hz: float = 15) -> None:
    """Draw on `ax` the median spectrum of each named group of windows (windows, size, 3), shading the middle half."""
    for name, windows in groups.items():
        if not len(windows):
            continue
        hz, power = spectrum(windows, rate_hz)
        shown = hz <= top_hz
        low, median, high = np.quantile(power[:, shown], [0.25, 0.5, 0.75], axis=0)
        (line,) = ax.plot(hz[shown], median, label=name, color=FREEZE if name == "frozen" else None)
        ax.fill_between(hz[shown], low, high, color=line.get_color(), alpha=0.15, linewidth=0)
    log_axis(ax.yaxis)
    ax.set(xlabel="Frequency (Hz)", ylabel="Power (g²/Hz)")
