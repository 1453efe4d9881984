"""Marking a recording with its labelled freezes."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitbook.readers.files.containers import blamed_on
from gaitbook.readers.labels.column import tell_of_column, tell_taken
from gaitbook.readers.labels.label_file import Labelling, read_labels
from gaitbook.readers.labels.owners import Owner
from gaitbook.readers.options import Options
from gaitbook.readers.parts import file_length_s
from gaitbook.readers.reading import read_one
from gaitbook.recording import Recording, Segment


def _covered(segment: Segment, edges_s: np.ndarray, rate_hz: float) -> np.ndarray:
    covered = np.zeros(len(segment), bool)
    into_segment = np.round((edges_s - segment.start_s) * rate_hz).clip(0, len(segment))
    for first, stop in into_segment.astype(int):
        covered[first:stop] = True
    return covered


def marked(recording: Recording, path: Path, how: Labelling, owner: Owner) -> Recording:
    """As `with_labels`, for a recording that a sheet of many knows as `owner`."""
    rate_hz = recording.sampling_rate_hz
    length_s = file_length_s(recording)
    with blamed_on(str(path)):
        labels = read_labels(path, how, owner, length_s)
    scored_s = np.array([[0, length_s]]) if labels.scored is None else labels.scored
    segments = []
    frozen_s = 0.0
    for segment in recording.segments:
        frozen = _covered(segment, labels.freezes, rate_hz)
        scored = None
        if labels.scored is not None or len(labels.unscorable):
            scored = _covered(segment, scored_s, rate_hz) & ~_covered(segment, labels.unscorable, rate_hz)
            frozen &= scored
        frozen_s += frozen.sum() / rate_hz
        segments.append(replace(segment, frozen=frozen, scored=scored))
    tell_taken(path.name, owner.name, len(labels.freezes), frozen_s)
    info = recording.info.copy()
    if labels.notes:
        earlier = info.get("warnings") or []
        info["warnings"] = [earlier, *labels.notes] if isinstance(earlier, str) else [*earlier, *labels.notes]
    return replace(recording, segments=tuple(segments), info=info)


def with_labels(
    recording: Recording,
    path: Path,
    tier: str | None = None,
    offset_s: float | None = None,
    rate_hz: float | None = None,
) -> Recording:
    """The recording with the freezes of a file marked in each segment's `frozen`. It prints how many it took.

    The file is from ELAN or BORIS, or a CSV with `start_s` and `end_s`. `offset_s` is the recording's time at the
    video's first frame, and `rate_hz` is for labels that count frames. Rows whose `kind` is `scored` say which time was
    scored, and the rest is then unknown. With no such row, all time outside a freeze is not frozen.
    Whatever was chosen for you, or not used, is told in `info["warnings"]`.
    """
    owner = Owner(recording.name, recording.person or "")
    return marked(recording, Path(path), Labelling(tier, None, offset_s, rate_hz), owner)


def read_labelled(path: Path, options: Options, labels: Path | None, labelling: Labelling) -> Recording:
    """A recording with the freezes of a file of `labels`, or else with those of its own column if one is named."""
    if labels:
        return marked(read_one(path, options), labels, labelling, Owner(path.as_posix()))
    recording = read_one(path, options, labelling.column)
    tell_of_column(recording, labelling.column)
    return recording
