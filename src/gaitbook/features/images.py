"""Windows as the inputs of Gupta et al.'s models. Images have shape (windows, 3, height, width)."""

import numpy as np

SCALOGRAM_HZ = np.geomspace(0.5, 16, 16)
SCALOGRAM_COLUMNS = 16


def rgb_images(windows: np.ndarray) -> np.ndarray:
    """Each sample is a pixel and each axis a colour, min-max scaled within the window."""
    side = round(windows.shape[1] ** 0.5)
    low, span = windows.min(axis=1, keepdims=True), np.ptp(windows, axis=1, keepdims=True)
    scaled = (windows - low) / np.where(span > 0, span, 1)
    return scaled.transpose(0, 2, 1).reshape(-1, 3, side, side).astype(np.float32)


def scalograms(windows: np.ndarray, rate_hz: float) -> np.ndarray:
    """Log magnitude of the complex Morlet transform: a row a frequency, pooled in time to a few columns."""
    import pywt

    wavelet = "cmor1.5-1.0"
    scales = pywt.frequency2scale(wavelet, SCALOGRAM_HZ / rate_hz)
    # The transform is linear, so that of each unit impulse gives it for all windows in one product.
    basis = pywt.cwt(np.eye(windows.shape[1]), scales, wavelet)[0].astype(np.complex64)
    centred = (windows - windows.mean(axis=1, keepdims=True)).transpose(0, 2, 1).reshape(-1, windows.shape[1])
    rows = [np.abs(centred @ one).reshape(len(windows), 3, SCALOGRAM_COLUMNS, -1).mean(axis=3) for one in basis]
    return np.log10(np.stack(rows, axis=2) + 1e-3).astype(np.float32)
