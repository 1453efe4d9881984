"""Fitting a method over whole recordings, and bringing its answers to half seconds."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gaitbook.errors import GaitbookError
from gaitbook.freeze_methods.afresh import Method
from gaitbook.freeze_methods.answers import are_same, as_numbers
from gaitbook.recording import Recording, Segment
from gaitbook.signals.cells import CELL_S, frozen_cells

_RECORDINGS_TO_CUT = 5
_CELLS_KEPT = 20
"""A cut leaves 10 s of a segment, or else half of it, since a method may need some signal to run at all."""


def _handed_over(recording: Recording, with_labels: bool) -> Recording:
    """A copy that the method may change. A cohort's channels and a reader's warnings can tell of labels too."""
    segments = []
    for segment in recording.segments:
        frozen = deepcopy(segment.frozen) if with_labels else None
        segments.append(Segment(segment.start_s, segment.acceleration_g.copy(), frozen))
    info = recording.info.copy()
    info.pop("warnings", None)
    return replace(recording, segments=tuple(segments), info=info)


def _edges(segment: Segment, rate_hz: float) -> np.ndarray:
    """The first sample of each whole half second, and then the end of the last."""
    cells = len(frozen_cells(np.zeros(len(segment), bool), rate_hz))
    return np.round(np.arange(cells + 1) * CELL_S * rate_hz).astype(int)


def _by_segment(model: Any, recording: Recording) -> list[np.ndarray]:
    """The method's score for each whole half second, as an array for each segment."""
    answer = model.score_recording(_handed_over(recording, with_labels=False))
    source = f"For {recording.name}, score_recording"
    if isinstance(answer, list | tuple) and answer and np.ndim(answer[0]):
        answer = np.concatenate(answer)
    scores = as_numbers(answer, source)
    if scores.shape[1:] == (1,):
        scores = scores[:, 0]

    edges = [_edges(segment, recording.sampling_rate_hz) for segment in recording.segments]
    samples = np.array([len(segment) for segment in recording.segments])
    cells = np.array([len(own) - 1 for own in edges])
    if scores.shape == (samples.sum(),):
        parts = np.split(scores, np.cumsum(samples)[:-1])
        return [
            np.add.reduceat(part[: own[-1]], own[:-1]) / np.diff(own) if len(own) > 1 else part[:0]
            for part, own in zip(parts, edges, strict=True)
        ]
    # A segment's last half second may be a part of one, and has no label.
    begun = cells + (samples > [own[-1] for own in edges])
    for counts in (cells, begun):
        if scores.shape == (counts.sum(),):
            return [part[:count] for part, count in zip(np.split(scores, np.cumsum(counts)[:-1]), cells, strict=True)]
    raise GaitbookError(
        f"{source} gave the shape {scores.shape}. It must give a score for each of the {samples.sum():,} samples or of "
        f"the {cells.sum():,} whole half seconds, with all of the recording's segments end to end."
    )


def _check_causal(model: Any, recording: Recording) -> None:
    """Cut a recording short where its scores change most, which is where a look ahead would show, and in the middle."""
    # Each answer is from a copy, so that a method's own state, such as its random numbers, starts alike.
    whole = _by_segment(deepcopy(model), recording)
    number = int(np.argmax([len(own) for own in whole]))
    scores = whole[number]
    if len(scores) < 2:
        return
    least = min(_CELLS_KEPT, len(scores) // 2)
    changes = np.diff(scores)[least - 1 :]
    rise = least + int(changes.argmax())
    fall = least + int(changes.argmin())
    segment = recording.segments[number]
    for cells in sorted({rise, rise + 1, fall, fall + 1, max(least, len(scores) // 2)}):
        stop = _edges(segment, recording.sampling_rate_hz)[cells]
        kept = (*recording.segments[:number], Segment(segment.start_s, segment.acceleration_g[:stop]))
        cut = np.concatenate(_by_segment(deepcopy(model), replace(recording, segments=kept)))
        if len(cut) and not are_same(cut, np.concatenate(whole)[: len(cut)]):
            raise GaitbookError(
                f"It is not causal: with {recording.name} cut off at {segment.start_s + cells * CELL_S:g} s, it gave "
                "other scores before then. A score may use only the samples up to the end of its half second, so "
                "look for a centred filter, padding on both sides, or scaling by the whole recording."
            )


@dataclass(frozen=True, eq=False)
class OverRecordings:
    """A method with its recordings. `number` gives each half second the position of its recording."""

    method: Method
    recordings: Sequence[Recording]
    number: np.ndarray
    causal: bool

    def scores(self, train: np.ndarray, test: np.ndarray, share: float) -> np.ndarray:
        """A score for each half second of the mask `test`, after a fit on all of `train`."""
        training = [_handed_over(self.recordings[n], with_labels=True) for n in np.unique(self.number[train])]
        model = self.method.fitted(lambda new: new.fit_recordings(training))
        tested = [self.recordings[n] for n in np.unique(self.number[test])]
        scores = [np.concatenate(_by_segment(model, recording)) for recording in tested]
        if self.causal:
            for n in np.argsort([-own.std() for own in scores])[:_RECORDINGS_TO_CUT]:
                _check_causal(model, tested[n])
        return np.concatenate(scores)
