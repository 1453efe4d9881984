"""A check of the rate against the signal: people move at a human pace."""

import numpy as np

HUMAN_HZ = (1.2, 18)
"""Half the power of a person's movement lies below some frequency in this range, at any site."""
_WINDOW_S = 10
_MOST_WINDOWS = 300
_LEAST_WINDOWS = 2
_MOVING_G = 0.06
_AGREEING_SHARE = 0.8
"""Of the windows with movement. A car or a swing may fill some, but a wrong rate moves them all."""


def middle_frequencies_hz(acceleration_g: np.ndarray, rate_hz: float) -> np.ndarray:
    """The frequency that halves the power, for some windows with movement. The signal (samples, 3) has gravity."""
    # A rate that was taken for too high makes a recording seem short.
    size = min(round(_WINDOW_S * rate_hz), len(acceleration_g) // _LEAST_WINDOWS)
    count = len(acceleration_g) // size
    found = []
    for number in range(0, count, count // _MOST_WINDOWS + 1):
        # A change of posture moves gravity between the axes, but leaves its length as it was.
        length_g = np.linalg.norm(acceleration_g[number * size : (number + 1) * size], axis=1)
        if length_g.std() > _MOVING_G:
            power = np.cumsum(np.abs(np.fft.rfft(length_g - length_g.mean())) ** 2)
            found.append(np.searchsorted(power, power[-1] / 2) * rate_hz / size)
    return np.array(found)


def against_rhythm(acceleration_g: np.ndarray, rate_hz: float) -> list[str]:
    """A warning, where at this rate the movement is too slow or too fast for walking."""
    middles_hz = middle_frequencies_hz(acceleration_g, rate_hz)
    if len(middles_hz) < _LEAST_WINDOWS:
        return []
    slowest_hz, fastest_hz = HUMAN_HZ
    for pace, beyond in {"slow": middles_hz < slowest_hz, "fast": middles_hz > fastest_hz}.items():
        if beyond.mean() >= _AGREEING_SHARE:
            return [
                f"At {rate_hz:.4g} Hz its movement is too {pace} for walking: about {60 * np.median(middles_hz):,.0f} "
                "beats a minute, where people take about 110 steps. If that rate is wrong, so is every figure: "
                "give --rate or --time-unit."
            ]
    return []
