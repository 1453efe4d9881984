"""The scale of acceleration: from a flag, from the header, or from gravity."""

import numpy as np

from gaitbook import spool
from gaitbook.errors import GaitbookError
from gaitbook.recording import STANDARD_GRAVITY

ONE_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0}
_COUNTS = {f"counts/{n}": float(n) for n in (64, 128, 256, 512, 2048, 4096, 8192, 16384)}
TOLERANCE = 1.3
LARGEST_G = 250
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
    every = max(1, len(values) // size // 5000)
    seconds = np.concatenate(
        [
            block[: len(block) // size * size].reshape(-1, size, 3)[::every].astype(float)
            for block in spool.blocks(values)
        ]
    )
    steady, whole = np.linalg.norm(seconds.mean(axis=1), axis=1), np.sqrt((seconds**2).sum(axis=2).mean(axis=1))
    alive = whole > 0
    return (
        (float(np.median(steady[alive])), float(np.median(steady[alive] / whole[alive]))) if alive.any() else (0.0, 0.0)
    )


def choose_units(values: np.ndarray, rate_hz: float, given: str | None, stated: str | None) -> tuple[str, float, bool]:
    """The units' name, how many make 1 g, and whether the signal holds gravity."""
    steady, share = _steady_part(values, rate_hz)
    if steady > 1e5:
        raise GaitbookError(f"its accelerations are near {steady:.0e}, {RUINED}.")
    fitting = [
        name for name, one_g in (ONE_G | _COUNTS).items() if 1 / TOLERANCE < steady / one_g < TOLERANCE and share > 0.5
    ]
    if not (claimed := given or stated):
        if not fitting:
            raise GaitbookError(
                "its units are not stated, and gravity cannot tell them: "
                f"the steady part is {steady:.3g}, so it may have "
                "been removed. Give --units g, mg or m/s2, or the counts in 1 g."
            )
        claimed = fitting[0]
    name, one_g = parse_units(claimed)
    # A gravity-free sensor at rest also has a steady part, its bias, but not one as large as this.
    contradicted = steady / one_g > 2 or (
        not given and fitting and name not in fitting and share > 0.9 and steady / one_g > 0.08
    )
    if contradicted:
        who = "--units" if given else "its header"
        remedy = (
            f"Give --units {fitting[0]} if that is right."
            if fitting
            else "Give the right --units, or use the original file if a spreadsheet has changed it."
        )
        raise GaitbookError(
            f"{who} says {name}, but gravity reads {steady:.4g} where it should read {one_g:.4g}. {remedy}"
        )
    return name, one_g, steady / one_g > 0.5
