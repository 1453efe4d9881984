"""What the force under each foot says about a walk: true contacts, and measures that need them."""

import numpy as np

from gaitbook.signals.windows import runs

CONTACT_SHARE = 0.1
"""Of body weight. Lower, and the insole's resting offset would count as contact."""
SHORTEST_PHASE_S = 0.15


def contacts(force: np.ndarray, rate_hz: float) -> np.ndarray:
    """First and stop sample of each whole contact of a foot, from its force in body weights."""
    down = force > CONTACT_SHARE
    for state in (False, True):
        for start, stop in runs(down == state):
            if stop - start < SHORTEST_PHASE_S * rate_hz:
                down[start:stop] = not state
    found = runs(down)
    return found[(found[:, 0] > 0) & (found[:, 1] < len(force))]


def stride_times(force: np.ndarray, rate_hz: float) -> np.ndarray:
    """Seconds from each contact of a foot to its next, without pauses of twice the usual."""
    times = np.diff(contacts(force, rate_hz)[:, 0]) / rate_hz
    return times[times < 2 * np.median(times)] if len(times) else times


def _foot(force: np.ndarray, heel: np.ndarray, rate_hz: float) -> dict[str, float]:
    down = contacts(force, rate_hz)
    if len(down) < 4:
        return {}
    stride, swing = np.diff(down[:, 0]), down[1:, 0] - down[:-1, 1]
    # Each stance, stretched to 20 points from heel strike to toe off.
    points = np.linspace(down[:, 0], down[:, 1] - 1, 20, axis=1).astype(int)
    curve, on_heel = np.median(force[points], axis=0), np.median(heel[points] / np.maximum(force[points], 1e-3), axis=0)
    return {
        "swing_share": float(np.median(swing / stride)),
        "swing_time_s": float(np.median(swing) / rate_hz),
        "swing_spread": float(np.abs(swing - np.median(swing)).mean() / np.median(swing)),
        "stride_spread": float(np.abs(stride - np.median(stride)).mean() / np.median(stride)),
        "landing_force": float(curve[:8].max()),
        "midstance_force": float(curve[7:13].min()),
        "push_off_force": float(curve[12:].max()),
        "loading_force": float(curve[2]),
        "heel_share_at_landing": float(on_heel[1:4].mean()),
        "heel_share_at_midstance": float(on_heel[8:12].mean()),
    }


def foot_measures(channels: dict[str, np.ndarray], rate_hz: float) -> dict[str, float]:
    """Each measure's mean over the feet, and the difference between them."""
    left, right = (_foot(channels[side], channels[f"{side}_heel"], rate_hz) for side in ("left", "right"))
    both = [name for name in left if name in right]
    means = {name: (left[name] + right[name]) / 2 for name in both}
    return means | {f"{name}_difference": abs(left[name] - right[name]) for name in both}
