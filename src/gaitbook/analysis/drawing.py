"""A result as HTML that needs nothing else: its key figures, and a timeline that can be zoomed."""

import base64
import hashlib
import json
from html import escape
from importlib import resources
from typing import Protocol

import numpy as np
import pandas as pd

from gaitbook.analysis.summary import Summary
from gaitbook.detector.episodes import CELL_S

MOST_BINS = 50_000
"""A week then shows the highest probability in each 12 s or so. Freezes themselves are always exact."""
_ACTIVITIES = ["walking", "jogging", "other", "still", "not_worn"]


class Drawable(Protocol):
    """The parts of a `Result` that are drawn. A result draws itself with this module, which so cannot import it."""

    @property
    def summary(self) -> Summary: ...
    @property
    def timeline(self) -> pd.DataFrame: ...
    @property
    def episodes(self) -> pd.DataFrame: ...


def spelt(seconds: float) -> str:
    """A length of time in the unit that suits it: "45 s", "3.0 min" or "2.5 h"."""
    minutes = seconds / 60
    hours = seconds / 3600
    if minutes < 2:
        return f"{seconds:.0f} s"
    if hours < 2:
        return f"{minutes:.1f} min"
    return f"{hours:.1f} h"


def one_line(summary: Summary) -> str:
    """A result in a few words, such as "5 freezes, 19.2% of 3.0 min frozen"."""
    if summary["percent_time_frozen"] is None:
        return f"not worn in {spelt(summary['duration_s'])}"
    count = summary["episode_count"]
    freezes = "1 freeze" if count == 1 else f"{count} freezes"
    return f"{freezes}, {summary['percent_time_frozen']:.1f}% of {spelt(summary['worn_s'])} frozen"


def zoomable_timeline(result: Drawable) -> str:
    """HTML with its own script, which draws a `Result`'s probability, freezes and activity over time."""
    timeline = result.timeline
    cell = np.round(timeline.time_s.to_numpy() / CELL_S).astype(np.int64)
    cells_a_bin = int(cell[-1]) // MOST_BINS + 1
    bin_of_cell = cell // cells_a_bin
    # A byte for each bin: its highest probability, and its activity counted from 1, so that 0 is a gap.
    probability = np.zeros(bin_of_cell[-1] + 1, np.uint8)
    np.maximum.at(probability, bin_of_cell, (255 * timeline.freeze_probability).round().to_numpy(np.uint8))
    activity = np.zeros_like(probability)
    activity[bin_of_cell] = timeline.activity.map({name: code for code, name in enumerate(_ACTIVITIES, 1)})
    data = {
        "binSeconds": cells_a_bin * CELL_S,
        "probability": base64.b64encode(probability.tobytes()).decode(),
        "activity": base64.b64encode(activity.tobytes()).decode(),
        "episodes": result.episodes[["start_s", "end_s"]].to_numpy().tolist(),
        "threshold": result.summary["detector"]["threshold"],
    }
    text = json.dumps(data, separators=(",", ":"))
    template = resources.files("gaitbook.analysis").joinpath("timeline.html").read_text(encoding="utf-8")
    return template.replace("__ID__", hashlib.sha256(text.encode()).hexdigest()[:10]).replace("__DATA__", text)


def overview(result: Drawable) -> str:
    """The HTML that a `Result` shows in Jupyter: its key figures, timeline and warnings."""
    summary = result.summary
    title = f"<b>{escape(summary['name'])}</b> (task {summary.get('task', 'general')}): {one_line(summary)}"
    cadence = f"; cadence {summary['cadence_spm']:.0f} steps a minute" if summary["cadence_spm"] else ""
    warnings = "".join(f"<li>{escape(warning)}</li>" for warning in summary["warnings"])
    return (
        f"<p>{title}{cadence}.</p>{zoomable_timeline(result)}<ul>{warnings}</ul>"
        "<p><small>gaitbook is research software, and no medical device.</small></p>"
    )
