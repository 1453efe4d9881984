"""Unsigned counts, in which 0 g is the middle of a converter's range."""

import numpy as np

from gaitbook import spool
from gaitbook.readers.axes.excerpts import Glimpse
from gaitbook.readers.axes.units import KNOWN_UNITS, TOLERANCE, parse_units

MIDPOINTS = (127, 512, 2048, 8192, 32768)
"""Of 8, 10, 12, 14 and 16 bits. activPAL has 127."""
_RANGES_G = (1.5, 20)
"""What an accelerometer's midpoint can be, in its own g."""
_POWER_FITS = 0.08
_SIGNED_FITS = 0.03
"""Shares by which gravity may be off, for it to speak for that reading."""


def _gravity_around(glimpse: Glimpse, midpoint: float) -> float:
    centred = glimpse.seconds.reshape(-1, 3) - midpoint
    gravity, _ = Glimpse.of(centred, glimpse.seconds.shape[1]).at_rest()
    return gravity


def _power_of_two(gravity: float) -> int | None:
    if gravity < 1:
        return None
    power = 2 ** round(np.log2(gravity))
    return power if abs(gravity / power - 1) < _POWER_FITS else None


def _possible_midpoint(glimpse: Glimpse) -> int | None:
    """Signed values go below zero unless gravity lies well along all three axes, which is rare."""
    seconds = glimpse.seconds
    if not seconds.size or seconds.min() < 0 or (seconds != seconds.round()).any():
        return None
    least_g, most_g = _RANGES_G
    for midpoint in MIDPOINTS:
        is_within_range = seconds.max() <= 2 * midpoint + 1
        if is_within_range and midpoint / most_g < _gravity_around(glimpse, midpoint) < midpoint / least_g:
            return midpoint
    return None


def _inferred(glimpse: Glimpse, claimed: str | None, warnings: list[str]) -> int:
    midpoint = _possible_midpoint(glimpse)
    if midpoint is None:
        return 0
    signed_gravity, _ = glimpse.at_rest()
    gravity = _gravity_around(glimpse, midpoint)
    if claimed:
        _, one_g = parse_units(claimed)
        return midpoint if 1 / TOLERANCE < gravity / one_g < TOLERANCE else 0
    fits_signed = any(abs(signed_gravity / one_g - 1) < _SIGNED_FITS for one_g in KNOWN_UNITS.values())
    if fits_signed and not _power_of_two(gravity):
        warnings.append(
            f"Its counts are never negative. If they are unsigned, give --midpoint {midpoint}; if not, --midpoint 0."
        )
        return 0
    return midpoint


def centre(
    values: np.ndarray, glimpse: Glimpse, given: float | None, claimed: str | None, warnings: list[str]
) -> tuple[float, str | None]:
    """Take the midpoint out of values (rows, 3), in place. Gives it, 0 for signed values, and the units if known.

    `given` is the user's midpoint, and `claimed` the units that the user or the file gives.
    """
    midpoint = _inferred(glimpse, claimed, warnings) if given is None else given
    if not midpoint:
        return 0, claimed
    for block in spool.blocks(values):
        block -= np.float32(midpoint)
    gravity = _gravity_around(glimpse, midpoint) if len(glimpse.seconds) else 0
    if claimed or not gravity:
        return midpoint, claimed
    one_g = _power_of_two(gravity)
    if one_g:
        return midpoint, str(one_g)
    warnings.append(
        f"It was read as counts around {midpoint:g}, with {gravity:.4g} in 1 g because gravity reads that. "
        "Give the sensor's own figures with --midpoint and --units."
    )
    return midpoint, f"{gravity:.4f}".rstrip("0").rstrip(".")
