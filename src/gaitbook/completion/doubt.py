"""Where the model is least sure, and how much doubt is left."""

from collections.abc import Sequence

import numpy as np

from gaitbook.completion.recordings import PartlyScored, Recordings
from gaitbook.review.sampling import clip_numbers

ROUND_SHARE = 0.05
"""Of a study's clips. The model learns again after each such round."""


def _doubt(recording: PartlyScored, probability: np.ndarray) -> np.ndarray:
    """For each cell, the model's own chance of being wrong."""
    return np.minimum(probability, 1 - probability) * recording.is_open


def doubt_left(recordings: Recordings, probabilities: Sequence[np.ndarray]) -> float:
    """The time about which the model expects to be wrong, as a share of the frozen time that it expects in all."""
    doubtful = 0.0
    frozen = 0.0
    for recording, probability in zip(recordings, probabilities, strict=True):
        doubtful += _doubt(recording, probability).sum()
        frozen += probability[recording.is_open].sum() + recording.is_frozen.sum()
    return float(doubtful / frozen)


def most_doubtful(recordings: Recordings, probabilities: Sequence[np.ndarray], count: int) -> list[list[int]]:
    """For each recording, the numbers of its clips among the study's `count` most doubtful that are not yet scored."""
    candidates = []
    for number, (recording, probability) in enumerate(zip(recordings, probabilities, strict=True)):
        clips = clip_numbers(recording.trace.time_s)
        doubts = np.bincount(clips, _doubt(recording, probability))
        candidates += [(-doubts[clip], number, int(clip)) for clip in np.unique(clips[recording.is_open])]
    chosen: list[list[int]] = [[] for _ in recordings]
    for _, number, clip in sorted(candidates)[:count]:
        chosen[number].append(clip)
    return chosen
