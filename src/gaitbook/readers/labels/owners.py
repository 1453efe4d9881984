"""Which rows of a sheet of labels belong to one recording, when the sheet serves several."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import listed, words
from gaitbook.readers.labels.near_names import resembling
from gaitbook.readers.parts import WHOLE_S

Columns = Mapping[str, Mapping[str, str]]
"""By each column's heading, its cells by where their rows stand, such as "line 4"."""
Named = dict[str, set[int]]
"""Recordings, as their positions in a list, by a text that they are known by."""
_OF_A_FILE = re.compile(r"((media|video|data|sensor|source) )?(file|filename|recording|record|video|observation)")
_OF_A_PERSON = re.compile(r"person|patient|subject|participant|id")
_SAYS_NOTHING_MORE = re.compile(r" (name|path|id|code|no|nr|number)$")
_NOT_AN_IDENTITY = re.compile(r"notes?|comments?|remarks?|labels?|kind|type")
_EXTENSIONS = re.compile(r"(\.[a-z][a-z0-9]{0,6})+$")


def without_machine(path: str) -> str:
    """A path as a page may show it: as it is if it is relative, and else its last name."""
    either_kind = PureWindowsPath(path)
    return either_kind.name if either_kind.anchor else path


@dataclass(frozen=True)
class Owner:
    """What a recording is known by. `described` is a manifest's other columns, by their headings."""

    file: str
    person: str = ""
    video: str = ""
    described: Mapping[str, str] = field(default_factory=dict)
    site: str | None = None
    part_s: tuple[float, float] = WHOLE_S
    pick: str | None = None

    @property
    def name(self) -> str:
        """Its file, for a page."""
        return without_machine(self.file)


@dataclass(frozen=True)
class Ownership:
    """How a sheet's rows stand to one recording."""

    foreign: set[str]
    """Where the rows of other recordings stand."""
    headings: list[str]
    """Of the columns that told them apart."""
    unlisted: list[str]
    """What each row says of itself, if it belongs to none of the manifest's recordings."""
    is_alone: bool
    """Whether no other line of the manifest has the same rows."""


def _key(text: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    # A spreadsheet leaves 7 of 007.
    if plain.isdigit():
        return plain.lstrip("0") or "0"
    return plain


def _parts(path: str) -> list[str]:
    """A path's folders and stem, from the stem upwards."""
    bare = _EXTENSIONS.sub("", unicodedata.normalize("NFKC", path).casefold().replace("\\", "/"))
    return [part for part in reversed(bare.split("/")) if part not in ("", ".", "..")]


def is_same_file(cell: str, path: str) -> bool:
    """Whether two paths agree as far as both go, whatever their endings."""
    return bool(path) and all(one == other for one, other in zip(_parts(cell), _parts(path), strict=False))


def _names_an_owner(heading: str) -> bool:
    name = _SAYS_NOTHING_MORE.sub("", words(heading))
    return bool(_OF_A_FILE.fullmatch(name) or _OF_A_PERSON.fullmatch(name))


def _stem(path: str) -> str:
    return next(iter(_parts(path)), "")


def _names_under(heading: str, owners: Sequence[Owner]) -> tuple[Named, Named]:
    """The texts, and the stems of the files, that could stand for each recording in a column."""
    same_columns = [name for name in owners[0].described if words(name) == words(heading)]
    if _NOT_AN_IDENTITY.fullmatch(words(heading)):
        same_columns = []
    names_an_owner = _names_an_owner(heading)
    texts: Named = defaultdict(set)
    stems: Named = defaultdict(set)
    for position, owner in enumerate(owners):
        for name in same_columns:
            texts[_key(owner.described[name])].add(position)
        if names_an_owner:
            texts[_key(owner.person)].add(position)
            stems[_stem(owner.file)].add(position)
            stems[_stem(owner.video)].add(position)
    texts.pop("", None)
    stems.pop("", None)
    return dict(texts), dict(stems)


def _whose(heading: str, values: Iterable[str], owners: Sequence[Owner]) -> tuple[Named, Named]:
    """For each value of a column: the recordings that it names, and those that it names or may be meant for."""
    texts, stems = _names_under(heading, owners)
    if not texts and not stems:
        return {}, {}
    is_description = not _names_an_owner(heading)
    named: Named = {}
    for value in values:
        named[value] = set(texts.get(_key(value), ()))
        for position in stems.get(_stem(value), ()):
            if is_same_file(value, owners[position].file) or is_same_file(value, owners[position].video):
                named[value].add(position)

    near = {value: set(own) for value, own in named.items()}
    names = frozenset([*texts, *stems])
    is_matched = any(named.values())
    must_match = is_description and len(texts) > 1
    for value in [value for value, own in named.items() if not own]:
        # "without medication" may be another word for one of the manifest's, while 3 is another visit than 1 and 2.
        if must_match and not (is_matched and value.isdigit()):
            near[value] = set(range(len(owners)))
            continue
        for name in resembling(_key(value) if is_description else _stem(value), names):
            near[value] |= texts.get(name, set()) | stems.get(name, set())
    if is_matched or must_match:
        return named, near
    return {}, {}


def _fitting(row: Mapping[str, str], by_heading: Mapping[str, Named], count: int) -> set[int]:
    """The recordings that every cell of a row allows. An empty cell allows all."""
    fitting = set(range(count))
    for heading, cell in row.items():
        if cell:
            fitting &= by_heading[heading][cell]
    return fitting


def _check_unknown_owners(columns: Columns, foreign: set[str], used: list[str], owner: Owner, most: int) -> None:
    """A column that names owners, and none that is known, may have at `most` this many among the rows that are left."""
    for heading, cells in columns.items():
        left = sorted({cell for where, cell in cells.items() if cell and where not in foreign})
        # A column of nothing but different ids numbers the rows.
        is_numbering = words(heading) == "id" and len(left) == len(cells) - len(foreign)
        if len(left) > most and _names_an_owner(heading) and heading not in used and not is_numbering:
            raise GaitbookError(
                f"its column '{heading}' has rows of {listed(left)}, and none of those is '{owner.file}' or its "
                "person. Spell them as the recording's file, or as a manifest's `person`, or keep one's rows alone."
            )


def own_rows(columns: Columns, owner: Owner, sharers: Sequence[Owner]) -> Ownership:
    """Which rows are this recording's. A row that is nearly some recording's, and is nobody's, is an error.

    `sharers` are all the recordings of a manifest that name this sheet. A column is used if it names any of them.
    """
    owners = sharers or [owner]
    position = owners.index(owner)
    named: dict[str, Named] = {}
    near: dict[str, Named] = {}
    for heading, cells in columns.items():
        by_value, near_by_value = _whose(heading, set(cells.values()) - {""}, owners)
        if not by_value:
            continue
        named[heading] = by_value
        near[heading] = near_by_value
        blank = [where for where, cell in cells.items() if not cell]
        if blank and not all(position in own for own in by_value.values()):
            raise GaitbookError(f"{blank[0]} has no '{heading}', so it cannot be told whose it is. Fill it in.")
    headings = list(named)

    places_by_cells = defaultdict(list)
    for where in columns[headings[0]] if headings else []:
        places_by_cells[tuple(columns[heading][where] for heading in headings)].append(where)
    foreign: set[str] = set()
    unlisted = []
    sharing = set() if headings else set(range(len(owners)))
    for row_cells, places in places_by_cells.items():
        row = dict(zip(headings, row_cells, strict=True))
        fitting = _fitting(row, named, len(owners))
        if position in fitting:
            sharing |= fitting
            continue
        foreign.update(places)
        if fitting:
            continue
        if nearly := _fitting(row, near, len(owners)):
            said = " and ".join(f"{heading} '{cell}'" for heading, cell in row.items())
            raise GaitbookError(
                f"{places[0]} has {said}, which is near the manifest's line for {owners[min(nearly)].file} and "
                "matches none. Spell it as the manifest does, or remove its rows if they are of no listed recording."
            )
        unlisted += [" ".join(map(without_machine, row_cells))] * len(places)

    is_shared_blindly = not headings and len({one.person for one in owners}) > 1
    _check_unknown_owners(columns, foreign, headings, owner, most=0 if is_shared_blindly else 1)
    for other in [owners[one] for one in sorted(sharing) if headings]:
        if (other.file, other.pick) != (owner.file, owner.pick) and other.site == owner.site:
            raise GaitbookError(
                f"by {listed(headings)}, the same rows belong to both {owner.file} and {other.file}. "
                "Give it a column `file` with each recording's path, or another that tells them apart in the manifest."
            )
    return Ownership(foreign, headings, unlisted, is_alone=len(sharing) < 2)
