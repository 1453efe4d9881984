"""Which columns hold the acceleration, and which the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from gaitbook.errors import GaitbookError

_AXES = {
    **dict.fromkeys(["x", "e", "ap", "pa", "forward", "anteroposterior"], 0),
    **dict.fromkeys(["y", "n", "v", "vt", "si", "is", "cc", "vert", "vertical", "craniocaudal"], 1),
    **dict.fromkeys(["z", "u", "ml", "lateral", "mediolateral"], 2),
}
"""E, N and U are east, north and up."""
_FUSED = re.compile(
    r"\b(?!map\b)(a|acc|accel|acceleration|accelerometer|gf|f|g|gyr|gyro|w|m|mag|b|axis)(x|y|z|ap|ml|v|vt|si|cc)\b"
)
_NUMBERED_AXIS = re.compile(r"(.*\b(?:acc\w*|axis)) ([123])((?: [a-z].*)?)")
_UNITS = {
    "m/s2": r"m\s*/\s*s|m[ ._·]?s[-^_⁻]*[2²]|\bmps2\b|\bmss\b|\bfree acc [xyzenu]$",
    "mg": r"\bmg\b|\bmilli ?g",
    "g": r"\bg\b|\bg ?f(orce)?\b|\bgf[xyz]\b|\buser acceleration\b",
}
"""Xsens's `FreeAcc` and Apple's `userAcceleration` have fixed units, which gravity cannot show since they lack it."""
_OTHER_SENSOR = re.compile(
    r"\b(gyr\w*|rot\w*|mag|magn\w*|orient\w*|attitude|quat\w*|q|euler|angle|"
    r"ang\w*|vel\w*|pos\w*|w|m|b|rad|deg|[µuμ] ?t|dps|bias)\b"
)
_ACCELERATION = re.compile(r"\b(a|acc\w*|gf|f|force|beschleunigung|aceleraci\w*)\b")
_WITHOUT_GRAVITY = re.compile(r"\b(linear|lin|user|free|dynamic)\b")
_SITES = {
    "ankle": r"ankle|shank|shin|tibia|lower leg",
    "thigh": r"thigh|upper leg",
    "trunk": r"trunk|lumbar|back|waist|hip|sacrum|pelvis|l 5",
    "pocket": r"pocket",
}
_TIME = re.compile(
    r"\b(time\w*|\w+time|t|ts|seconds?|secs?|ms|millis\w*|micros\w*|nanos\w*|"
    r"epoch|unix|elapsed|date|zeit\w*|temps|tiempo|tempo|tijd)\b"
)
_CHANNEL_CLOCK = re.compile(r"^x s( \d+)?$|\btime( series|stamps?| stamps?)?( s| ms| us)?$")
"""Delsys calls a channel's clock `X[s]`, or `ACC X Time Series (s)`. Neither is an axis."""
_COUNTER = re.compile(r"(.* )?(counter|frames?|index|seq\w*|packets?|samples?)( (no|nr|num|number|id|count))?")

_BETWEEN_WORDS = re.compile(
    r"(?<=[a-zß-ÿ])(?=[A-Z])|(?<=[A-Za-z])(?=[\d\u0400-\uffff])|(?<=[\d\u0400-\uffff])(?=[A-Za-z])"
)
"""Before a capital, and where Latin letters meet a digit or another script. The Greek µ stays with its unit."""

_MOST_LISTED = 25
_LONGEST_LISTED = 40


class Rank(IntEnum):
    """How surely three columns are acceleration with gravity in it. The highest is taken."""

    OTHER_SENSOR = 0
    BARE_AXES = 1
    HAS_UNITS = 2
    WITHOUT_GRAVITY = 3
    ACCELERATION = 4
    WITH_GRAVITY = 5


def words(name: str) -> str:
    """`imu_ankle_r_ax` and `userAcceleration.X` as lower-case words."""
    parted = _BETWEEN_WORDS.sub(" ", name)
    return " ".join(re.findall(r"[^\W_]+", parted.lower()))


def units_in(name: str) -> str | None:
    """The units of acceleration that a column's name states: `m/s2`, `mg`, `g` or None."""
    both_spellings = f"{name.lower()} | {words(name)}"
    for units, pattern in _UNITS.items():
        if re.search(pattern, both_spellings):
            return units
    return None


@dataclass(frozen=True)
class Triple:
    """Three columns that differ only in their axis."""

    positions: tuple[int, ...]
    names: tuple[str, ...]
    label: str
    """The words that they share."""
    is_acceleration: bool = False
    """True where the file's format says so, whatever the label's words suggest."""

    @property
    def site(self) -> str | None:
        """The body site that the names give, if any."""
        for site, pattern in _SITES.items():
            if re.search(rf"\b({pattern})\b", self.label):
                return site
        return None

    @property
    def units(self) -> str | None:
        """The units that the names give. A bare `gx` is as often a gyroscope, so it does not say g."""
        if re.fullmatch(r"g[_ ]?x", self.names[0], re.IGNORECASE):
            return None
        return units_in(self.names[0])

    @property
    def is_gravity(self) -> bool:
        """Whether this is gravity alone, as a phone estimates it."""
        return bool(re.search(r"\bgrav", self.label)) and not re.search(r"\b(including|with|without)\b", self.label)

    @property
    def rank(self) -> Rank:
        """How likely it is, by its names, that this is the sensor to take."""
        if self.is_acceleration:
            return Rank.ACCELERATION
        # The m of m/s² and of mG is no magnetometer. Beside the unit (g), a lone letter is some language's word.
        without_units = re.sub(r"\bm (s( 2| ²|²)?|g)\b", "", self.label)
        if re.search(r"[(\[]m?g[)\]]", self.names[0]):
            without_units = re.sub(r"\b\w\b", "", without_units)
        if self.is_gravity or _OTHER_SENSOR.search(without_units):
            return Rank.OTHER_SENSOR
        if _WITHOUT_GRAVITY.search(self.label) or "without" in self.label:
            return Rank.WITHOUT_GRAVITY
        if re.search(r"\b(total|including|g ?f)\b", self.label):
            return Rank.WITH_GRAVITY
        if _ACCELERATION.search(self.label):
            return Rank.ACCELERATION
        if self.units:
            return Rank.HAS_UNITS
        return Rank.BARE_AXES


def _as_axis(name: str) -> list[tuple[str, int]]:
    """Each way to read a name as some words and an axis. `acc x (SI)` has two, and its neighbours show which holds."""
    if _CHANNEL_CLOCK.search(words(name)):
        return []
    parts = _FUSED.sub(r"\1 \2", words(name)).split()
    readings = []
    for at, part in enumerate(parts):
        if part in _AXES:
            readings.append((" ".join(parts[:at] + parts[at + 1 :]), _AXES[part]))
    numbered = _NUMBERED_AXIS.fullmatch(words(name))
    if numbered and not readings:
        readings.append((numbered[1] + numbered[3], int(numbered[2]) - 1))
    return readings


def triples(names: Sequence[str]) -> list[Triple]:
    """Every three columns whose names differ only in their axis, whatever sensor they are."""
    # For the words that are left of a name without its axis: the positions of each axis.
    groups: dict[str, dict[int, list[int]]] = {}
    for position, name in enumerate(names):
        for label, axis in _as_axis(name):
            groups.setdefault(label, {}).setdefault(axis, []).append(position)
    found = []
    for label, axes in groups.items():
        if len(axes) == 3:
            for positions in zip(axes[0], axes[1], axes[2], strict=False):
                found.append(Triple(positions, tuple(names[position] for position in positions), label))
    return found


def best_rank(names: Sequence[str]) -> Rank:
    """The rank of the likeliest acceleration among columns of these names."""
    return max((triple.rank for triple in triples(names)), default=Rank.OTHER_SENSOR)


def listed(names: Sequence[str]) -> str:
    """The first of some names, in quotes, for a message."""
    shown = [f"'{name[:_LONGEST_LISTED]}'" for name in names[:_MOST_LISTED]]
    if len(names) > _MOST_LISTED:
        shown.append("…")
    return ", ".join(shown)


def _without_brackets(name: str) -> str:
    return words(re.sub(r"[(\[].*", "", name))


def named(names: Sequence[str], wanted: str) -> int:
    """The position of a column given by its name, or by its number from 1."""
    for form in (str.strip, words, _without_brackets):
        for position, name in enumerate(names):
            if form(name) == form(wanted):
                return position
    if wanted.strip().isdigit() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise GaitbookError(f"it has no column '{wanted}'. Its columns are {listed(names)}.")


def _named_by_the_user(names: Sequence[str], sensors: list[Triple], columns: Sequence[str]) -> Triple:
    if len(columns) == 1:
        # One name may be a whole sensor's, or a MATLAB variable's.
        wanted = f" {words(columns[0])} "
        matching = [one for one in sensors if all(wanted in f" {words(name)} " for name in one.names)]
        if matching:
            return _likeliest(names, matching, "--columns")
    positions = tuple(named(names, column) for column in columns)
    if len(set(positions)) != 3:
        raise GaitbookError("--columns needs three different columns, as in --columns ax,ay,az.")
    chosen = tuple(names[position] for position in positions)
    for triple in sensors:
        if set(triple.positions) == set(positions):
            return Triple(positions, chosen, triple.label)
    return Triple(positions, chosen, words(chosen[0]))


def _likeliest(names: Sequence[str], choices: list[Triple], flags: str) -> Triple:
    highest = max(triple.rank for triple in choices)
    best = [triple for triple in choices if triple.rank == highest]
    if len(best) > 1:
        raise _cannot_choose(names, "it holds several sensors", flags, best)
    return best[0]


def _cannot_choose(names: Sequence[str], cause: str, flags: str, among: list[Triple]) -> GaitbookError:
    options = []
    for triple in among[:_MOST_LISTED]:
        columns = ",".join(triple.names)
        if names.count(triple.names[0]) > 1:
            columns = ",".join(str(position + 1) for position in triple.positions)
        options.append(f"{columns} ({triple.site})" if triple.site else columns)
    return GaitbookError(f"{cause}. Pick one with {flags}: {'; '.join(options)}.")


def choose_acceleration(
    names: Sequence[str],
    sensors: list[Triple],
    site: str | None,
    columns: Sequence[str] | None,
    has_data: Callable[[Triple], bool],
) -> Triple:
    """The `columns` that the user named, or else the likeliest of the `sensors` at their `site`. A tie is an error."""
    if columns:
        return _named_by_the_user(names, sensors, columns)
    found = [triple for triple in sensors if triple.rank is not Rank.OTHER_SENSOR]
    if not found:
        raise GaitbookError(
            "none of its columns look like three axes of acceleration: "
            f"{listed(names)}. Name them with --columns X,Y,Z."
        )
    if len(found) > 1:
        found = [triple for triple in found if has_data(triple)] or found
    if len(found) == 1:
        return found[0]

    choices = found
    if site and any(triple.site for triple in found):
        choices = [triple for triple in found if triple.site == site]
    if not choices:
        raise _cannot_choose(names, f"it has no sensor at the {site}", "--site or --columns", found)
    return _likeliest(names, choices, "--columns" if site else "--site or --columns")


def kinship(name: str, other: str) -> tuple[int, int]:
    """How near two variables' names are: the structs that they share, and then their first words."""
    shared = []
    for parts in (lambda text: text.split(".")[:-1], lambda text: words(text).split()):
        alike = [first == second for first, second in zip(parts(name), parts(other), strict=False)]
        shared.append([*alike, False].index(False))
    return shared[0], shared[1]


def is_time(name: str) -> bool:
    """Whether a name could be a clock's."""
    return bool(_TIME.search(words(name)) or _CHANNEL_CLOCK.search(words(name))) and units_in(name) is None


def is_counter(name: str) -> bool:
    """Whether a name could be that of a count of samples or packets."""
    return bool(_COUNTER.fullmatch(words(name)))


def own_clocks(clocks: list[int], taken: Sequence[int], other_axes: set[int]) -> list[int]:
    """Of the positions of a table's clocks, in order, those that may time the axes `taken`."""
    if all(axis - 1 in clocks for axis in taken[:3]):
        return [taken[0] - 1]
    before = [clock for clock in clocks if clock < min(taken)]
    if not before:
        return clocks
    # A clock that stands before another sensor's columns is that sensor's, unless it is also the last before ours.
    return [clock for clock in clocks if clock == before[-1] or clock + 1 not in other_axes]
