"""Versions of a segment at 20 Hz: altered ones to train on, and awkward ones to test on."""

import numpy as np

from gaitbook.detector.high_band import LEAST_RATE_HZ, high_band, unknown
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import GRAVITY_SIGMA_S, NO_LENGTH_G, RATE_HZ, has_gravity, smooth
from gaitbook.signals.live import LiveResampler

WITHOUT_GRAVITY_SHARE = 0.15
ALIASED_SHARE = 0.25
HIDDEN_HIGH_BAND_SHARE = 0.35
FILTERED_SHARE = 0.1
_PACES_HZ = (16, 25)
"""A copy is resampled to a rate in this range and then taken for 20 Hz: 25% faster to 20% slower."""
_LOG_RANGES = (0.6, 0.6, 0.3, 0.3)
"""How far size, sharpness, rise and sway are scaled up or down, as natural logarithms."""
_SHARP_SIGMA_S = 0.06
"""What this smoothing takes away is the sharp part of the motion, above about 3 Hz."""
_PHONE_GRAVITY_SIGMA_S = 0.5
"""Stands for the filter with which a phone takes gravity out."""
_FAINTEST = 0.15
_LEAST_TREMBLING_G = 0.035
"""No freeze is made fainter than this, or it would teach that quiet standing is one."""
_FADE_SIGMA_S = 0.25
_FILTERED_TO_HZ = (20, 32)
"""A laboratory that filters its files leaves as little above 9 Hz as resampling to such a rate does."""
_FAST_HZ = 40
_MADE_UP_LOG_SIZES = (-1.5, 0.7)
"""Made-up motion above 9 Hz against the sharp motion below it, as natural logarithms."""
_HIGH_BAND_SHIFT = 0.2
"""The standard deviation of what another strap or sensor adds to the logarithm of the high band."""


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


def with_fainter_freezes(g: np.ndarray, rate_hz: float, frozen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Samples (samples, 3) with less motion where they are `frozen` (samples,), as in a patient who trembles less."""
    # `smooth` takes its samples to be at 20 Hz.
    slower = rate_hz / RATE_HZ
    gravity = smooth(g, GRAVITY_SIGMA_S * slower)
    inside = smooth(frozen.astype(np.float32), _FADE_SIGMA_S * slower)
    motion_g = np.sqrt(smooth(((g - gravity) ** 2).sum(axis=1), GRAVITY_SIGMA_S * slower))
    least = np.minimum(1, _LEAST_TREMBLING_G / np.maximum(motion_g, NO_LENGTH_G))
    size = np.maximum(_FAINTEST ** (rng.random() * inside), least)
    return gravity + size[:, None] * (g - gravity)


def _with_made_up_high_band(slow: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Samples at `_FAST_HZ`, with noise above 10 Hz that comes and goes with the sharp part of the motion."""
    sharp = slow - smooth(slow, _SHARP_SIGMA_S)
    size_g = np.sqrt(smooth(sharp**2, _SHARP_SIGMA_S)) * np.exp(rng.uniform(*_MADE_UP_LOG_SIZES))
    noise = resample(size_g * rng.normal(size=slow.shape), RATE_HZ, _FAST_HZ)
    # Flipping every other sample mirrors the noise's band, from 0-10 Hz to 10-20 Hz.
    noise[::2] *= -1
    return resample(slow, RATE_HZ, _FAST_HZ) + noise


def altered_high_band(
    g: np.ndarray, rate_hz: float, slow: np.ndarray, cells: int, rng: np.random.Generator
) -> np.ndarray:
    """The high band (cells, `HIGH_NAMES`) for `slow`, a copy that `altered` made of `g` and gave `rate_hz` for.

    It is missing as often from a fast recording as from a slow one, for which it is made up.
    """
    chance = rng.random()
    if chance < HIDDEN_HIGH_BAND_SHARE:
        return unknown(cells)
    if rate_hz < LEAST_RATE_HZ:
        g = _with_made_up_high_band(slow, rng)
        rate_hz = _FAST_HZ
    if chance > 1 - FILTERED_SHARE:
        filtered_hz = int(rng.integers(*_FILTERED_TO_HZ))
        g = resample(resample(g, rate_hz, filtered_hz), filtered_hz, _FAST_HZ)
        rate_hz = _FAST_HZ
    if not has_gravity(slow):
        g = g - np.median(g, axis=0)
    high = high_band(g, rate_hz, cells)
    high[:, :-1] += rng.normal(0, _HIGH_BAND_SHIFT) * high[:, -1:]
    return high


def tested_high_band(copy: str, g: np.ndarray, rate_hz: float, cells: int) -> np.ndarray:
    """The high band (cells, `HIGH_NAMES`) for the copy of `g` that `tested` makes. Turning does not change it."""
    if copy in ("live", "at_20_hz"):
        return unknown(cells)
    if copy == "without_gravity":
        g = g - smooth(g, _PHONE_GRAVITY_SIGMA_S * rate_hz / RATE_HZ)
    return high_band(g, rate_hz, cells)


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
