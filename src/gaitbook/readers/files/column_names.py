"""The names of a text's columns, from a header of one row or of several."""

import re
from itertools import pairwise

from gaitbook.readers.files.columns import Rank, is_time, triples, words

_UNIT = re.compile(
    r"[\[(]?(s|[mnuµμ\ufffd]s|sec|(milli|micro|nano)?seconds|g|mg|m/\(?s.*|(rad|deg|°)/s|.T|mV)[\])]?", re.IGNORECASE
)
_SELDOM_FILLED = re.compile(r"\b(mark\w*|events?|labels?|comments?|notes?|annotations?|tags?|flags?|status)\b")
_MOST_ROWS_ABOVE = 3


def padded(cells: list[str], width: int) -> list[str]:
    """Exactly `width` cells."""
    return [*cells, *[""] * width][:width]


def _filled_width(cells: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def fits(names: list[str], rows: list[list[str]]) -> bool:
    """Whether rows of one width have a cell for each name, so that a cell's position says whose it is.

    A separator at the end of a line does not count, nor does a last column for remarks that most rows leave out.
    """
    lacking = [name for name in names[len(rows[0]) :] if name and not _SELDOM_FILLED.search(words(name))]
    return not lacking and max(map(_filled_width, rows)) <= len(names)


def with_units(names: list[str], row: list[str]) -> list[str]:
    """Names such as `x (g)`, from a row below them. What is no unit of time or motion is left out."""
    named = []
    for name, cell in zip(names, padded(row, len(names)), strict=True):
        if _UNIT.fullmatch(cell):
            name = f"{name} ({re.sub(r'[][()]', '', cell)})"
        named.append(name)
    return named


def _under_quantities(names: list[str], row: list[str]) -> list[str]:
    """A cell such as `Accelerometer` spans the columns up to the next cell."""
    named = []
    quantity = ""
    for name, cell in zip(names, row, strict=True):
        quantity = cell or quantity
        named.append(f"{quantity} {name}".strip())
    return named


def _under_sensors(names: list[str], row: list[str]) -> list[str]:
    """A sensor's name stands above each of its columns, or above one. Its span then ends where the first recurs."""
    sensors = triples(names)
    each = [f"{cell}: {name}" if cell and name else name for name, cell in zip(names, row, strict=True)]
    is_above_all = all(row[position] for sensor in sensors for position in sensor.positions)
    if is_above_all and len({triple.label for triple in triples(each)}) == len(sensors):
        return each
    first = min(triple.positions[0] for triple in sensors)
    starts = [at for at, name in enumerate(names) if at >= first and name == names[first]]
    named = names[:first]
    for start, stop in pairwise([*starts, len(names)]):
        sensor = " ".join(dict.fromkeys(filter(None, row[start:stop])))
        named += [f"{sensor}: {name}" if sensor and name else name for name in names[start:stop]]
    # Where sensors take turns, a span holds no sensor of its own, and naming it would make one out of two.
    is_as_before = {triple.positions for triple in triples(named)} == {triple.positions for triple in sensors}
    return named if is_as_before else names


def _says_more(names: list[str], than: list[str]) -> bool:
    def told_apart(own: list[str]) -> tuple[int, bool]:
        return len({triple.label for triple in triples(own)}), any(map(is_time, own))

    return told_apart(names) > told_apart(than)


def with_rows_above(names: list[str], above: list[list[str]]) -> list[str]:
    """Names such as `Lumbar: Accelerometer X`, where the row of axes alone does not tell the columns apart.

    `above` has the rows of cells above the names, the nearest first.
    """
    sensors = triples(names)
    are_alike = len({sensor.label for sensor in sensors}) < len(sensors)
    if not sensors or (names[0] and not are_alike):
        return names
    for cells in above[:_MOST_ROWS_ABOVE]:
        row = padded(cells, len(names))
        if any(sensor.rank >= Rank.WITHOUT_GRAVITY for sensor in triples(names)):
            return _under_sensors(names, row)
        if all(_UNIT.fullmatch(row[at]) for at in sensors[0].positions):
            names = with_units(names, row)
        elif _says_more(spanned := _under_quantities(names, row), than=names):
            names = spanned
        else:
            break
    return names
