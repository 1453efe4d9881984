"""A recording that is scored in part: its signal, and what a rater or a file of labels has said of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from gaitbook.review import spans
from gaitbook.review.findings import Marks, marks_within
from gaitbook.review.own_clips import edges_of, sample_of
from gaitbook.review.sampling import Sample, worn
from gaitbook.review.stored import Review, Scoring
from gaitbook.signals.cells import CELL_S

NO_TIME = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Trace:
    """The worn half seconds, or cells, of one recording."""

    time_s: np.ndarray
    probability: np.ndarray
    called: np.ndarray
    """The detector's probability, and whether it calls a freeze. These three have shape (cells,)."""
    samples_mg: np.ndarray
    """Shape (cells, 10, 3), at 20 Hz."""

    @classmethod
    def of(cls, timeline: pd.DataFrame, trace_mg: np.ndarray) -> "Trace":
        """From these two fields of a `Result`."""
        cells = worn(timeline)
        columns = (cells.time_s.to_numpy(), cells.freeze_probability.to_numpy(), cells.frozen.to_numpy(bool))
        return cls(*columns, trace_mg[cells.index])

    @cached_property
    def worn_time(self) -> np.ndarray:
        """The time (spans, 2) of all its cells."""
        return spans.of_cells(self.time_s)

    def cells_in(self, time: np.ndarray) -> np.ndarray:
        """Whether at least half of each cell lies in these spans."""
        return spans.seconds_in(np.column_stack([self.time_s, self.time_s + CELL_S]), time) >= CELL_S / 2

    def time_of(self, is_chosen: np.ndarray) -> np.ndarray:
        """The time (spans, 2) of the cells that a mask chooses."""
        return spans.of_cells(self.time_s[is_chosen])


@dataclass(frozen=True, eq=False)
class Lesson:
    """What the model can learn from one recording. Times have shape (spans, 2), in seconds."""

    marks: Marks = field(default_factory=lambda: Marks(NO_TIME, NO_TIME, NO_TIME, []))
    clips: np.ndarray = field(default_factory=lambda: NO_TIME)
    """The clips that were scored. A freeze that goes on across the edge of one has a mark on either side."""
    weights: np.ndarray = field(default_factory=lambda: np.empty(0))
    """For each clip, 1 over its chance of being drawn, or 0 if the model asked for it."""

    @cached_property
    def seen(self) -> np.ndarray:
        """The time that is scored or not scorable, which leaves the model nothing to fill in."""
        return spans.merged(np.concatenate([self.marks.scored, self.marks.unscorable]))


def lesson_of_sample(draw: Sample, scoring: Scoring, worn_time: np.ndarray) -> Lesson:
    """From every clip that a rater has scored, random or doubtful."""
    done = sorted(scoring.done)
    clips = edges_of(draw, done)
    sample = sample_of(draw, scoring)
    weights = draw.population.weights(sample.order[: sample.count])[done] * np.isin(done, sample.drawn)
    return Lesson(marks_within(scoring, clips, worn_time), clips, weights)


def lesson_of_review(review: Review, draw: Sample | None, worn_time: np.ndarray) -> Lesson:
    """From a rater's whole review if that is finished, and else from their clips. `draw` is the folder's."""
    whole = review.scorings.get("whole")
    if whole and whole.finished:
        return Lesson(marks_within(whole, worn_time, worn_time))
    if draw and "sample" in review.scorings:
        return lesson_of_sample(draw, review.scorings["sample"], worn_time)
    return Lesson()


def together(first: Lesson, second: Lesson, worn_time: np.ndarray) -> Lesson:
    """Both of a recording's lessons. Where they overlap, the first counts."""
    if not len(first.seen):
        return second
    scored = spans.without(second.marks.scored, first.seen)
    freezes = list(first.marks.freezes)
    kinds = list(first.marks.kinds)
    for edges_s, kind in zip(second.marks.freezes, second.marks.kinds, strict=True):
        pieces = spans.each_across_gaps(edges_s[None], scored, worn_time)
        freezes += list(pieces)
        kinds += [kind] * len(pieces)
    unscorable = np.concatenate([first.marks.unscorable, spans.without(second.marks.unscorable, first.seen)])
    every_scored = spans.merged(np.concatenate([first.marks.scored, scored]))
    marks = Marks(every_scored, spans.merged(unscorable), np.reshape(freezes, (-1, 2)), kinds)
    return Lesson(marks, np.concatenate([first.clips, second.clips]), np.r_[first.weights, second.weights])


@dataclass(frozen=True, eq=False)
class PartlyScored:
    """One recording of a study. Each of its masks has shape (cells,)."""

    person: str
    trace: Trace
    lesson: Lesson

    @cached_property
    def is_scored(self) -> np.ndarray:
        """Whether the rater has said that a cell is frozen or that it is not."""
        return self.trace.cells_in(self.lesson.marks.scored)

    @cached_property
    def is_frozen(self) -> np.ndarray:
        """Whether the rater has marked a cell as frozen."""
        return self.is_scored & self.trace.cells_in(self.lesson.marks.freezes)

    @cached_property
    def is_open(self) -> np.ndarray:
        """Whether a cell is left to the model."""
        return ~self.trace.cells_in(self.lesson.seen)


Recordings = Sequence[PartlyScored]
