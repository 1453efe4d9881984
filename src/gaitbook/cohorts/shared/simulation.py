"""Made-up movement for the stand-ins. It exercises the code, and says nothing about patients."""

from dataclasses import dataclass, replace

import numpy as np

# Amplitude in g of the stride's first harmonics: forward, vertical, lateral.
_HARMONICS = {
    "trunk": [[0.02, 0.12, 0.01, 0.05], [0.01, 0.17, 0.02, 0.05], [0.08, 0.01, 0.05, 0.01]],
    "thigh": [[0.30, 0.22, 0.12, 0.08], [0.10, 0.24, 0.10, 0.07], [0.10, 0.08, 0.08, 0.04]],
    "ankle": [[0.55, 0.40, 0.22, 0.10], [0.22, 0.30, 0.14, 0.10], [0.12, 0.12, 0.08, 0.05]],
}
_TREMBLING_G = {"trunk": 0.08, "thigh": 0.2, "ankle": 0.3}
_NOISE_G = 0.006
_EASING_S = 0.6
_JOGGING_PACE = 1.5
_JOGGING_VIGOUR = 2.5
_SITTING_TILT = 1.3
"""Radians by which the thigh turns."""
_SHUFFLING = 0.15
"""The share of a person's gait that goes on in a freeze."""


@dataclass(frozen=True)
class Walker:
    """One made-up person's way of moving."""

    stride_hz: float
    vigour: float
    trembling_hz: float
    tilt: float
    phases: np.ndarray

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "Walker":
        """A person at random."""
        phases = rng.normal(0, 0.4, (3, 4))
        return cls(
            stride_hz=rng.uniform(0.8, 1.0),
            vigour=rng.uniform(0.8, 1.3),
            trembling_hz=rng.uniform(4.5, 6.5),
            tilt=rng.normal(0, 0.15),
            phases=phases,
        )

    def weakened(self, factor: float) -> "Walker":
        """The same person, with movements this many times as large."""
        return replace(self, vigour=self.vigour * factor)


def script(rng: np.random.Generator, seconds: float, rate_hz: float, freezes: bool) -> np.ndarray:
    """What a person does at each sample: bouts of walking, broken by standing and perhaps freezes."""
    states: list[str] = ["standing"] * round(2 * rate_hz)
    while len(states) < seconds * rate_hz:
        for pause in ("frozen" if freezes else "walking", "standing"):
            states += ["walking"] * round(rng.uniform(8, 14) * rate_hz)
            states += [pause] * round(rng.uniform(3, 8) * rate_hz)
    return np.array(states[: round(seconds * rate_hz)])


def move(rng: np.random.Generator, walker: Walker, states: np.ndarray, rate_hz: float, site: str) -> np.ndarray:
    """Forward, vertical and lateral acceleration in g for a script of states."""
    taper = np.hanning(max(3, round(_EASING_S * rate_hz)))

    def eased(mask: np.ndarray) -> np.ndarray:
        return np.convolve(mask, taper / taper.sum(), "same")[:, None]

    def phase(hz: np.ndarray, wander: float) -> np.ndarray:
        drift = np.cumsum(rng.normal(0, wander / np.sqrt(rate_hz), len(states)))
        return 2 * np.pi * np.cumsum(hz) / rate_hz + drift

    jogging = states == "jogging"
    stride = phase(walker.stride_hz * np.where(jogging, _JOGGING_PACE, 1), wander=0.08)
    waves = np.sin(stride[:, None, None] * np.arange(1, 5) + walker.phases)
    gait = (waves * np.array(_HARMONICS[site])).sum(axis=2) * walker.vigour
    tremble = phase(np.full(len(states), walker.trembling_hz), wander=2.5)
    trembling = np.sin(tremble[:, None] + np.arange(3)) * _TREMBLING_G[site] * walker.vigour
    trembling = trembling + _SHUFFLING * gait + rng.normal(0, 0.2 * _TREMBLING_G[site], gait.shape)
    tilt = walker.tilt + _SITTING_TILT * eased(states == "sitting")[:, 0]
    gravity = np.column_stack([np.sin(tilt), np.cos(tilt), np.zeros(len(states))])
    moving = eased(states == "walking") + _JOGGING_VIGOUR * eased(jogging)
    return gravity + moving * gait + eased(states == "frozen") * trembling + rng.normal(0, _NOISE_G, gait.shape)
