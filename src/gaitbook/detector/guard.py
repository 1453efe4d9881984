"""Motion that no body makes: knocks on a still sensor, and hard shaking. Offline it is never a freeze.

The network learns the same from made-up signals, but one that it has not met can slip through, as can any under
a user's calibration. These limits lie beyond nearly all labelled freezes, and the study measures what they cost.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.spectra import CELL

_WINDOW_S = 2
_KNOCK_G = 1.0
_KNOCK_RATIO = 30
_BETWEEN_KNOCKS = 0.8
"""A knock's peak is set against this quantile of the motion around it. A leg's own jolts last longer."""
_VIOLENT_G = 1.3
_SHAKE_G = 0.4
_SHAKE_IN_LINE = 0.97
"""The share of the motion's power that lies along one line."""
_MARGIN_CELLS = 2
_SAMPLES_AT_ONCE = 200_000
_TURNED_OVER_DEGREES = 115
"""Sitting or lying down turns a worn sensor by 90."""
_HANDLED_S = 120
_HANDLED_ODDS = 1 / 3
"""A sensor in a hand has reached even odds, which must fall below the threshold. A plain freeze has twice those."""
_POSE_CELLS = 4
_LEAST_STEADY_G = 0.8


def _median(values: np.ndarray) -> np.ndarray:
    """Along the last axis. Sorting takes a third of the time of NumPy's own."""
    size = values.shape[-1]
    in_order = np.sort(values)
    return (in_order[..., (size - 1) // 2] + in_order[..., size // 2]) / 2


def _is_knocked(windows: np.ndarray) -> np.ndarray:
    from_rest_g = np.linalg.norm(windows - _median(windows)[:, :, None], axis=1)
    between_g, peak_g = np.quantile(from_rest_g, [_BETWEEN_KNOCKS, 1], axis=1)
    return (peak_g > _KNOCK_G) & (peak_g > _KNOCK_RATIO * between_g)


def _is_shaken(motion: np.ndarray) -> np.ndarray:
    usual_g = _median(np.linalg.norm(motion, axis=1))
    powers = np.linalg.eigvalsh(motion @ motion.transpose(0, 2, 1))
    shaken = (usual_g > _SHAKE_G) & (powers[:, -1] > _SHAKE_IN_LINE * powers.sum(axis=1))
    return shaken | (usual_g > _VIOLENT_G)


def _is_handled(windows: np.ndarray) -> np.ndarray:
    """One answer for each of the windows (cells, axes, samples) in g."""
    # A sensor that is shaken to the ends of its range has its median at one of them, so here the mean is the centre.
    motion = windows - windows.mean(axis=2, keepdims=True)
    # Medians are slow, so two bounds first clear most windows. A median lies within a standard deviation of the
    # mean, and its square is at most twice the mean square.
    squares_g2 = np.einsum("cas,cas->cs", motion, motion)
    variance_g2 = squares_g2.mean(axis=1)
    may_be_knocked = np.sqrt(squares_g2.max(axis=1)) + np.sqrt(variance_g2) > _KNOCK_G
    may_be_shaken = 2 * variance_g2 > _SHAKE_G**2

    handled = np.zeros(len(windows), bool)
    handled[may_be_knocked] = _is_knocked(windows[may_be_knocked])
    handled[may_be_shaken] |= _is_shaken(motion[may_be_shaken])
    return handled


def _widened(mask: np.ndarray) -> np.ndarray:
    padded = np.pad(mask, _MARGIN_CELLS)
    return sliding_window_view(padded, 2 * _MARGIN_CELLS + 1).sum(axis=1) > 0


def ruled_out(g: np.ndarray, rate_hz: float, suspects: np.ndarray, first: int = 0) -> np.ndarray:
    """Which of the `suspects` (cells,) lie in or beside such motion, in a segment (samples, 3) in g at its own rate.

    The cells start with the one whose number is `first`. Only suspects are looked at, to save time.
    """
    handled = np.zeros(len(suspects), bool)
    size = min(len(g), round(_WINDOW_S * rate_hz))
    windows = sliding_window_view(g, size, axis=0)
    looked_at = np.flatnonzero(_widened(suspects))
    at_once = max(1, _SAMPLES_AT_ONCE // size)
    for at in range(0, len(looked_at), at_once):
        cells = looked_at[at : at + at_once]
        middles_s = (first + cells + 0.5) * CELL_S
        starts = np.round(middles_s * rate_hz - size / 2).astype(int).clip(0, len(windows) - 1)
        handled[cells] = _is_handled(np.ascontiguousarray(windows[starts], np.float32))
    return _widened(handled) & suspects


def near_a_turn_over(samples: np.ndarray) -> np.ndarray:
    """For each cell of samples (samples, 3) at 20 Hz, whether the sensor is the other way up within two minutes."""
    size = _POSE_CELLS * CELL
    poses = np.einsum("psa->pa", samples[: len(samples) // size * size].reshape(-1, size, 3)) / size
    lengths_g = np.linalg.norm(poses, axis=1, keepdims=True)
    # Without gravity, or while it is being turned, a sensor has no pose.
    poses = poses * (lengths_g > _LEAST_STEADY_G) / np.maximum(lengths_g, _LEAST_STEADY_G)
    is_near = np.zeros(len(poses) + 1, bool)
    for apart in range(1, min(len(poses), round(_HANDLED_S / CELL_S / _POSE_CELLS))):
        is_opposite = np.einsum("pa,pa->p", poses[apart:], poses[:-apart]) < np.cos(np.radians(_TURNED_OVER_DEGREES))
        is_near[apart:-1] |= is_opposite
        is_near[: -apart - 1] |= is_opposite
    return np.repeat(is_near, _POSE_CELLS)[: len(samples) // CELL]


def doubted_if_turned_over(probability: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """The probability (cells,) with lower odds around a turn over, as when a sensor is put on or taken off.

    A sensor in a hand trembles faintly, as a freeze can. A plain freeze just after putting it on still counts.
    """
    doubted = _HANDLED_ODDS * probability / (1 - probability + _HANDLED_ODDS * probability)
    return np.where(near_a_turn_over(samples), doubted, probability)
