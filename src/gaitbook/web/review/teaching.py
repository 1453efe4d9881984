"""What the model makes of one rater's marks: the clips to score next, and where a whole review starts."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gaitbook.analysis.result import Result
from gaitbook.completion import doubt, freezes
from gaitbook.completion.model import TooLittle, learn
from gaitbook.completion.recordings import Lesson, PartlyScored, Trace, lesson_of_review
from gaitbook.review import spans, stored
from gaitbook.review.sampling import Sample
from gaitbook.review.stored import Mark, Review


def _review_in(folder: Path, rater: str) -> Review:
    file = stored.review_file(folder, rater)
    return stored.load(Review, file) if file.exists() else Review(rater=rater)


def _study_of(people: Mapping[Path, str | None], rater: str) -> dict[Path, PartlyScored]:
    """The results in these folders with the rater's marks. One that lacks its signal, or has changed, is left out."""
    study = {}
    for folder, person in people.items():
        result = Result.load(folder)
        if result.trace_mg is None or not result.summary["worn_s"] or stored.has_changed(folder, result.summary):
            continue
        trace = Trace.of(result.timeline, result.trace_mg)
        draw = Sample.load(stored.sample_file(folder)) if stored.sample_file(folder).exists() else None
        lesson = lesson_of_review(_review_in(folder, rater), draw, trace.worn_time)
        person = person or result.summary.get("manifest", {}).get("person") or folder.name
        study[folder] = PartlyScored(person, trace, lesson)
    return study


def doubtful_clips(people: Mapping[Path, str | None], rater: str, count: int) -> tuple[dict[Path, list[int]], float]:
    """The `count` clips of which the model is least sure, by their folders, and the doubt that is left before them."""
    study = _study_of(people, rater)
    recordings = list(study.values())
    probabilities = learn(recordings)
    clips = doubt.most_doubtful(recordings, probabilities, count)
    return dict(zip(study, clips, strict=True)), doubt.doubt_left(recordings, probabilities)


def _as_marks(lesson: Lesson, guessed: np.ndarray) -> list[Mark]:
    """A freeze that the rater has seen all of is accepted, and any other is a proposal."""
    marks = [Mark(start_s=start_s, end_s=end_s, kind="unscorable") for start_s, end_s in lesson.marks.unscorable]
    for freeze in freezes.joined_freezes(lesson, guessed):
        kind = "freeze" if freeze.marked_by == freezes.BY_RATER else "proposed"
        fields = {"start_s": freeze.start_s, "end_s": freeze.end_s, "kind": kind, "freeze_kind": freeze.kind or None}
        marks.append(Mark.model_validate(fields))
    return sorted(marks, key=lambda mark: mark.start_s)


def starting_marks(people: Mapping[Path, str | None], rater: str) -> tuple[dict[Path, list[Mark]], str]:
    """What a whole review of these folders starts from if the rater has scored clips, and a sentence on that."""
    scorings = [_review_in(folder, rater).scorings for folder in people]
    has_clips = any("sample" in own and own["sample"].done for own in scorings)
    all_are_begun = all("whole" in own and own["whole"].seen_on for own in scorings)
    if not has_clips or all_are_begun:
        return {}, ""
    study = _study_of(people, rater)
    recordings = list(study.values())
    try:
        guessed = freezes.guessed_time(recordings, learn(recordings))
        sentence = "This review starts from your clips, and from the freezes that a model has learnt from them."
    except TooLittle:
        guessed = [spans.without(one.trace.time_of(one.trace.called), one.lesson.seen) for one in recordings]
        sentence = "Your clips are too few to learn from. This review starts from them and from the detector's freezes."
    marks = [_as_marks(one.lesson, own) for one, own in zip(recordings, guessed, strict=True)]
    return dict(zip(study, marks, strict=True)), sentence
