"""A result as HTML that needs nothing else: its key figures, and a timeline that can be zoomed."""

import base64
import hashlib
import json
from html import escape
from importlib import resources
from typing import Protocol

import numpy as np
import pandas as pd

from gaitbook.analysis.reviewed import reviews_of
from gaitbook.analysis.summary import Summary
from gaitbook.detector.episodes import CELL_S
from gaitbook.review.findings import Reviewed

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


def _shading(reviewed: Reviewed | None) -> str:
    """The timeline's words for what is shaded."""
    freezes = '<span style="background:#f2c9ab;color:#000">&nbsp;freezes&nbsp;</span>'
    if reviewed is None:
        return f"{freezes} are shaded"
    marks = f'<span style="color:#d55e00">■</span>&nbsp;{escape(reviewed["rater"])}\'s freezes'
    lost = ' and <span style="color:#8a919c">■</span>&nbsp;time that is not scorable' if reviewed["unscorable"] else ""
    if reviewed["method"] == "whole":
        return f"the bar on top has {marks}{lost}. Those {freezes} are shaded, and the detector's are left out"
    return f"the detector's {freezes} are shaded. The bar on top has {marks}{lost}, in the sampled clips alone"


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
    # The fullest review comes first.
    reviews = [one for one in reviews_of(result.summary) if one["share_scored"] and "freezes" in one][:1]
    data = {
        "binSeconds": cells_a_bin * CELL_S,
        "probability": base64.b64encode(probability.tobytes()).decode(),
        "activity": base64.b64encode(activity.tobytes()).decode(),
        "episodes": result.episodes[["start_s", "end_s"]].to_numpy().tolist(),
        "threshold": result.summary["detector"]["threshold"],
        "marked": [[freeze["start_s"], freeze["end_s"]] for one in reviews for freeze in one["freezes"]],
        "unscorable": [span for one in reviews for span in one["unscorable"]],
        "isWhole": any(one["method"] == "whole" for one in reviews),
    }
    text = json.dumps(data, separators=(",", ":"))
    template = resources.files("gaitbook.analysis").joinpath("timeline.html").read_text(encoding="utf-8")
    html = template.replace("__ID__", hashlib.sha256(text.encode()).hexdigest()[:10]).replace("__DATA__", text)
    return html.replace("__SHADED__", _shading(reviews[0] if reviews else None))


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
