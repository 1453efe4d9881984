"""Which rows of a sheet of labels belong to one recording, when the sheet serves several."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import listed, words

Columns = Mapping[str, Mapping[str, str]]
"""By each column's heading, its cells by where their rows stand, such as "line 4"."""
_OF_A_FILE = re.compile(r"((media|video|data|sensor|source) )?(file|filename|recording|record|video|observation)")
_OF_A_PERSON = re.compile(r"person|patient|subject|participant|id")
_SAYS_NOTHING_MORE = re.compile(r" (name|path|id|code|no|nr|number)$")
_NOT_AN_IDENTITY = re.compile(r"notes?|comments?|remarks?|labels?|kind|type")
_EXTENSIONS = re.compile(r"(\.[a-z][a-z0-9]{0,6})+$")


@dataclass(frozen=True)
class Owner:
    """What a recording is known by. `described` is a manifest's other columns, by their headings."""

    file: str
    person: str = ""
    video: str = ""
    described: Mapping[str, str] = field(default_factory=dict)
    site: str | None = None


def _parts(path: str) -> list[str]:
    """A path's folders and stem, from the stem upwards."""
    bare = _EXTENSIONS.sub("", path.casefold().replace("\\", "/"))
    return [part for part in reversed(bare.split("/")) if part not in ("", ".", "..")]


def is_same_file(cell: str, path: str) -> bool:
    return bool(path) and all(one == other for one, other in zip(_parts(cell), _parts(path), strict=False))


def _is_same_text(cell: str, text: str) -> bool:
    # A spreadsheet leaves 7 of 007.
    if cell.isdigit() and text.isdigit():
        return cell.lstrip("0") == text.lstrip("0")
    return cell.casefold().split() == text.casefold().split()


def _names_an_owner(heading: str) -> bool:
    name = _SAYS_NOTHING_MORE.sub("", words(heading))
    return bool(_OF_A_FILE.fullmatch(name) or _OF_A_PERSON.fullmatch(name))


def _is_of(heading: str, cell: str, owner: Owner) -> bool:
    for own_heading, text in owner.described.items():
        is_same_column = words(own_heading) == words(heading) and not _NOT_AN_IDENTITY.fullmatch(words(heading))
        if is_same_column and _is_same_text(cell, text):
            return True
    if not _names_an_owner(heading):
        return False
    return _is_same_text(cell, owner.person) or is_same_file(cell, owner.file) or is_same_file(cell, owner.video)


def own_rows(columns: Columns, owner: Owner, sharers: Sequence[Owner]) -> tuple[set[str], list[str]]:
    """Where the rows of other recordings stand, and the headings of the columns that told them apart.

    `sharers` are all the recordings of a manifest that name this sheet. A column is used if it names any of them.
    """
    foreign: set[str] = set()
    own_values: dict[str, set[str]] = {}
    for heading, cells in columns.items():
        values = set(cells.values()) - {""}
        own = {value for value in values if _is_of(heading, value, owner)}
        if not own and not any(_is_of(heading, value, other) for other in sharers for value in values):
            continue
        blank = [where for where, cell in cells.items() if not cell]
        if blank and own != values:
            raise GaitbookError(f"{blank[0]} has no '{heading}', so it cannot be told whose it is. Fill it in.")
        own_values[heading] = own
        foreign |= {where for where, cell in cells.items() if cell and cell not in own}

    for heading, cells in columns.items():
        left = sorted({cell for where, cell in cells.items() if cell and where not in foreign})
        # A column of nothing but different ids numbers the rows.
        is_numbering = words(heading) == "id" and len(left) == len(cells) - len(foreign)
        if len(left) > 1 and _names_an_owner(heading) and heading not in own_values and not is_numbering:
            raise GaitbookError(
                f"its column '{heading}' has rows of {listed(left)}, and none of those is '{owner.file}' or its "
                "person. Spell them as the recording's file, or as a manifest's `person`, or keep one's rows alone."
            )

    has_rows = any(where not in foreign for cells in columns.values() for where in cells)
    for other in sharers if own_values and has_rows else []:
        is_alike = all(any(_is_of(heading, value, other) for value in own) for heading, own in own_values.items())
        if is_alike and other.file != owner.file and other.site == owner.site:
            raise GaitbookError(
                f"by {listed(list(own_values))}, the same rows belong to both {owner.file} and {other.file}. "
                "Give it a column `file` with each recording's path, as the manifest has it."
            )
    return foreign, list(own_values)
