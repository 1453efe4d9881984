"""Windows as the inputs of Gupta et al.'s models. Images have shape (windows, 3, height, width)."""

import numpy as np

SCALOGRAM_HZ = np.geomspace(0.5, 16, 16)
SCALOGRAM_COLUMNS = 16
_WAVELET = "cmor1.5-1.0"
"""PyWavelets' complex Morlet, with a bandwidth of 1.5 and a centre frequency of 1."""
_FLOOR_G = 1e-3
"""Added before the logarithm: about the resolution of Daphnet's sensors."""


def rgb_images(windows: np.ndarray) -> np.ndarray:
    """Images (windows, 3, side, side) from windows (windows, side², 3).

    Each sample is a pixel and each axis a colour, scaled from 0 to 1 within the window.
    """
    side = round(windows.shape[1] ** 0.5)
    low = windows.min(axis=1, keepdims=True)
    span = np.ptp(windows, axis=1, keepdims=True)
    scaled = (windows - low) / np.where(span > 0, span, 1)
    return scaled.transpose(0, 2, 1).reshape(-1, 3, side, side).astype(np.float32)


def scalograms(windows: np.ndarray, rate_hz: float) -> np.ndarray:
    """The log magnitude of the complex Morlet transform of windows (windows, size, 3) in g.

    Gives shape (windows, 3, 16, 16): a row for each of `SCALOGRAM_HZ`, and time pooled into columns.
    """
    import pywt

    count, size, _ = windows.shape
    scales = pywt.frequency2scale(_WAVELET, SCALOGRAM_HZ / rate_hz)
    # The transform is linear, so that of each unit impulse gives it for all windows in one product.
    of_impulses, _ = pywt.cwt(np.eye(size), scales, _WAVELET)
    centred = windows - windows.mean(axis=1, keepdims=True)
    series = centred.transpose(0, 2, 1).reshape(-1, size)
    rows = []
    for at_one_frequency in of_impulses.astype(np.complex64):
        magnitude = np.abs(series @ at_one_frequency)
        rows.append(magnitude.reshape(count, 3, SCALOGRAM_COLUMNS, -1).mean(axis=3))
    return np.log10(np.stack(rows, axis=2) + _FLOOR_G).astype(np.float32)
