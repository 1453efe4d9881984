"""Made-up handling of a sensor: lying, knocked, turned in the hand and shaken. It is only trained on."""

import numpy as np

MADE_AT_HZ = 200
"""Fast enough for a knock's ringing, which a slower sensor then samples as it may."""
_SPELL_S = (2, 16)
_KNOCK_G = (0.2, 12)
_KNOCKS_A_SECOND = (0.3, 6)
_THUD_SHARE = 0.4
"""Of knocks, which do not ring."""
_RINGING_HZ = (6, 60)
_RINGING_S = (0.005, 0.06)
_SHAKE_HZ = (2, 8)
_SHAKE_G = (0.6, 5)
_TURNING_RAD_S = (0.4, 4)
_HAND_G = (0.02, 0.4)
_NOISE_G = (0.001, 0.01)
_RANGES_G = (4, 8, 16)


def _drawn(rng: np.random.Generator, bounds: tuple[float, float]) -> float:
    """A value between the bounds, with every doubling as likely."""
    return float(np.exp(rng.uniform(*np.log(bounds))))


def _wander(rng: np.random.Generator, samples: int, hz: float, columns: int = 3) -> np.ndarray:
    """Smooth noise (samples, columns) of about unit size, that changes course `hz` times a second."""
    from scipy.interpolate import CubicSpline

    knots = rng.normal(size=(int(samples / MADE_AT_HZ * hz) + 4, columns))
    return CubicSpline(np.arange(len(knots)) / hz, knots)(np.arange(samples) / MADE_AT_HZ)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _knocks(rng: np.random.Generator, samples: int) -> np.ndarray:
    """Taps in a rhythm, or knocks at random, in g (samples, 3)."""
    motion = np.zeros((samples, 3))
    apart = MADE_AT_HZ / _drawn(rng, _KNOCKS_A_SECOND)
    unevenness = rng.choice([0.02, 0.2, 0.8])
    size_g = _drawn(rng, _KNOCK_G)
    usual_direction = rng.normal(size=3)
    after_s = np.arange(MADE_AT_HZ // 2) / MADE_AT_HZ
    ringing = np.exp(-after_s / _drawn(rng, _RINGING_S)) * np.cos(2 * np.pi * _drawn(rng, _RINGING_HZ) * after_s)
    if rng.random() < _THUD_SHARE:
        ringing = np.exp(-after_s / _drawn(rng, _RINGING_S))
    at = int(rng.integers(MADE_AT_HZ))
    while at < samples:
        direction = _unit(usual_direction + unevenness * rng.normal(size=3))
        knock = np.outer(ringing, direction) * size_g * rng.lognormal(0, unevenness)
        motion[at : at + len(knock)] += knock[: samples - at]
        at += 1 + int(apart * rng.lognormal(0, unevenness))
    return motion


def _shaking(rng: np.random.Generator, samples: int) -> np.ndarray:
    """A hand that goes to and fro, in g (samples, 3)."""
    hz = _drawn(rng, _SHAKE_HZ) * np.exp(0.12 * _wander(rng, samples, 1, columns=1))
    phase = 2 * np.pi * np.cumsum(hz, axis=0) / MADE_AT_HZ
    direction = _unit(rng.normal(size=3) + 0.3 * _wander(rng, samples, 0.5))
    overtone = rng.uniform(0, 0.3) * rng.normal(size=3) * np.sin(2 * phase + rng.uniform(0, np.pi))
    size_g = _drawn(rng, _SHAKE_G) * np.exp(0.25 * _wander(rng, samples, 1, columns=1))
    return size_g * (direction * np.sin(phase) + overtone)


def _spell(rng: np.random.Generator, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few seconds of one kind: the direction of gravity, which starts at `up`, and the motion. Each (samples, 3)."""
    samples = int(rng.uniform(*_SPELL_S) * MADE_AT_HZ)
    kind = rng.choice(["lying", "knocked", "knocked", "turned", "fumbled", "shaken"])
    if kind == "lying":
        return np.tile(up, (samples, 1)), np.zeros((samples, 3))
    if kind == "knocked":
        return np.tile(up, (samples, 1)), _knocks(rng, samples)

    turning = _drawn(rng, _TURNING_RAD_S) * _wander(rng, samples, rng.uniform(1, 4))
    if kind == "shaken":
        turning *= rng.uniform(0, 0.3)
    path = np.cumsum(turning, axis=0) / MADE_AT_HZ
    gravity = _unit(up + np.sin(path))
    motion = _drawn(rng, _HAND_G) * (_wander(rng, samples, 4) + rng.uniform(0.1, 0.8) * _wander(rng, samples, 16))
    if kind == "fumbled":
        motion += _knocks(rng, samples)
    if kind == "shaken":
        motion += _shaking(rng, samples)
    return gravity, motion


def knocks(rng: np.random.Generator, samples: int, rate_hz: float) -> np.ndarray:
    """Motion (samples, 3) in g to add to a worn sensor's, as when its wearer bumps into things."""
    wanted = (np.arange(samples) * MADE_AT_HZ / rate_hz).astype(int)
    return _knocks(rng, wanted[-1] + 1)[wanted].astype(np.float32)


def handling(rng: np.random.Generator, seconds: float, rate_hz: float, up: np.ndarray) -> np.ndarray:
    """Acceleration (samples, 3) in g of a sensor that nobody wears, and that starts with gravity along `up` (3,)."""
    wanted = (np.arange(int(seconds * rate_hz)) * MADE_AT_HZ / rate_hz).astype(int)
    spells: list[np.ndarray] = []
    up = _unit(up)
    while sum(map(len, spells)) <= wanted[-1]:
        gravity, motion = _spell(rng, up)
        spells.append(gravity + motion)
        up = gravity[-1]
    g = np.concatenate(spells)[wanted]
    g += _drawn(rng, _NOISE_G) * rng.normal(size=g.shape)
    range_g = rng.choice(_RANGES_G)
    return g.clip(-range_g, range_g).astype(np.float32)
