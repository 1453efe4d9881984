"""The keys of a result's summary, which is stored as summary.json. docs/outputs.md says how each is measured."""

from typing import Any, NotRequired, TypedDict

from gaitbook.review.findings import ReviewSummary

Tested = dict[str, dict[str, dict[str, float]]]
"""Cross-validated figures, by cohort, then protocol, then metric."""


class Inferred(TypedDict, total=False):
    """What the reader made of the file. A recording that came from no file has none of these."""

    source: str
    columns: list[str]
    time: str
    gravity: bool
    file_length_s: float
    """Only for a part of a file."""


class DetectorUsed(TypedDict):
    """The detector behind a result. `tested` has its figures for the nearest site."""

    name: str
    threshold: float
    personalised: bool
    tested: Tested
    calibration: NotRequired[dict[str, Any] | None]
    """Its `people`, `labelled_s` and `check`. Results from before there were tasks lack this key."""


class SourceFile(TypedDict):
    """What lets `gaitbook analyze` find a file's folder again, and skip it if nothing has changed."""

    file: str
    place: str
    sha256: str
    settings: str
    path: NotRequired[str]
    """From the result's folder to the file, for the manifest that a review writes."""
    read_with: NotRequired[dict[str, Any]]
    """What the user said about the file, by the names of a manifest's columns."""


class Summary(TypedDict):
    """The figures of one recording. What cannot be measured is None."""

    format_version: int
    name: str
    site: str | None
    task: NotRequired[str]
    """A result without it is of the task `general`."""
    start_time: str | None
    """ISO 8601."""
    duration_s: float
    """Without gaps."""
    worn_s: float
    sample_rate_hz: float
    units: str

    percent_time_frozen: float | None
    """Of the time worn, from 0 to 100."""
    frozen_s: float
    episode_count: int
    median_episode_s: float | None
    longest_episode_s: float | None

    bout_count: int
    steps: int
    cadence_spm: float | None
    step_time_s: float | None
    stride_time_s: float | None
    step_time_cv: float | None
    stride_time_cv: float | None
    step_asymmetry: float | None
    step_regularity: float | None
    stride_regularity: float | None
    intensity_g: float | None
    step_length_m: float | None
    stride_length_m: float | None
    speed_mps: float | None
    sensor_height_m: float | None

    simulated: bool
    warnings: list[str]
    inferred: Inferred
    clock: list[list[float | str]]
    """Pairs of seconds into the recording and the ISO 8601 time then. Empty without a date."""
    detector: DetectorUsed
    gaitbook_version: str
    source: NotRequired[SourceFile]
    """Only in a folder that the command wrote."""
    checksum: NotRequired[str]
    """Of that folder's tables and of these figures, so that a result which is cut or edited is made again."""
    manifest: NotRequired[dict[str, str]]
    """`person`, and the other columns that describe it, if it was analysed from a manifest."""
    review: NotRequired[ReviewSummary]
    """Only in a folder that `gaitbook review` has opened."""
