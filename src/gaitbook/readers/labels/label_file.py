"""A file of labels of any form, as one recording's freezes on that recording's clock."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.names import counted
from gaitbook.readers.files.columns import listed
from gaitbook.readers.files.containers import content_of
from gaitbook.readers.files.small_tables import header_of, typed_lines
from gaitbook.readers.labels import elan, tables
from gaitbook.readers.labels.annotations import Labels, from_tiers, kind_of
from gaitbook.readers.labels.elan import Annotation
from gaitbook.readers.labels.owners import Owner, Ownership, is_same_file, own_rows

_OVERRUN_S = 1
"""A label may end this long after the recording, as when the rater rounded up."""
_LONGEST_USUAL_S = 600
"""Whole numbers that give longer freezes than this were not seconds."""


@dataclass(frozen=True)
class Labelling:
    """How a recording's labels are to be read."""

    tier: str | None = None
    column: str | None = None
    """Of the recording itself, in place of a file."""
    offset_s: float | None = None
    """The recording's time at the video's first frame."""
    rate_hz: float | None = None
    """For labels that count frames or samples."""
    sharers: Sequence[Owner] = ()
    """All the recordings of a manifest that name the same file of labels."""
    has_other_parts: bool = False
    """Whether the manifest takes other parts of the same recording too."""

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 0 < self.rate_hz < math.inf:
            raise GaitbookError(f"the labels' rate is {self.rate_hz:g}. Give frames a second, such as 25.")


@dataclass(frozen=True, eq=False)
class Placed:
    """A recording's labels. Times have shape (spans, 2), in seconds from its first sample."""

    freezes: np.ndarray
    kinds: list[str]
    """Of each freeze, and empty where none is named."""
    scored: np.ndarray | None
    """None where all time was."""
    unscorable: np.ndarray
    notes: list[str]
    has_no_row: bool
    """Whether the file is a sheet of many recordings, which says nothing of this one."""
    unlisted: list[str]
    """As in `Ownership`."""


def _is_labels(lines: list[str]) -> bool:
    """Whether a sheet of a workbook has labels. That of a manifest can have a start and an end too."""
    if header_of(lines, {"file": "file$", "person": "person$", "labels": "labels$"}):
        return False
    return tables.has_header(lines) or elan.read_export(lines) is not None


@lru_cache(maxsize=4)
def _read(path: Path, checksum: str, tier: str | None, rate_hz: float | None) -> Labels:
    """One sheet may serve hundreds of recordings. `checksum` is there for the cache, which must see an edit."""
    # XML says itself how it is encoded.
    if path.suffix.lower() == ".eaf":
        return from_tiers(elan.read_eaf(path), tier)
    lines = [unicodedata.normalize("NFKC", line) for line in typed_lines(path, _is_labels)]
    if lines and lines[0].startswith("<?xml"):
        return from_tiers(elan.read_eaf(path), tier)
    header = header_of(lines, tables.SPANS)
    if header is None or sum(bool(elan.FORMAT_IN_HEADING.search(name)) for name in header.written) >= 2:
        tiers = elan.read_export(lines)
        if tiers:
            return from_tiers(tiers, tier)
    return tables.from_table(lines, tier, rate_hz)


def _keep_own_rows(labels: Labels, owner: Owner, ownership: Ownership) -> bool:
    """Gives whether the file has rows, but only of other recordings."""
    foreign = ownership.foreign
    used = ownership.headings
    labels.freezes = [one for one in labels.freezes if one.where not in foreign]
    labels.unscorable = [one for one in labels.unscorable if one.where not in foreign]
    if labels.scored:
        labels.scored = [one for one in labels.scored if one.where not in foreign]
        if labels.freezes and not labels.scored:
            labels.scored = None
    unused = [name for name, cells in labels.other_columns.items() if name not in used and any(cells.values())]
    own_count = None
    if foreign:
        own_count = len(labels.other_columns[used[0]]) - len(foreign)
        labels.notes.append(
            f"By {listed(used)}, it has {counted(own_count, 'row')} of {owner.name} and {len(foreign)} of others."
        )
    if unused:
        labels.notes.append("Its columns that were not used: " + ", ".join(f"'{name}'" for name in unused) + ".")
    return own_count == 0


def _check_on_the_files_clock(freezes_s: np.ndarray, owner: Owner) -> None:
    """For the labels of one part of a file alone, which a rater may have timed from that part's own video."""
    start_s, end_s = owner.part_s
    if not len(freezes_s) or not start_s:
        return
    if freezes_s.min() < start_s - _OVERRUN_S and freezes_s.max() <= end_s - start_s + _OVERRUN_S:
        raise GaitbookError(
            f"it has a freeze at {freezes_s.min():g} s, before the manifest's start_s of {start_s:g}. "
            f"If its times count from that start, give the line a label_offset_s of {start_s:g}, and else one of 0."
        )


def _offset_s(labels: Labels, owner: Owner, given_s: float | None) -> float:
    """What to add to the file's times. ELAN's clock is not the video's if the video has a `TIME_ORIGIN`."""
    if labels.is_ours:
        if given_s:
            labels.notes.append("gaitbook wrote it on the recording's clock, so the offset was not used.")
        return 0
    if given_s is not None:
        return given_s + labels.video_origin_s
    for file, origin_s in labels.linked_origins_s.items():
        if is_same_file(file, owner.file):
            return origin_s
    if labels.video_origin_s:
        labels.notes.append(
            f"ELAN's clock starts {labels.video_origin_s:g} s into the video, and was taken for the recording's. "
            "If it is not, give --label-offset."
        )
    return 0


def _unit_s(labels: Labels, offset_s: float, length_s: float) -> float:
    """Whole numbers without a unit are seconds, unless they fit the recording only as milliseconds."""
    every = [*labels.freezes, *(labels.scored or []), *labels.unscorable]
    if not labels.has_no_unit or not every:
        return 1
    last = max(one.end_s for one in every)
    usual_length = np.median([one.end_s - one.start_s for one in labels.freezes or every])
    room_s = length_s + _OVERRUN_S - offset_s
    fit_as_seconds = last <= room_s and (usual_length <= _LONGEST_USUAL_S or not labels.freezes)
    if fit_as_seconds or last / 1000 > room_s or usual_length / 1000 < elan.SHORTEST_USUAL_S:
        return 1
    labels.notes.append(
        "Its times state no unit, and were taken for milliseconds, since as seconds they do not fit the recording. "
        "If they count frames or samples, give --label-rate."
    )
    return 1e-3


def _checked_s(annotations: list[Annotation], unit_s: float, offset_s: float, length_s: float) -> np.ndarray:
    edges_s = unit_s * np.reshape([(one.start_s, one.end_s) for one in annotations], (-1, 2))
    for (start_s, end_s), (*_, where) in zip(edges_s, annotations, strict=True):
        if math.isnan(start_s + end_s):
            raise GaitbookError(f"{where} has an edge with no time of its own. Move it a little in ELAN, and save.")
        if end_s <= start_s:
            raise GaitbookError(f"{where} ends at {end_s:g} s, which is not after its start at {start_s:g} s. Mend it.")
        # A video with a clock of its own may run on in the middle of a freeze.
        if offset_s and not -end_s < offset_s < length_s - start_s:
            raise GaitbookError(
                f"with the offset, {where} runs from {start_s + offset_s:g} to {end_s + offset_s:g} s, outside a "
                f"recording of {length_s:.0f} s. The offset is the recording's time at the video's first frame."
            )
        if not offset_s and end_s > length_s + _OVERRUN_S:
            raise GaitbookError(
                f"{where} ends at {end_s:g} s, but the recording lasts {length_s:.0f} s. "
                "Give seconds from its first sample, or give --label-offset if the video began earlier."
            )
    return offset_s + edges_s


def read_labels(path: Path, how: Labelling, owner: Owner, length_s: float) -> Placed:
    """The labels of a recording of this length, from an .eaf, ELAN's export as text, or a table."""
    shared = _read(path, content_of(path), how.tier, how.rate_hz)
    labels = replace(shared, notes=list(shared.notes))
    ownership = own_rows(labels.other_columns, owner, how.sharers)
    has_no_row = _keep_own_rows(labels, owner, ownership)
    for one in [*labels.freezes, *(labels.scored or []), *labels.unscorable]:
        if one.where in labels.faults:
            raise GaitbookError(labels.faults[one.where])
    offset_s = _offset_s(labels, owner, how.offset_s)
    unit_s = _unit_s(labels, offset_s, length_s)
    # Before rows are joined, so that an error names the right one.
    rows_s = _checked_s(labels.freezes, unit_s, offset_s, length_s)
    if how.has_other_parts and ownership.is_alone and how.offset_s is None and not labels.is_ours:
        _check_on_the_files_clock(rows_s, owner)
    freezes = tables.joined(labels.freezes) if labels.is_table else labels.freezes
    return Placed(
        freezes=_checked_s(freezes, unit_s, offset_s, length_s),
        kinds=[kind_of(freeze.text) for freeze in freezes],
        scored=None if labels.scored is None else _checked_s(labels.scored, unit_s, offset_s, length_s),
        unscorable=_checked_s(labels.unscorable, unit_s, offset_s, length_s),
        notes=[f"{path.name}: {note}" for note in labels.notes],
        has_no_row=has_no_row,
        unlisted=ownership.unlisted,
    )
