"""The freeze index of Moore and Bächlin: power where legs tremble over power where they step."""

import numpy as np

LOCOMOTOR_HZ = (0.5, 3.0)
FREEZE_HZ = (3.0, 8.0)
_NO_POWER_G2 = 1e-12
"""A floor under the divisor, for a sensor that is stuck."""


def _in_band(power: np.ndarray, hz: np.ndarray, band_hz: tuple[float, float]) -> np.ndarray:
    low, high = band_hz
    return np.trapezoid(power[:, (hz >= low) & (hz <= high)], axis=1)


def index_and_power(windows: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """The index and the power in both bands, each (windows, ...), of windows (windows, size, ...) in g.

    Power is a mean square in g², so a sine of amplitude A has A²/2 at any rate or window length.
    Bächlin's code scales it otherwise: its threshold of 2^11.5, on mg at 64 Hz, is 0.00145 g².
    """
    size = windows.shape[1]
    spectrum = np.fft.rfft(windows - windows.mean(axis=1, keepdims=True), axis=1)
    power = 2 * np.abs(spectrum) ** 2 / size**2
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    locomotor = _in_band(power, hz, LOCOMOTOR_HZ)
    freeze = _in_band(power, hz, FREEZE_HZ)
    return freeze / np.maximum(locomotor, _NO_POWER_G2), locomotor + freeze


def gated(index: np.ndarray, power_g2: np.ndarray, min_power_g2: float) -> np.ndarray:
    """The index of `index_and_power`, set to 0 where the leg is too still for the ratio to mean anything."""
    return np.where(power_g2 > min_power_g2, index, 0)
