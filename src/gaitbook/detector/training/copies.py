"""Versions of a segment at 20 Hz: altered ones to train on, and awkward ones to test on."""

import numpy as np

from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import GRAVITY_SIGMA_S, NO_LENGTH_G, RATE_HZ, smooth
from gaitbook.signals.live import LiveResampler

WITHOUT_GRAVITY_SHARE = 0.15
ALIASED_SHARE = 0.25
_PACES_HZ = (16, 25)
"""A copy is resampled to a rate in this range and then taken for 20 Hz: 25% faster to 20% slower."""
_LOG_RANGES = (0.6, 0.6, 0.3, 0.3)
"""How far size, sharpness, rise and sway are scaled up or down, as natural logarithms."""
_SHARP_SIGMA_S = 0.06
"""What this smoothing takes away is the sharp part of the motion, above about 3 Hz."""
_PHONE_GRAVITY_SIGMA_S = 0.5
"""Stands for the filter with which a phone takes gravity out."""


def _without_gravity(slow: np.ndarray) -> np.ndarray:
    return slow - smooth(slow, _PHONE_GRAVITY_SIGMA_S)


def _aliased(g: np.ndarray, from_hz: float, to_hz: float) -> np.ndarray:
    """Sampled with no filter first, as a cheap sensor would do it."""
    wanted = np.arange(0, len(g) - 1, from_hz / to_hz)
    return np.column_stack([np.interp(wanted, np.arange(len(g)), axis) for axis in g.T])


def altered(g: np.ndarray, rate_hz: float, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Another person, sensor and mounting, made up from this one. Also gives the rate that its labels now have.

    No copy is rotated, since no feature would change.
    """
    # Resampling to another rate and calling it 20 Hz stretches time, and below 20 also narrows the band.
    pace_hz = int(rng.integers(*_PACES_HZ, endpoint=True))
    whole_hz = round(rate_hz)
    change_rate = _aliased if rng.random() < ALIASED_SHARE else resample
    slow = change_rate(g, whole_hz, pace_hz)

    gravity = smooth(slow, GRAVITY_SIGMA_S)
    up = gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), NO_LENGTH_G)
    size, sharpness, rise, sway = np.exp(rng.uniform(-1, 1, len(_LOG_RANGES)) * _LOG_RANGES)
    dull = smooth(slow - gravity, _SHARP_SIGMA_S)
    motion = dull + sharpness * (slow - gravity - dull)
    vertical = (motion * up).sum(axis=1, keepdims=True) * up
    made = gravity + size * (rise * vertical + sway * (motion - vertical))
    if rng.random() < WITHOUT_GRAVITY_SHARE:
        made = _without_gravity(made)
    return made, whole_hz * RATE_HZ / pace_hz


def tested(copy: str, g: np.ndarray, rate_hz: float, rng: np.random.Generator) -> np.ndarray:
    """A copy to be scored on. `live` is resampled as the streaming detector does it; an unknown name is plain."""
    if copy == "live":
        return LiveResampler().push(np.arange(len(g)) / rate_hz, g)
    if copy == "at_20_hz":
        return _aliased(g, rate_hz, RATE_HZ)
    if copy == "turned":
        rotation, _ = np.linalg.qr(rng.normal(size=(3, 3)))
        g = g @ rotation * rng.choice([-1, 1])
    slow = resample(g, rate_hz, RATE_HZ)
    return _without_gravity(slow) if copy == "without_gravity" else slow
