"""Which columns hold the acceleration, and which the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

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


def words(name: str) -> str:
    """`imu_ankle_r_ax` and `userAcceleration.X` as lower-case words."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", parted.lower()))


def units_in(name: str) -> str | None:
    return next(
        (units for units, pattern in _UNITS.items() if re.search(pattern, f"{name.lower()} | {words(name)}")), None
    )


@dataclass(frozen=True)
class Triple:
    """Three columns that differ only in their axis."""

    positions: tuple[int, ...]
    names: tuple[str, ...]
    label: str
    """The words that they share."""

    @property
    def site(self) -> str | None:
        return next((site for site, pattern in _SITES.items() if re.search(rf"\b({pattern})\b", self.label)), None)

    @property
    def units(self) -> str | None:
        # A bare `gx` is as often a gyroscope, so it does not say g.
        return None if re.fullmatch(r"g[_ ]?x", self.names[0], re.IGNORECASE) else units_in(self.names[0])

    @property
    def is_gravity(self) -> bool:
        return bool(re.search(r"\bgrav", self.label)) and not re.search(r"\b(including|with|without)\b", self.label)

    @property
    def rank(self) -> int:
        """How surely this is acceleration with gravity in it; 0 is some other sensor."""
        if self.is_gravity or _OTHER_SENSOR.search(re.sub(r"\bm s( 2| ²|²)?\b", "", self.label)):
            return 0
        if _WITHOUT_GRAVITY.search(self.label) or "without" in self.label:
            return 3
        if re.search(r"\b(total|including|g ?f)\b", self.label):
            return 5
        return 4 if _ACCELERATION.search(self.label) else 2 if self.units else 1


def triples(names: Sequence[str]) -> list[Triple]:
    groups: dict[str, dict[int, list[int]]] = {}
    for position, name in enumerate(names):
        parts = _FUSED.sub(r"\1 \2", words(name)).split()
        if at := [i for i, part in enumerate(parts) if part in _AXES]:
            axis = _AXES[parts.pop(at[-1])]
            groups.setdefault(" ".join(parts), {}).setdefault(axis, []).append(position)
    return [
        Triple(positions, tuple(names[p] for p in positions), label)
        for label, axes in groups.items()
        if len(axes) == 3
        for positions in zip(axes[0], axes[1], axes[2], strict=False)
    ]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name[:40]}'" for name in names[:25]) + (", …" if len(names) > 25 else "")


def named(names: Sequence[str], wanted: str) -> int:
    """The position of a column given by its name, or by its number from 1."""
    for form in (str.strip, words, lambda name: words(re.sub(r"[(\[].*", "", name))):
        if found := [i for i, name in enumerate(names) if form(name) == form(wanted)]:
            return found[0]
    if wanted.strip().isdigit() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise GaitbookError(f"it has no column '{wanted}'. Its columns are {_listed(names)}.")


def choose_acceleration(
    names: Sequence[str], site: str | None, columns: Sequence[str] | None, has_data: Callable[[Triple], bool]
) -> Triple:
    found = triples(names)
    if columns:
        positions = tuple(named(names, column) for column in columns)
        if len(set(positions)) != 3:
            raise GaitbookError("--columns needs three different columns, as in --columns ax,ay,az.")
        label = next((t.label for t in found if set(t.positions) == set(positions)), words(names[positions[0]]))
        return Triple(positions, tuple(names[p] for p in positions), label)
    found = [triple for triple in found if triple.rank]
    if not found:
        raise GaitbookError(
            "none of its columns look like three axes of acceleration: "
            f"{_listed(names)}. Name them with --columns X,Y,Z."
        )
    found = [triple for triple in found if len(found) == 1 or has_data(triple)] or found
    choices = [triple for triple in found if triple.site == site] if site and any(t.site for t in found) else found
    if not choices and len(found) == 1:
        return found[0]
    best = [triple for triple in choices if triple.rank == max(t.rank for t in choices)]
    if len(best) != 1:
        options = "; ".join(",".join(t.names) + (f" ({t.site})" if t.site else "") for t in best or found)
        cause = "it holds several sensors" if best else f"it has no sensor at the {site}"
        flags = "--columns" if site and best else "--site or --columns"
        raise GaitbookError(f"{cause}. Pick one with {flags}: {options}.")
    return best[0]


def time_candidates(names: Sequence[str], taken: Sequence[int]) -> list[int]:
    """Columns that may be the time, the likeliest first."""
    axes = {position for triple in triples(names) for position in triple.positions} | set(taken)
    found = [
        i for i, name in enumerate(names) if i not in axes and _TIME.search(words(name)) and units_in(name) is None
    ]
    return sorted(found, key=lambda i: (words(names[i]) == "date", "time" not in words(names[i])))
