"""Which columns hold the acceleration, and which the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from gaitbook.errors import GaitbookError

_AXES = {"x": 0, "y": 1, "z": 2, "ap": 0, "v": 1, "ml": 2, "forward": 0, "vertical": 1, "vert": 1, "lateral": 2}
_FUSED = re.compile(r"\b(a|acc|accel|acceleration|accelerometer|gf|f|g|gyr|gyro|w|m|mag|b|axis)(x|y|z|ap|ml|v)\b")
_UNITS = {
    "m/s2": r"m\s*/\s*s|m[ ._·]?s[-^_⁻]*[2²]|\bmps2\b|\bmss\b",
    "mg": r"\bmg\b|\bmilli ?g",
    "g": r"\bg\b|\bg ?f(orce)?\b|\bgf[xyz]\b|\buser acceleration\b",
}
_OTHER_SENSOR = re.compile(
    r"\b(gyr\w*|rot\w*|mag|magn\w*|orient\w*|attitude|quat\w*|q|euler|angle|"
    r"ang\w*|vel\w*|pos\w*|w|m|b|rad|deg|[µuμ] ?t|dps|bias)\b"
)
_ACCELERATION = re.compile(r"\b(a|acc\w*|gf|f|force|beschleunigung|aceleraci\w*)\b")
_WITHOUT_GRAVITY = re.compile(r"\b(linear|lin|user|free|dynamic)\b")
_SITES = {
    "ankle": r"ankle|shank|shin|tibia",
    "thigh": r"thigh|upper leg",
    "trunk": r"trunk|lumbar|back|waist|hip|sacrum|pelvis|l 5",
    "pocket": r"pocket",
}
_TIME = re.compile(
    r"\b(time\w*|\w+time|t|ts|seconds?|secs?|ms|millis\w*|micros\w*|nanos\w*|"
    r"epoch|unix|elapsed|date|zeit\w*|temps|tiempo|tempo|tijd)\b"
)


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
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])", " ", name)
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
        # The m of m/s² is no magnetometer.
        without_units = re.sub(r"\bm s( 2| ²|²)?\b", "", self.label)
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


def triples(names: Sequence[str]) -> list[Triple]:
    """Every three columns whose names differ only in their axis, whatever sensor they are."""
    # For the words that are left of a name without its axis: the positions of each axis.
    groups: dict[str, dict[int, list[int]]] = {}
    for position, name in enumerate(names):
        parts = _FUSED.sub(r"\1 \2", words(name)).split()
        axis_words = [at for at, part in enumerate(parts) if part in _AXES]
        if axis_words:
            axis = _AXES[parts.pop(axis_words[-1])]
            groups.setdefault(" ".join(parts), {}).setdefault(axis, []).append(position)
    found = []
    for label, axes in groups.items():
        if len(axes) == 3:
            for positions in zip(axes[0], axes[1], axes[2], strict=False):
                found.append(Triple(positions, tuple(names[position] for position in positions), label))
    return found


def best_rank(names: Sequence[str]) -> Rank:
    """The rank of the likeliest acceleration among columns of these names."""
    return max((triple.rank for triple in triples(names)), default=Rank.OTHER_SENSOR)


def _listed(names: Sequence[str]) -> str:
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
    raise GaitbookError(f"it has no column '{wanted}'. Its columns are {_listed(names)}.")


def _named_by_the_user(names: Sequence[str], columns: Sequence[str]) -> Triple:
    positions = tuple(named(names, column) for column in columns)
    if len(set(positions)) != 3:
        raise GaitbookError("--columns needs three different columns, as in --columns ax,ay,az.")
    chosen = tuple(names[position] for position in positions)
    for triple in triples(names):
        if set(triple.positions) == set(positions):
            return Triple(positions, chosen, triple.label)
    return Triple(positions, chosen, words(chosen[0]))


def _cannot_choose(cause: str, flags: str, among: list[Triple]) -> GaitbookError:
    options = []
    for triple in among:
        columns = ",".join(triple.names)
        options.append(f"{columns} ({triple.site})" if triple.site else columns)
    return GaitbookError(f"{cause}. Pick one with {flags}: {'; '.join(options)}.")


def choose_acceleration(
    names: Sequence[str], site: str | None, columns: Sequence[str] | None, has_data: Callable[[Triple], bool]
) -> Triple:
    """The `columns` that the user named, or else the likeliest three at their `site`. A tie is an error."""
    if columns:
        return _named_by_the_user(names, columns)
    found = [triple for triple in triples(names) if triple.rank is not Rank.OTHER_SENSOR]
    if not found:
        raise GaitbookError(
            "none of its columns look like three axes of acceleration: "
            f"{_listed(names)}. Name them with --columns X,Y,Z."
        )
    if len(found) > 1:
        found = [triple for triple in found if has_data(triple)] or found
    if len(found) == 1:
        return found[0]

    choices = found
    if site and any(triple.site for triple in found):
        choices = [triple for triple in found if triple.site == site]
    if not choices:
        raise _cannot_choose(f"it has no sensor at the {site}", "--site or --columns", found)
    highest = max(triple.rank for triple in choices)
    best = [triple for triple in choices if triple.rank == highest]
    if len(best) > 1:
        raise _cannot_choose("it holds several sensors", "--columns" if site else "--site or --columns", best)
    return best[0]


def time_candidates(names: Sequence[str], taken: Sequence[int]) -> list[int]:
    """Columns that may be the time, the likeliest first."""
    axes = {position for triple in triples(names) for position in triple.positions} | set(taken)
    found = []
    for position, name in enumerate(names):
        if position not in axes and _TIME.search(words(name)) and units_in(name) is None:
            found.append(position)

    def unlikeliness(position: int) -> tuple[bool, bool]:
        name = words(names[position])
        return name == "date", "time" not in name

    return sorted(found, key=unlikeliness)
