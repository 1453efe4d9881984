"""Whole freezes, from a rater's marks where they scored and the model's elsewhere."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitbook.completion.doubt import doubt_left
from gaitbook.completion.recordings import Lesson, Recordings
from gaitbook.review import spans

BY_RATER = "rater"
BY_MODEL = "model"
BY_BOTH = "rater and model"
_SLACK_S = 0.25
"""A mark that stops this short of a clip's edge was meant to reach it."""


class Freeze(NamedTuple):
    """In seconds from the recording's first sample. `kind` is empty unless the rater gave one."""

    start_s: float
    end_s: float
    kind: str
    marked_by: str


class Rule(NamedTuple):
    """How the model's probabilities become frozen time."""

    threshold: float
    smoothing_cells: float
    """Times the doubt that is left, it is a Gaussian's width. An unsure model flickers, and would count too many."""


RULE = Rule(threshold=0.3, smoothing_cells=3)
"""notebooks/review/train.ipynb chooses it on the public cohorts."""


def guessed_time(recordings: Recordings, probabilities: Sequence[np.ndarray], rule: Rule = RULE) -> list[np.ndarray]:
    """For each recording, the time (spans, 2) that the model calls frozen, of that which the rater has not seen."""
    width_cells = rule.smoothing_cells * doubt_left(recordings, probabilities)
    guessed = []
    for recording, probability in zip(recordings, probabilities, strict=True):
        with_marks = np.where(recording.is_scored, recording.is_frozen, probability)
        smoothed = gaussian_filter1d(with_marks, width_cells) if width_cells else with_marks
        is_called = recording.is_open & (smoothed > rule.threshold)
        guessed.append(spans.without(recording.trace.time_of(is_called), recording.lesson.seen))
    return guessed


def joined_freezes(lesson: Lesson, guessed: np.ndarray) -> list[Freeze]:
    """A recording's marks and its `guessed_time`, in order.

    Pieces that meet at the edge of a clip or of scored time are one freeze. Marks that touch elsewhere were split.
    """
    marks = lesson.marks
    pieces = [Freeze(start_s, end_s, "", BY_MODEL) for start_s, end_s in guessed.tolist()]
    for (start_s, end_s), kind in zip(marks.freezes.tolist(), marks.kinds, strict=True):
        pieces.append(Freeze(start_s, end_s, kind, BY_RATER))
    seams_s = np.union1d(lesson.clips, marks.scored)
    freezes: list[Freeze] = []
    for piece in sorted(pieces):
        last = freezes[-1] if freezes else None
        if last and piece.start_s - last.end_s <= _SLACK_S and _has_one_in(seams_s, last.end_s, piece.start_s):
            marked_by = last.marked_by if last.marked_by == piece.marked_by else BY_BOTH
            freezes[-1] = Freeze(last.start_s, piece.end_s, last.kind or piece.kind, marked_by)
        else:
            freezes.append(piece)
    return freezes


def _has_one_in(moments_s: np.ndarray, start_s: float, end_s: float) -> bool:
    """`moments_s` rise."""
    return bool(np.searchsorted(moments_s, start_s, "left") < np.searchsorted(moments_s, end_s, "right"))
