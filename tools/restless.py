"""Made-up movement that is no walk, in g (samples, 3), to add to a sitting person's."""

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation


def noise(rng, samples, rate_hz, band_hz):
    """Of unit size on each axis."""
    band_hz = np.minimum(band_hz, 0.49 * rate_hz)
    filters = signal.butter(rng.integers(2, 5), band_hz, "band", fs=rate_hz, output="sos")
    made = signal.sosfiltfilt(filters, rng.normal(size=(samples, 3)), axis=0)
    return made / made.std(axis=0)


def of_size(motion, rms_g):
    return motion * rms_g / np.sqrt((motion**2).sum(axis=1).mean())


def dyskinesia(rng, samples, rate_hz):
    """Writhing that comes and goes, in any direction or mostly along one, and at times in jerks."""
    motion = noise(rng, samples, rate_hz, (rng.uniform(0.5, 1), rng.uniform(2, 4)))
    if rng.random() < 0.3:
        motion *= np.abs(motion) ** 0.5
    if rng.random() < 0.5:
        motion = motion * [1, rng.uniform(0.2, 1), rng.uniform(0.2, 1)] @ Rotation.random(random_state=rng).as_matrix()
    knots = np.arange(0, samples + 3 * rate_hz, 3 * rate_hz)
    slow = np.interp(np.arange(samples), knots, rng.normal(size=len(knots)))
    strength = np.maximum(1 + rng.uniform(0.3, 1) * slow, 0.05)
    return of_size(motion * strength[:, None], rng.uniform(0.08, 0.3))


def road(rng, samples, rate_hz, up):
    """A car's bounce along `up` (3,), and fainter, faster rattling."""
    bounce = noise(rng, samples, rate_hz, (rng.uniform(0.8, 1.2), rng.uniform(2, 3)))
    rattle = rng.uniform(0.2, 0.7) * noise(rng, samples, rate_hz, (4, 16))
    sideways = rng.uniform(0, 0.4) * (noise(rng, samples, rate_hz, (0.5, 3)) + rattle)
    return of_size(np.outer(bounce[:, 0] + rattle[:, 0], up / np.linalg.norm(up)) + sideways, rng.uniform(0.04, 0.12))
