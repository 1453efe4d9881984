"""What a review keeps in a result's folder. docs/review.md describes the files."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from gaitbook.errors import GaitbookError
from gaitbook.files import whole_file
from gaitbook.review import spans

FOLDER = "review"
FORMAT_VERSION: Literal[3] = 3
Method = Literal["whole", "sample"]
FreezeKind = Literal["start", "turn", "walking", "other"]
_LONGEST_NAME = 60
_SAME_DURATION_S = 1
_LOCK_WAIT_S = 120


class Checked(BaseModel):
    """Refuses unknown keys, and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


Stored = TypeVar("Stored", bound=Checked)


class Mark(Checked):
    """A stretch in seconds from the recording's first sample. The last two kinds are the detector's proposals."""

    start_s: float = Field(ge=0)
    end_s: float
    kind: Literal["freeze", "unscorable", "proposed", "rejected"]
    freeze_kind: FreezeKind | None = None

    @model_validator(mode="after")
    def _ends_after_its_start(self) -> "Mark":
        if self.end_s <= self.start_s:
            raise ValueError("a mark must end after its start")
        return self


class Scoring(Checked):
    """A rater's work by one method."""

    marks: list[Mark] = []
    finished: bool = False
    """In a whole review: the rater says that they have seen everything."""
    clip_count: int = 0
    done: list[int] = []
    """In a sample: how many clips are drawn at random, and the numbers of all that are scored."""
    finished_count: int = 0
    """The `clip_count` at which the sample was last finished. That one's figure stands until a larger one is."""
    unreplaced_count: int = 0
    """The same from formats 1 and 2, in which a clip that could not be scored had no replacement."""
    doubtful: list[int] = []
    """The numbers of the clips that a model has asked for. They are no part of the sample."""
    seen_on: list[Literal["signal", "video"]] = []
    """What the rater had before them, at any time while scoring."""
    pictured: list[tuple[float, float]] | None = None
    """The scored time that a video, once lined up, had a picture of. None where that is not known."""

    def spans_of(self, kind: str) -> np.ndarray:
        """The time (spans, 2) of the marks of one kind."""
        return spans.merged([(mark.start_s, mark.end_s) for mark in self.marks if mark.kind == kind])


class Alignment(Checked):
    """The recording's time at the first frame of a video, which is known by its name and size."""

    file: str
    bytes: int
    start_s: float
    path: str | None = None
    """The way to it from the result's folder."""


class Review(Checked):
    """One rater's work on one recording.

    Format 2 added `freeze_kind`, `pictured` and the video's `path`. Format 3 added `doubtful` and the finished counts.
    """

    format_version: Literal[1, 2, 3] = FORMAT_VERSION
    rater: str
    revision: int = 0
    """Rises with each change, so that one which was made on an older state can be refused."""
    video: Alignment | None = None
    scorings: dict[Method, Scoring] = {}

    @model_validator(mode="after")
    def _keep_an_earlier_figure(self) -> "Review":
        sample = self.scorings.get("sample")
        if self.format_version < FORMAT_VERSION and sample and len(sample.done) == sample.clip_count:
            sample.unreplaced_count = sample.clip_count
        return self


class Fingerprint(Checked):
    """The recording that was reviewed. Its duration changes if the same file is read at another rate."""

    format_version: Literal[1] = 1
    sha256: str
    duration_s: float

    @classmethod
    def of(cls, summary: Mapping[str, Any]) -> "Fingerprint":
        """That of the recording behind a result's summary."""
        return cls(sha256=summary.get("source", {}).get("sha256", ""), duration_s=summary["duration_s"])


def checked_rater(name: str) -> str:
    """A rater's name as it is stored."""
    name = unicodedata.normalize("NFC", " ".join(name.split()))
    if not name or len(name) > _LONGEST_NAME or not name.isprintable():
        raise GaitbookError(f"--rater needs a name of 1 to {_LONGEST_NAME} printable characters.")
    return name


def _with_a_hash(key: str, name: str) -> str:
    return f"{key}_{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def rater_path(folder: Path, pattern: str, rater: str) -> Path:
    """A rater's file or folder, whose name is a pattern such as "by_{}". Capitals make no other rater."""
    name = rater.casefold()
    # Releases up to bdbf83b kept only a to z, and what they named keeps its name.
    earlier = folder / pattern.format(_with_a_hash(re.sub(r"[^a-z0-9-]+", "_", name), name))
    if earlier.exists():
        return earlier
    key = re.sub(r"[^\w-]+", "_", name)
    if key != name.replace(" ", "_"):
        key = _with_a_hash(key, name)
    return folder / pattern.format(key)


def review_file(folder: Path, rater: str) -> Path:
    """Where a result's folder keeps this rater's review. Their labels lie beside it."""
    return rater_path(folder / FOLDER, "by_{}", rater) / "review.json"


def sample_file(folder: Path) -> Path:
    """Where a result's folder keeps the draw, which its raters share."""
    return folder / FOLDER / "sample.json"


def fingerprint_file(folder: Path) -> Path:
    """Where a result's folder says which recording was reviewed."""
    return folder / FOLDER / "recording.json"


def load(kind: type[Stored], path: Path) -> Stored:
    """What `save` wrote."""
    try:
        return kind.model_validate_json(path.read_bytes())
    except ValidationError as error:
        if any(fault["loc"] == ("format_version",) for fault in error.errors()):
            raise GaitbookError(f"{path} was written by a later gaitbook. Upgrade to open it.") from None
        raise GaitbookError(f"{path} is damaged. Restore it from a copy, or move it away to start again.") from None


def save(value: Checked, path: Path) -> None:
    """Write JSON, whole or not at all, and wait until the disk has it."""
    with whole_file(path) as draft, draft.open("wb") as file:
        file.write(value.model_dump_json().encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())


def every_review(folder: Path) -> list[Review]:
    """Those of all raters in a result's folder."""
    return [load(Review, path) for path in sorted((folder / FOLDER).glob("by_*/review.json"))]


def has_changed(folder: Path, summary: Mapping[str, Any]) -> bool:
    """Whether a result's summary is of another recording than the one that was reviewed in its folder."""
    if not fingerprint_file(folder).exists():
        return False
    reviewed = load(Fingerprint, fingerprint_file(folder))
    now = Fingerprint.of(summary)
    return reviewed.sha256 != now.sha256 or abs(reviewed.duration_s - now.duration_s) > _SAME_DURATION_S


@contextmanager
def locked(folder: Path, part: Literal["marks", "report"] = "marks") -> Iterator[None]:
    """Keep other raters' servers, and `gaitbook analyze`, from writing this part of a result's folder meanwhile.

    The report has a lock of its own, since it takes seconds and a rater is not to wait. Take that one first.
    """
    from filelock import FileLock, Timeout

    # The lock lies beside the folder, since `analyze` replaces the folder itself.
    folder = folder.resolve()
    try:
        with FileLock(folder.with_name(f".{folder.name}.{part}.lock"), timeout=_LOCK_WAIT_S):
            yield
    except Timeout:
        raise GaitbookError(f"{folder} is being written by another gaitbook. Try again when that has ended.") from None
