"""What the force under each foot says about a walk: true contacts, and measures that need them."""

import numpy as np

from gaitbook.signals.windows import runs

CONTACT_SHARE = 0.1
"""Of body weight. Lower, and the insole's resting offset would count as contact."""
SHORTEST_PHASE_S = 0.15
"""A shorter stance or swing is a flicker of the sensors."""
_FEWEST_CONTACTS = 4
_NO_FORCE = 1e-3
"""Of body weight: a floor under the divisor."""

# Each stance is stretched to this many points, from heel strike to toe off. These are its parts.
_STANCE_POINTS = 20
_LOADING = 2
_LANDING = slice(0, 8)
_MIDSTANCE = slice(7, 13)
_PUSH_OFF = slice(12, None)
_HEEL_AT_LANDING = slice(1, 4)
_HEEL_AT_MIDSTANCE = slice(8, 12)


def contacts(force: np.ndarray, rate_hz: float) -> np.ndarray:
    """First and stop sample of each whole contact of a foot, shape (contacts, 2), from its force in body weights."""
    down = force > CONTACT_SHARE
    for state in (False, True):
        for start, stop in runs(down == state):
            if stop - start < SHORTEST_PHASE_S * rate_hz:
                down[start:stop] = not state
    found = runs(down)
    return found[(found[:, 0] > 0) & (found[:, 1] < len(force))]


def stride_times(force: np.ndarray, rate_hz: float) -> np.ndarray:
    """Seconds from each contact of a foot to its next, from its force (samples,) in body weights.

    Pauses of twice the usual stride or more are left out.
    """
    times = np.diff(contacts(force, rate_hz)[:, 0]) / rate_hz
    return times[times < 2 * np.median(times)] if len(times) else times


def _spread(times: np.ndarray) -> float:
    return float(np.abs(times - np.median(times)).mean() / np.median(times))


def _foot(force: np.ndarray, heel: np.ndarray, rate_hz: float) -> dict[str, float]:
    lands, lifts = contacts(force, rate_hz).T
    if len(lands) < _FEWEST_CONTACTS:
        return {}
    stride = np.diff(lands)
    swing = lands[1:] - lifts[:-1]
    points = np.linspace(lands, lifts - 1, _STANCE_POINTS, axis=1).astype(int)
    curve = np.median(force[points], axis=0)
    on_heel = np.median(heel[points] / np.maximum(force[points], _NO_FORCE), axis=0)
    return {
        "swing_share": float(np.median(swing / stride)),
        "swing_time_s": float(np.median(swing) / rate_hz),
        "swing_spread": _spread(swing),
        "stride_spread": _spread(stride),
        "landing_force": float(curve[_LANDING].max()),
        "midstance_force": float(curve[_MIDSTANCE].min()),
        "push_off_force": float(curve[_PUSH_OFF].max()),
        "loading_force": float(curve[_LOADING]),
        "heel_share_at_landing": float(on_heel[_HEEL_AT_LANDING].mean()),
        "heel_share_at_midstance": float(on_heel[_HEEL_AT_MIDSTANCE].mean()),
    }


def foot_measures(channels: dict[str, np.ndarray], rate_hz: float) -> dict[str, float]:
    """Measures of stance and swing, by name: each one's mean over the feet, and its `_difference` between them.

    `channels` has `left`, `right`, `left_heel` and `right_heel`, each of shape (samples,) in body weights.
    With too few contacts of either foot, there are none.
    """
    left = _foot(channels["left"], channels["left_heel"], rate_hz)
    right = _foot(channels["right"], channels["right_heel"], rate_hz)
    both = [name for name in left if name in right]
    means = {name: (left[name] + right[name]) / 2 for name in both}
    return means | {f"{name}_difference": abs(left[name] - right[name]) for name in both}
