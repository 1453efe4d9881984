"""Two results of one person side by side, and which looks more like being off medication."""

from typing import Any

from gaitbook.detector.model import SHIPPED
from gaitbook.files import read_json

FORMAT_VERSION = 1
LABELS = {
    "worn_s": "Time worn (s)",
    "percent_time_frozen": "Time frozen (%)",
    "episode_count": "Freezes",
    "median_episode_s": "Median freeze (s)",
    "steps": "Steps",
    "cadence_spm": "Cadence (steps/min)",
    "step_time_s": "Step time (s)",
    "stride_time_s": "Stride time (s)",
    "stride_time_cv": "Stride time variability (CV)",
    "step_time_cv": "Step time variability (CV)",
    "step_asymmetry": "Step asymmetry (0 is even)",
    "step_regularity": "Step regularity (1 is perfect)",
    "stride_regularity": "Stride regularity (1 is perfect)",
    "intensity_g": "Intensity (g)",
    "step_length_m": "Step length (m)",
    "stride_length_m": "Stride length (m)",
    "speed_mps": "Speed (m/s)",
}


def compare(a: dict[str, Any], b: dict[str, Any]) -> dict[str, Any]:
    """From two summaries."""
    study = read_json(SHIPPED / "medication_paired.json")
    known = {name: weight for name, weight in study["weights"].items() if None not in (a[name], b[name])}
    margin = sum(weight * (a[name] - b[name]) for name, weight in known.items())
    right, low, high = study["single_pair_accuracy"]
    if margin:
        verdict = (
            f"{'A' if margin > 0 else 'B'} looks more off. In the medication study, "
            "this call from one trial in each state was right "
            f"{right:.0%} of the time (95% interval {low:.0%} to {high:.0%}, "
            f"{study['people']} patients; a coin gets 50%)."
        )
    else:
        verdict = "Neither looks more off: " + (
            "their gait measures are the same." if known else "at least one has no walking to judge by."
        )
    checks = {
        "The two come from different sites, which alone changes these measures. Do not rely on the call.": a["site"]
        != b["site"],
        "The medication study used the lower back, so the call has not been tested at this site.": a["site"] != "trunk",
    }
    return {
        "format_version": FORMAT_VERSION,
        "names": {"A": a["name"], "B": b["name"]},
        "measures": {name: {"A": a[name], "B": b[name]} for name in LABELS},
        "more_off": None if not margin else "A" if margin > 0 else "B",
        "verdict": verdict,
        "single_pair_accuracy": right,
        "simulated": a["simulated"] or b["simulated"],
        "warnings": [text for text, applies in checks.items() if applies],
    }
