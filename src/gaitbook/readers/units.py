"""The scale of acceleration: from a flag, from the header, or from gravity."""

import numpy as np

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.gravity import LEAST_GRAVITY_G

ONE_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0}
_COUNTS = {f"counts/{n}": float(n) for n in (64, 128, 256, 512, 2048, 4096, 8192, 16384)}
TOLERANCE = 1.3
"""Gravity fits a unit within this factor. The nearest two units are about a factor of 2 apart."""
LARGEST_G = 250
ABSURD = 1e5
"""No sensor gives this much, in any unit."""
_SECONDS_LOOKED_AT = 5000
_MOSTLY_STEADY = 0.5
_ALMOST_ALL_STEADY = 0.9
"""Shares of the whole signal."""
_MOST_STEADY_G = 2
_MOST_BIAS_G = 0.08
"""A gravity-free sensor at rest also has a steady part, its bias, but not one larger than this."""
RUINED = "as when a spreadsheet has mistaken the decimal mark. Use the original file, or export it again"


def parse_units(units: str) -> tuple[str, float]:
    """The name of some units, and how many of them make 1 g."""
    name = units.lower().replace(" ", "").replace("^", "").replace("²", "2")
    name = {"m/s/s": "m/s2", "ms2": "m/s2", "mps2": "m/s2"}.get(name, name)
    if name in ONE_G:
        return name, ONE_G[name]
    count = name.removeprefix("counts/")
    if count.replace(".", "", 1).isdigit() and float(count) > 0:
        return f"counts/{count}", float(count)
    raise GaitbookError(
        f"'{units}' is not a unit that gaitbook knows. Use g, mg, m/s2, or the counts in 1 g, such as 4096."
    )


def _steady_part(values: np.ndarray, rate_hz: float) -> tuple[float, float]:
    """The size of each second's mean, which is gravity if there is any, and its share of the whole signal."""
    size = min(len(values), round(rate_hz))
    every = max(1, len(values) // size // _SECONDS_LOOKED_AT)
    samples = []
    for block in spool.blocks(values):
        whole_seconds = block[: len(block) // size * size].reshape(-1, size, 3)
        samples.append(whole_seconds[::every].astype(float))
    seconds = np.concatenate(samples)
    steady = np.linalg.norm(seconds.mean(axis=1), axis=1)
    whole = np.sqrt((seconds**2).sum(axis=2).mean(axis=1))
    alive = whole > 0
    if not alive.any():
        return 0.0, 0.0
    return float(np.median(steady[alive])), float(np.median(steady[alive] / whole[alive]))


def choose_units(values: np.ndarray, rate_hz: float, given: str | None, stated: str | None) -> tuple[str, float, bool]:
    """The units' name, how many of them make 1 g, and whether the signal (samples, 3) holds gravity.

    `given` comes from the user and `stated` from the file. Either is refused where gravity contradicts it.
    """
    steady, share = _steady_part(values, rate_hz)
    if steady > ABSURD:
        raise GaitbookError(f"its accelerations are near {steady:.0e}, {RUINED}.")
    fitting = []
    if share > _MOSTLY_STEADY:
        fitting = [name for name, one_g in (ONE_G | _COUNTS).items() if 1 / TOLERANCE < steady / one_g < TOLERANCE]
    claimed = given or stated
    if not claimed:
        if not fitting:
            raise GaitbookError(
                "its units are not stated, and gravity cannot tell them: "
                f"the steady part is {steady:.3g}, so it may have "
                "been removed. Give --units g, mg or m/s2, or the counts in 1 g."
            )
        claimed = fitting[0]
    name, one_g = parse_units(claimed)
    steady_g = steady / one_g
    fits_other_units = bool(fitting) and name not in fitting
    header_is_wrong = not given and fits_other_units and share > _ALMOST_ALL_STEADY and steady_g > _MOST_BIAS_G
    if steady_g > _MOST_STEADY_G or header_is_wrong:
        who = "--units" if given else "its header"
        if fitting:
            remedy = f"Give --units {fitting[0]} if that is right."
        else:
            remedy = "Give the right --units, or use the original file if a spreadsheet has changed it."
        raise GaitbookError(
            f"{who} says {name}, but gravity reads {steady:.4g} where it should read {one_g:.4g}. {remedy}"
        )
    return name, one_g, steady_g > LEAST_GRAVITY_G
