"""The `Recording` type. Units, uneven clocks and file quirks end before it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, TypedDict, get_args

import numpy as np

from gaitbook.errors import GaitbookError

STANDARD_GRAVITY = 9.80665
"""m/s² in 1 g, by definition."""
SITES = ("ankle", "thigh", "trunk", "pocket")
Task = Literal["general", "turning", "daily"]
"""What a person did, as far as it changes what counts as a freeze."""


def checked_task(text: str) -> str:
    """The `Task` that a user wrote, in either case."""
    task = str(text).strip().lower()
    if task not in get_args(Task):
        raise GaitbookError(
            f"There is no task '{text}'. Give general for a walking test, turning for turning in place, "
            "or daily for unsupervised wear."
        )
    return task


class Info(TypedDict, total=False):
    """What holds for a whole recording. Each has only the keys that its source can fill."""

    # From `gaitbook.read`
    source: str
    """The kind of file, such as "table" or "Sensor Logger"."""
    columns: list[str]
    """The three that were taken for acceleration."""
    time: str
    """Where the clock came from, in words."""
    units: str
    """Those of the file. The recording itself is in g."""
    gravity: bool
    """False where the device had taken gravity out."""
    clock: list[tuple[float, str]]
    """Seconds into the recording, each with the ISO 8601 time then: the start, and every jump of the clock."""
    warnings: list[str] | str
    """Sentences for the user. A manifest joins them, to fit a cell of its cohort's table."""
    simulated: bool
    file_length_s: float
    """Only where a manifest took a part of the file: the length of all of it, on whose clock the labels are."""

    # From a cohort or a manifest
    patient: bool | None
    """True for Parkinson's disease, False for a control, and None where it is not stated."""
    medication: str | None
    """`on` or `off`."""
    labelled: bool
    """Whether the manifest names labels for it."""
    freeze_task: str
    """The manifest's `task`, which `analyze` takes unless it is given another."""
    age: float | None
    """In years."""
    height_m: float | None
    activity: str
    """WISDM and dsads: what the person did throughout."""
    axes: str
    """dsads and FoG-STAR: which of its axes are forward, vertical and lateral, such as "z -x y"."""
    sub_study: str
    """gaitpdb: `Ga`, `Ju` or `Si`."""
    visit: str
    """tDCS FOG and DeFOG: the number of the visit."""
    test: str
    """tDCS FOG: the number of the test."""
    record: str
    """mPower: the record that a walk and a rest share."""
    task: str
    """mPower: `walking` or `rest`."""
    just_medicated: bool
    """mPower: whether it was made just after a dose."""


@dataclass(frozen=True, eq=False)
class Segment:
    """A stretch of a recording with no gap in it."""

    start_s: float
    """Seconds from the recording's first sample."""
    acceleration_g: np.ndarray
    """Shape (samples, 3), on an even clock."""
    frozen: np.ndarray | None = None
    """Whether each sample is labelled as a freeze, where there are labels."""
    channels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Other series on the same clock, such as the force under each foot."""
    scored: np.ndarray | None = None
    """Whether a rater scored each sample, where only some were. In the others, `frozen` says nothing."""

    def __len__(self) -> int:
        return len(self.acceleration_g)


@dataclass(frozen=True, eq=False)
class Recording:
    """One accelerometer on one person: acceleration in g on an even clock, cut at gaps.

    `gaitbook.read` makes one from a file. `site` is one of `SITES`, or None where it is not known.
    """

    name: str
    sampling_rate_hz: float
    segments: tuple[Segment, ...] = field(repr=False)
    person: str | None = None
    site: str | None = None
    start_time: datetime | None = None
    info: Info = field(default_factory=lambda: Info())
    """What holds for the whole recording, such as its activity or the medication state."""

    @property
    def duration_s(self) -> float:
        """Recorded time, without the gaps."""
        return sum(map(len, self.segments)) / self.sampling_rate_hz


def only_scored(recording: Recording) -> Recording:
    """A recording cut down to the time that was scored, with a segment for each stretch of it."""
    segments = []
    for segment in recording.segments:
        if segment.scored is None or segment.frozen is None:
            segments.append(segment)
            continue
        edges = np.flatnonzero(np.diff(segment.scored, prepend=False, append=False))
        for first, stop in edges.reshape(-1, 2):
            start_s = segment.start_s + first / recording.sampling_rate_hz
            channels = {name: values[first:stop] for name, values in segment.channels.items()}
            segments.append(Segment(start_s, segment.acceleration_g[first:stop], segment.frozen[first:stop], channels))
    return replace(recording, segments=tuple(segments))
