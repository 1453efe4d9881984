"""The scale of acceleration: from a flag, from the header, or from gravity."""

from gaitbook.errors import GaitbookError
from gaitbook.readers.axes.excerpts import Glimpse
from gaitbook.recording import STANDARD_GRAVITY
from gaitbook.signals.gravity import LEAST_GRAVITY_G

ONE_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0}
_COUNTS = {f"counts/{n}": float(n) for n in (64, 128, 256, 512, 2048, 4096, 8192, 16384)}
KNOWN_UNITS = ONE_G | _COUNTS
TOLERANCE = 1.3
"""Gravity fits a unit within this factor. The nearest two units are about a factor of 2 apart."""
LARGEST_G = 250
ABSURD = 1e5
"""No sensor gives this much, in any unit."""
_AT_REST = 0.98
_ALMOST_ALL_STEADY = 0.9
"""Shares of the whole signal."""
_MOST_ERROR_G = 0.15
"""An uncalibrated sensor is off by up to about a tenth."""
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


def _doubt(glimpse: Glimpse, name: str, one_g: float, fitting: list[str]) -> str | None:
    """A warning if the sensor at rest reads well away from 1 g, yet more than a bias."""
    gravity, share = glimpse.at_rest()
    gravity_g = gravity / one_g
    if share < _AT_REST or glimpse.usual_share < _ALMOST_ALL_STEADY or abs(gravity_g - 1) < _MOST_ERROR_G:
        return None
    if gravity_g < _MOST_BIAS_G and not fitting:
        return None
    other = next((units for units in fitting if units != name), f"{gravity:.4g}")
    return (
        f"Read as {name}, gravity is {gravity_g:.2g} g where it should be 1, so every figure may be off. "
        f"Give the right --units: by gravity that is {other}."
    )


def choose_units(
    glimpse: Glimpse, given: str | None, stated: str | None, warnings: list[str]
) -> tuple[str, float, bool]:
    """The units' name, how many of them make 1 g, and whether the signal holds gravity.

    `given` comes from the user and `stated` from the file. Either is refused where gravity contradicts it.
    """
    steady = glimpse.usual_steady
    share = glimpse.usual_share
    if steady > ABSURD:
        raise GaitbookError(f"its accelerations are near {steady:.0e}, {RUINED}.")
    fitting = []
    if glimpse.is_mostly_steady:
        fitting = [name for name, one_g in KNOWN_UNITS.items() if 1 / TOLERANCE < steady / one_g < TOLERANCE]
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
    doubt = _doubt(glimpse, name, one_g, fitting)
    if doubt:
        warnings.append(doubt)
    return name, one_g, steady_g > LEAST_GRAVITY_G
