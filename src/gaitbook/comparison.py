"""Two results of one person side by side, and which looks more like being off medication."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from gaitbook.detector.model import SHIPPED
from gaitbook.files import read_json
from gaitbook.names import LABELS

FORMAT_VERSION = 1


def _track_record(study: Mapping[str, Any]) -> str:
    """A sentence on how often the call was right in the medication study, whose figure or interval may be None."""
    right, low, high = study["single_pair_accuracy"]
    if right is None:
        return "The medication study could not measure how often this call is right."
    interval = "no interval" if low is None else f"95% interval {low:.0%} to {high:.0%}"
    return (
        f"In the medication study, this call from one trial in each state was right {right:.0%} of the time "
        f"({interval}, {study['people']} patients; a coin gets 50%)."
    )


def _described(summary: Mapping[str, Any], path: str) -> str:
    if not summary["start_time"]:
        return f"{path}, which has no date"
    return f"{path}, recorded on {datetime.fromisoformat(summary['start_time']):%Y-%m-%d at %H:%M}"


def _reason(toward_a: Mapping[str, float]) -> str:
    """Which measures point to each side, the weightiest first."""
    sentences = []
    for side, sign in {"A": 1, "B": -1}.items():
        names = [name for name in toward_a if sign * toward_a[name] > 0]
        names.sort(key=lambda name: -abs(toward_a[name]))
        if names:
            listed = ", ".join(LABELS[name].partition(" (")[0].lower() for name in names)
            sentences.append(f"What points to {side} as the walk off medication is, in order of weight: {listed}.")
    if sentences:
        sentences.append("The other measures, and the freezes, do not count.")
    return " ".join(sentences)


def compare(a: Mapping[str, Any], b: Mapping[str, Any], paths: tuple[str, str] | None = None) -> dict[str, Any]:
    """What comparison.json holds, from the `summary` of two results.

    `measures` has each of `LABELS` for `A` and `B`. `more_off` is "A", "B" or None, and `verdict` says so in words.
    `toward_a` has what each deciding measure adds to the call, and `reason` says that in words. `described` has each
    one's date, and its name or its part of `paths`.
    """
    study = read_json(SHIPPED / "medication_paired.json")
    known = {name: weight for name, weight in study["weights"].items() if None not in (a[name], b[name])}
    toward_a = {name: weight * (a[name] - b[name]) for name, weight in known.items()}
    margin = sum(toward_a.values())
    right, _, _ = study["single_pair_accuracy"]
    more_off = None
    if margin != 0:
        more_off = "A" if margin > 0 else "B"
        verdict = f"{more_off} looks more like a walk off medication. {_track_record(study)}"
    elif known:
        verdict = "Neither looks more like a walk off medication: their gait measures are the same."
    else:
        verdict = "Neither looks more like a walk off medication: at least one has no walking to judge by."

    warnings = []
    if a["site"] != b["site"]:
        warnings.append(
            "The two come from different sites, which alone changes these measures. Do not rely on the call."
        )
    if a.get("task", "general") != b.get("task", "general"):
        warnings.append("The two were analysed as different tasks, so their freezes cannot be compared.")
    if a["site"] != "trunk":
        warnings.append("The medication study used the lower back, so the call has not been tested at this site.")
    for side, summary in {"A": a, "B": b}.items():
        warnings += [f"{side}: {warning}" for warning in summary["warnings"]]
    path_a, path_b = paths or (a["name"], b["name"])
    return {
        "format_version": FORMAT_VERSION,
        "names": {"A": a["name"], "B": b["name"]},
        "described": {"A": _described(a, path_a), "B": _described(b, path_b)},
        "measures": {name: {"A": a[name], "B": b[name]} for name in LABELS},
        "more_off": more_off,
        "verdict": verdict,
        "toward_a": toward_a,
        "reason": _reason(toward_a),
        "single_pair_accuracy": right,
        "simulated": a["simulated"] or b["simulated"],
        "warnings": warnings,
    }
