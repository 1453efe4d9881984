"""A result as HTML that needs nothing else: its key figures, and a timeline that can be zoomed."""

import base64
import hashlib
import json
from html import escape
from importlib import resources

import numpy as np

from gaitbook.analysis.result import Result
from gaitbook.detector.episodes import CELL_S

MOST_BINS = 50_000
"""A week then shows the highest probability in each 12 s or so. Freezes themselves are always exact."""
_ACTIVITIES = ["walking", "jogging", "other", "still", "not_worn"]


def spelt(seconds: float) -> str:
    return (
        f"{seconds:.0f} s"
        if seconds < 120
        else f"{seconds / 60:.1f} min"
        if seconds < 7200
        else f"{seconds / 3600:.1f} h"
    )


def one_line(summary: dict) -> str:
    if summary["percent_time_frozen"] is None:
        return f"not worn in {spelt(summary['duration_s'])}"
    count = summary["episode_count"]
    return (
        f"{count} freeze{'s' * (count != 1)}, "
        f"{summary['percent_time_frozen']:.1f}% of {spelt(summary['worn_s'])} frozen"
    )


def zoomable_timeline(result: Result) -> str:
    timeline = result.timeline
    cell = np.round(timeline.time_s.to_numpy() / CELL_S).astype(np.int64)
    width = int(cell[-1]) // MOST_BINS + 1
    bins = np.zeros((2, cell[-1] // width + 1), np.uint8)
    np.maximum.at(bins[0], cell // width, (255 * timeline.freeze_probability).round().to_numpy(np.uint8))
    bins[1, cell // width] = timeline.activity.map({name: i + 1 for i, name in enumerate(_ACTIVITIES)})
    data = {
        "binSeconds": width * CELL_S,
        "probability": base64.b64encode(bins[0].tobytes()).decode(),
        "activity": base64.b64encode(bins[1].tobytes()).decode(),
        "episodes": result.episodes[["start_s", "end_s"]].to_numpy().tolist(),
        "threshold": result.summary["detector"]["threshold"],
    }
    text = json.dumps(data, separators=(",", ":"))
    template = resources.files("gaitbook.analysis").joinpath("timeline.html").read_text(encoding="utf-8")
    return template.replace("__ID__", hashlib.sha256(text.encode()).hexdigest()[:10]).replace("__DATA__", text)


def overview(result: Result) -> str:
    summary = result.summary
    title = f"<b>{escape(summary['name'])}</b>: {one_line(summary)}"
    cadence = f"; cadence {summary['cadence_spm']:.0f} steps a minute" if summary["cadence_spm"] else ""
    warnings = "".join(f"<li>{escape(warning)}</li>" for warning in summary["warnings"])
    return (
        f"<p>{title}{cadence}.</p>{zoomable_timeline(result)}<ul>{warnings}</ul>"
        "<p><small>gaitbook is research software, and no medical device.</small></p>"
    )
