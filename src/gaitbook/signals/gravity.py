"""Telling motion from gravity, in a signal brought to the rate that gait and freezes are analysed at."""

import numpy as np

from gaitbook import spool
from gaitbook.parallel import threaded

RATE_HZ = 20.0
"""Steps and trembling lie below 10 Hz. Analysing every sensor at one rate keeps results alike across them."""
LEAST_GRAVITY_G = 0.5
"""A steady part below half of 1 g means that the device has taken gravity out."""
GRAVITY_SIGMA_S = 0.8
"""Smoothing over about a stride leaves gravity, and none of the steps."""
NO_LENGTH_G = 1e-6
"""A floor under the length of gravity, so that a dead sensor divides nothing by zero."""
_REACH_SIGMAS = 3


def smooth(values: np.ndarray, sigma_s: float) -> np.ndarray:
    """A Gaussian mean along the first axis of samples at `RATE_HZ`, without delay."""
    from scipy.ndimage import gaussian_filter1d

    return gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0, mode="reflect", truncate=_REACH_SIGMAS)


def has_gravity(acceleration_g: np.ndarray) -> bool:
    """False where the device has taken gravity out, so that each second averages to about zero."""
    second = min(int(RATE_HZ), len(acceleration_g))
    whole_seconds = acceleration_g[: len(acceleration_g) // second * second]
    means = np.einsum("wsa->wa", whole_seconds.reshape(-1, second, 3)) / second
    return bool(np.median(np.linalg.norm(means, axis=1)) > LEAST_GRAVITY_G)


def split_motion(acceleration_g: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Motion without gravity (samples, 3) and its upward part (samples,), in g, from samples at `RATE_HZ`.

    The upward part is None where there is no gravity to say what is up.
    """
    motion = np.empty_like(acceleration_g)
    upward = np.empty(len(motion), motion.dtype) if has_gravity(acceleration_g) else None
    reach = int(_REACH_SIGMAS * GRAVITY_SIGMA_S * RATE_HZ) + 1

    def split_block(first: int) -> None:
        block = slice(first, first + spool.BLOCK)
        margin = min(first, reach)
        smoothed = smooth(acceleration_g[first - margin : block.stop + reach], GRAVITY_SIGMA_S)
        gravity = smoothed[margin : margin + spool.BLOCK]
        motion[block] = acceleration_g[block] - gravity
        if upward is not None:
            # Along the sensor's own reading of gravity is upward under either sign convention.
            length = np.maximum(np.sqrt(np.einsum("sa,sa->s", gravity, gravity)), NO_LENGTH_G)
            upward[block] = np.einsum("sa,sa->s", motion[block], gravity) / length

    list(threaded(split_block, range(0, len(motion), spool.BLOCK)))
    return motion, upward
