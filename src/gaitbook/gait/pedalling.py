"""Telling a ride from a walk. Both have a rhythm, but pedalling has no heel strikes and hardly lifts the body."""

import numpy as np

from gaitbook.gait.rhythm import locomotor
from gaitbook.signals.gravity import RATE_HZ

# These are our own choices. docs/methods.md says on which people they were made.
_SHORTEST_S = 10
_LEAST_REGULARITY = 0.45
"""A slow or shuffling walk is as gentle as a ride, but neither so long nor so regular."""
# Each of the rest is a share of the root mean square of all motion.
_MOST_STEPPING = {"trunk": 0.28, "leg": 0.45}
_MOST_JOLTING = {"trunk": 0.45, "leg": 0.33}
_LEAST_UPWARD_ON_A_LEG = 0.65
"""A pedalling thigh goes up and down, and a walking one back and forth."""


def is_pedalling(
    motion: np.ndarray, upward_g: np.ndarray | None, strengths_g: np.ndarray, site: str | None, stride_regularity: float
) -> bool:
    """Whether a bout is a ride, from its motion (samples, 3) and its steps. Without gravity it cannot be told."""
    if upward_g is None or len(motion) < _SHORTEST_S * RATE_HZ or stride_regularity < _LEAST_REGULARITY:
        return False
    size = np.linalg.norm(motion)
    # A wave's mean square is half the square of its height.
    stepping = np.sqrt(len(motion) * (strengths_g**2).mean() / 2) / size
    if stepping > max(_MOST_STEPPING.values()):
        return False
    jolting = np.linalg.norm(motion - locomotor(motion)) / size
    upward = np.linalg.norm(upward_g) / size

    as_on_the_trunk = stepping < _MOST_STEPPING["trunk"] and jolting < _MOST_JOLTING["trunk"]
    as_on_a_leg = jolting < _MOST_JOLTING["leg"] and upward > _LEAST_UPWARD_ON_A_LEG
    if site is None:
        return bool(as_on_the_trunk or as_on_a_leg)
    return bool(as_on_the_trunk if site == "trunk" else as_on_a_leg)
