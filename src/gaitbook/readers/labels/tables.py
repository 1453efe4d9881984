"""A table of labels, as people type it and as BORIS and FOGtool export it: which of its rows are freezes."""

import re

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import listed, words
from gaitbook.readers.files.small_tables import header_of, rows_of
from gaitbook.readers.labels import elan
from gaitbook.readers.labels.annotations import (
    Labels,
    freezes_on,
    from_tiers,
    is_about_freezing,
    is_freezing,
    is_no_freeze,
)
from gaitbook.readers.labels.elan import Annotation
from gaitbook.readers.labels.table_times import DURATION, END, START, Rows, column_like, edges_s

SPANS = {"start_s": START, "end_s": END}
_LENGTHS = {"start_s": START, "duration_s": DURATION}
_BEHAVIOUR = r"behaviou?r$"
_EVENTS = {"time": r"time( s)?$", "behavior": _BEHAVIOUR, "status": r"(status|behaviou?r type)$"}
_TIER = r"tier( name| id)?$"
_TEXT = r"(annotation|value|text|label)s?( value)?$"
_LABEL = r"((event|trial|gait) )?(labels?|class|y|target|event|annotations?|value|state|status|type|category|activity)$"
_REMARKS = re.compile(r"note|comment|remark|task|condition|group|file|trial$|(freeze |fog )?kind")
_YES = re.compile(r"1([.,]0*)?|yes|y|true|x", re.IGNORECASE)
_OUR_KINDS = ("freeze", "scored", "unscorable")
Texts = dict[str, list[str]]
"""The cells of the columns that are not used yet, by their headings."""


def _rows(lines: list[str], needed: dict[str, str]) -> tuple[list[str], Rows]:
    header, rows = rows_of(lines, needed)
    if twice := [name for name in header.names if name and header.names.count(name) > 1]:
        raise GaitbookError(f"it has two columns called '{twice[0]}'. Rename or remove one.")
    names = {written: name for written, name in zip(header.written, header.names, strict=True) if name}
    by_place = {f"line {line}": {written: row[name] for written, name in names.items()} for line, row in rows.items()}
    return list(names), by_place


def _paired(headings: list[str], rows: Rows, faults: dict[str, str]) -> tuple[list[str], Rows]:
    """BORIS's rows of START and STOP, as one row for each pair."""
    time, behaviour, status = (str(column_like(pattern, headings)) for pattern in _EVENTS.values())
    identity = [behaviour, *(name for name in headings if words(name) in ("subject", "observation id"))]
    begun: dict[tuple[str, ...], str] = {}
    pairs = {}
    for where, row in rows.items():
        key = tuple(row[name] for name in identity)
        edge = row[status].upper()
        if edge == "START" and key not in begun:
            begun[key] = where
        elif edge == "STOP" and key in begun:
            first = begun.pop(key)
            pairs[first] = {**rows[first], "start (s)": rows[first][time], "stop (s)": row[time]}
        else:
            faults[where] = f"{where} is a '{row[status]}' of '{key[0]}' out of turn. Pair the events in BORIS."
    faults |= {
        where: f"{where} is a START of '{key[0]}' with no STOP. Pair the events in BORIS."
        for key, where in begun.items()
    }
    pairs |= {where: {**rows[where], "start (s)": "0", "stop (s)": "0"} for where in faults}
    return ["start (s)", "stop (s)", *(name for name in headings if name not in (time, status))], pairs


def has_header(lines: list[str]) -> bool:
    """Whether some line names the columns of a table of labels."""
    return any(header_of(lines, needed) for needed in (SPANS, _EVENTS, _LENGTHS))


def _spans_in(lines: list[str], notes: list[str], faults: dict[str, str]) -> tuple[list[str], Rows]:
    """The headings, and a row for each span."""
    is_events = header_of(lines, SPANS) is None and header_of(lines, _EVENTS) is not None
    has_lengths = header_of(lines, SPANS) is None and header_of(lines, _LENGTHS) is not None
    headings, rows = _rows(lines, _EVENTS if is_events else _LENGTHS if has_lengths else SPANS)
    status = column_like(_EVENTS["status"], headings)
    if status and column_like(_BEHAVIOUR, headings):
        # This is how far BORIS shifts its player, and no end.
        headings = [name for name in headings if words(name) != "time offset s"]
        states = {where: row for where, row in rows.items() if row[status].upper() != "POINT"}
        if len(states) < len(rows):
            notes.append(f"Its point events, which have no length, were not used: {len(rows) - len(states)}.")
        if is_events:
            return _paired(headings, states, faults)
        return [name for name in headings if name != status], states
    return headings, rows


def _are_tiers(texts: Texts) -> bool:
    """Whether a column about freezing leaves just those rows empty that the other columns fill."""
    for name in filter(is_about_freezing, texts):
        others = [cells for other, cells in texts.items() if other != name]
        is_filled_elsewhere = [any(cells) for cells in zip(*others, strict=True)]
        if any(is_filled_elsewhere) and is_filled_elsewhere == [not cell for cell in texts[name]]:
            return True
    return False


def _deciding_column(texts: Texts) -> str | None:
    """The column that says which rows are freezes, if one does."""
    sure: list[str] = []
    likely: list[str] = []
    for name, cells in texts.items():
        says_no = any(map(is_no_freeze, cells))
        says_fog = any(map(is_freezing, cells)) and all(cells) and not _REMARKS.match(words(name))
        is_flag = any(cells) and all(not cell or is_no_freeze(cell) or _YES.fullmatch(cell) for cell in cells)
        if is_freezing(re.sub(r"^is | (label|flag)$", "", words(name.lower()))) and any(cells):
            sure.insert(0, name)
        elif (is_flag and is_about_freezing(name)) or (says_no and any(map(is_about_freezing, cells))) or says_fog:
            sure.append(name)
        elif re.match(_LABEL, words(name)) and any(cells):
            (sure if is_flag or any(map(is_about_freezing, cells)) else likely).append(name)
    flags = [name for name in sure if is_about_freezing(name)]
    if len(flags) > 1 and not is_freezing(flags[0]):
        raise GaitbookError(f"each of {listed(flags)} could say which rows are freezes. Name one with --tier.")
    return next(iter(flags + sure + likely), None)


def _by_column(name: str, spans: list[Annotation], notes: list[str]) -> list[Annotation]:
    """The freezes among spans whose text is their cell in the deciding column."""
    cells = [span.text for span in spans]
    codes = sorted({cell for cell in cells if cell.isdigit()})
    is_numbering = len(codes) == len(cells) > 2 and "0" not in codes
    if set(codes) - {"0", "1"} and not is_numbering and not is_about_freezing(name):
        raise GaitbookError(f"its column '{name}' has the codes {listed(codes)}. Give a freeze's code as --tier.")
    # Beside a yes, an empty cell is a no.
    if any(map(_YES.fullmatch, cells)) and not all(cells):
        notes.append(f"Its rows with nothing in '{name}' were not taken for freezes.")
        spans = [span for span in spans if span.text]
    return freezes_on(name, spans, notes)


def _with_texts(spans: list[Annotation], texts: list[str]) -> list[Annotation]:
    return [span._replace(text=text) for span, text in zip(spans, texts, strict=True)]


def _in_rows(spans: list[Annotation], texts: Texts, tier: str | None) -> Labels:
    """Every row is a freeze, but for what a column `kind`, a deciding column or `tier` says."""
    kind_column = column_like("kind$", list(texts))
    kinds = [kind.lower() for kind in texts[kind_column]] if kind_column else [""] * len(spans)
    by_kind = {own: [span for span, kind in zip(spans, kinds, strict=True) if kind == own] for own in _OUR_KINDS}
    labels = Labels([], by_kind["scored"] or None, by_kind["unscorable"])
    are_marks = [kind not in ("scored", "unscorable") for kind in kinds]

    def marks_by(name: str | None) -> list[Annotation]:
        own = _with_texts(spans, texts.pop(name)) if name else spans
        return [span for span, is_mark in zip(own, are_marks, strict=True) if is_mark]

    wanted = (tier or "").casefold()
    holding = [name for name, cells in texts.items() if tier and wanted in map(str.casefold, cells)]
    deciding = _deciding_column(texts)
    if holding:
        marks = marks_by(deciding if deciding in holding else holding[0])
        labels.freezes = [mark for mark in marks if mark.text.casefold() == wanted]
    elif deciding and tier and not is_about_freezing(tier):
        raise GaitbookError(f"it has no tier '{tier}'. Give --tier one of {listed(sorted(set(texts[deciding])))}.")
    elif deciding:
        labels.freezes = _by_column(deciding, marks_by(deciding), labels.notes)
    else:
        marks = marks_by(kind_column)
        labels.freezes = freezes_on("freezes", marks, labels.notes)
        if others := sorted({mark.text for mark in labels.freezes if mark.text.lower() not in ("", "freeze")}):
            labels.notes.append(f"Its rows of the kind {listed(others)} were all taken for freezes.")
    if tier and not holding:
        labels.notes.append(f"It has no tiers, so the tier '{tier}' was not used.")
    if named := column_like(r"(freeze|fog) (kind|type)$", list(texts)):
        own_kinds = dict(zip((span.where for span in spans), texts.pop(named), strict=True))
        labels.freezes = [one._replace(text=own_kinds[one.where] or one.text) for one in labels.freezes]
    return labels


def _labels_of(spans: list[Annotation], texts: Texts, tier: str | None) -> Labels:
    """Takes the columns that it uses out of `texts`."""
    blank = [""] * len(spans)
    if behaviour := column_like(_BEHAVIOUR, list(texts)):
        modifiers = column_like("modifier", list(texts))
        # BORIS writes None where the rater picked no modifier.
        kinds = (
            [re.sub(r"(?i)\bnone\b", "", cell).strip("|, ") for cell in texts.pop(modifiers)] if modifiers else blank
        )
        tiers = elan.tiers_in_rows(spans, texts.pop(behaviour), kinds)
        if tier and not tiers.by_name:
            raise GaitbookError(f"it has no tier '{tier}', nor any other behaviour with a length.")
        return from_tiers(tiers._replace(lists_empty_tiers=True), tier)
    if tier_column := column_like(_TIER, list(texts)):
        names = texts.pop(tier_column)
        text_column = column_like(_TEXT, list(texts)) or next(reversed(texts), None)
        return from_tiers(elan.tiers_in_rows(spans, names, texts.pop(text_column) if text_column else blank), tier)
    if asked := [name for name in texts if tier and words(name.lower()) == words(tier.lower())]:
        labels = Labels([])
        marks = [span for span in _with_texts(spans, texts.pop(asked[0])) if span.text]
        labels.freezes = _by_column(asked[0], marks, labels.notes)
        return labels
    if _are_tiers(texts) and not column_like("kind$", list(texts)):
        return from_tiers(elan.tiers_in_columns(spans, {name: texts.pop(name) for name in list(texts)}), tier)
    return _in_rows(spans, texts, tier)


def joined(freezes: list[Annotation]) -> list[Annotation]:
    """Rows that only say yes are windows of a table that covers all the time, so those that touch are one freeze."""
    whole: list[Annotation] = []
    for one in sorted(freezes):
        if whole and _YES.fullmatch(one.text) and one.text == whole[-1].text and one.start_s <= whole[-1].end_s:
            whole[-1] = whole[-1]._replace(end_s=max(one.end_s, whole[-1].end_s))
        else:
            whole.append(one)
    return whole


def from_table(lines: list[str], tier: str | None, rate_hz: float | None) -> Labels:
    """What a table says. `rate_hz` is the number of frames or samples in a second, for times that count them."""
    notes: list[str] = []
    faults: dict[str, str] = {}
    headings, rows = _spans_in(lines, notes, faults)
    edges, used, has_no_unit = edges_s(rows, headings, rate_hz, faults)
    spans = [Annotation(start_s, end_s, "", where) for (start_s, end_s), where in zip(edges, rows, strict=True)]
    rest = [name for name in headings if name not in used and not re.match(DURATION, words(name))]
    texts = {name: [row[name] for row in rows.values()] for name in rest}
    labels = _labels_of(spans, texts, tier)
    labels.notes = notes + labels.notes
    labels.other_columns = {name: dict(zip(rows, cells, strict=True)) for name, cells in texts.items()}
    labels.has_no_unit = has_no_unit
    labels.faults = faults
    labels.is_table = True
    return labels
