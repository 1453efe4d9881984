"""Telling motion from gravity, in a signal brought to the rate that gait and freezes are analysed at."""

import numpy as np

from gaitbook import spool
from gaitbook.parallel import threaded

RATE_HZ = 20.0
"""Steps and trembling lie below 10 Hz. Analysing every sensor at one rate keeps results alike across them."""
LEAST_GRAVITY_G = 0.5
GRAVITY_SIGMA_S = 0.8


def smooth(values: np.ndarray, sigma_s: float) -> np.ndarray:
    """A Gaussian mean along the first axis, without delay."""
    from scipy.ndimage import gaussian_filter1d

    return gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0, mode="reflect", truncate=3)


def has_gravity(acceleration_g: np.ndarray) -> bool:
    """False where the device has taken gravity out, so that each second averages to about zero."""
    second = min(int(RATE_HZ), len(acceleration_g))
    means = acceleration_g[: len(acceleration_g) // second * second].reshape(-1, second, 3).mean(axis=1)
    return bool(np.median(np.linalg.norm(means, axis=1)) > LEAST_GRAVITY_G)


def split_motion(acceleration_g: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Motion without gravity, and its upward part, which is None where there is no gravity to say what is up."""
    motion, reach = np.empty_like(acceleration_g), int(3 * GRAVITY_SIGMA_S * RATE_HZ) + 1
    upward = np.empty(len(motion), motion.dtype) if has_gravity(acceleration_g) else None

    def split(first: int) -> None:
        low, own = max(0, first - reach), slice(first, first + spool.BLOCK)
        gravity = smooth(acceleration_g[low : own.stop + reach], GRAVITY_SIGMA_S)[first - low :][: spool.BLOCK]
        motion[own] = acceleration_g[own] - gravity
        if upward is not None:
            # Along the sensor's own reading of gravity is upward under either sign convention.
            length = np.maximum(np.sqrt(np.einsum("sa,sa->s", gravity, gravity)), 1e-6)
            upward[own] = np.einsum("sa,sa->s", motion[own], gravity) / length

    list(threaded(split, range(0, len(motion), spool.BLOCK)))
    return motion, upward
