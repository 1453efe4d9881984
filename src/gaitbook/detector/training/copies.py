"""Versions of a segment at 20 Hz: altered ones to train on, and awkward ones to test on."""

import numpy as np

from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ, smooth
from gaitbook.signals.live import LiveResampler

WITHOUT_GRAVITY_SHARE, ALIASED_SHARE = 0.15, 0.25


def _without_gravity(slow: np.ndarray) -> np.ndarray:
    return slow - smooth(slow, 0.5)


def _aliased(g: np.ndarray, from_hz: float, to_hz: float) -> np.ndarray:
    """Sampled with no filter first, as a cheap sensor would do it."""
    return np.column_stack(
        [np.interp(np.arange(0, len(g) - 1, from_hz / to_hz), np.arange(len(g)), axis) for axis in g.T]
    )


def altered(g: np.ndarray, rate_hz: float, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Another person, sensor and mounting, made up from this one. Also gives the rate that its labels now have.

    No copy is rotated, since no feature would change.
    """
    # Resampling to another rate and calling it 20 Hz stretches time, and below 20 also narrows the band.
    pace, whole_hz = int(rng.integers(16, 26)), round(rate_hz)
    slow = _aliased(g, whole_hz, pace) if rng.random() < ALIASED_SHARE else resample(g, whole_hz, pace)
    gravity = smooth(slow, 0.8)
    up = gravity / np.maximum(np.linalg.norm(gravity, axis=1, keepdims=True), 1e-6)
    size, sharpness, rise, sway = np.exp(rng.uniform(-1, 1, 4) * [0.6, 0.6, 0.3, 0.3])
    low = smooth(slow - gravity, 0.06)
    motion = low + sharpness * (slow - gravity - low)
    vertical = (motion * up).sum(axis=1, keepdims=True) * up
    made = gravity + size * (rise * vertical + sway * (motion - vertical))
    return _without_gravity(made) if rng.random() < WITHOUT_GRAVITY_SHARE else made, whole_hz * RATE_HZ / pace


def tested(copy: str, g: np.ndarray, rate_hz: float, rng: np.random.Generator) -> np.ndarray:
    """A copy to be scored on. `live` is resampled as the streaming detector does it; an unknown name is plain."""
    if copy == "live":
        return LiveResampler().push(np.arange(len(g)) / rate_hz, g)
    if copy == "at_20_hz":
        return _aliased(g, rate_hz, RATE_HZ)
    if copy == "turned":
        g = g @ np.linalg.qr(rng.normal(size=(3, 3)))[0] * rng.choice([-1, 1])
    slow = resample(g, rate_hz, RATE_HZ)
    return _without_gravity(slow) if copy == "without_gravity" else slow
