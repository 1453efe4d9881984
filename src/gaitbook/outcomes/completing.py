"""The source `completed`: a rater's marks where they scored, and a model that has learnt from those elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.analysis.result import Result
from gaitbook.completion import check, model
from gaitbook.completion.doubt import doubt_left
from gaitbook.completion.freezes import RULE, Freeze, guessed_time, joined_freezes
from gaitbook.completion.inputs import Inputs
from gaitbook.completion.recordings import Lesson, PartlyScored, Recordings, Trace, together
from gaitbook.evaluation.metrics import person_weights, ratio, with_intervals
from gaitbook.outcomes.people import COMPLETED
from gaitbook.outcomes.recording_scores import Line, Measured, by_kind
from gaitbook.outcomes.tables import LabelFile
from gaitbook.review import spans
from gaitbook.review.sampling import CLIP_S


@dataclass(frozen=True)
class Completion:
    """`about` is None if no source covers only a part, has only `why_not` if the model gave nothing, or its figures."""

    about: dict[str, Any] | None = None
    label_files: dict[str, LabelFile] = field(default_factory=dict)


def _covers_a_part(source: str, measured: list[Measured]) -> bool:
    lessons = [own.lessons.get(source, Lesson()) for own in measured]
    left_s = [spans.length_s(spans.without(own.worn, one.seen)) for own, one in zip(measured, lessons, strict=True)]
    return any(len(lesson.marks.scored) for lesson in lessons) and max(left_s) >= CLIP_S


def _partly_scored(line: Line, measured: Measured, teachers: list[str]) -> PartlyScored:
    result = Result.load(line.folder)
    assert result.trace_mg is not None
    lesson = Lesson()
    for source in teachers:
        lesson = together(lesson, measured.lessons.get(source, Lesson()), measured.worn)
    return PartlyScored(line.entry.person, Trace.of(result.timeline, result.trace_mg), lesson)


def _add_to(measured: Measured, lesson: Lesson, freezes: list[Freeze]) -> None:
    edges_s = np.reshape([(freeze.start_s, freeze.end_s) for freeze in freezes], (-1, 2))
    scorable = spans.without(measured.worn, lesson.marks.unscorable)
    measured.add_whole(COMPLETED, COMPLETED, by_kind(edges_s, [freeze.kind for freeze in freezes]), scorable)
    for episode in measured.episodes:
        if episode["source"] == COMPLETED:
            episode["marked_by"] = freezes[np.searchsorted(edges_s[:, 0], episode["start_s"], "right") - 1].marked_by
    for score in measured.scores:
        if score["source"] == COMPLETED:
            score["seen_s"] = spans.length_s(spans.within(lesson.seen, measured.days[score["day"]].worn))


def _label_file(measured: Measured, lesson: Lesson, guessed: np.ndarray, freezes: list[Freeze]) -> LabelFile:
    marks = lesson.marks
    kinds = [kind or "freeze" for kind in marks.kinds]
    tiers = {
        COMPLETED: [(freeze.start_s, freeze.end_s, freeze.marked_by) for freeze in freezes],
        "freezes": [(start_s, end_s, kind) for (start_s, end_s), kind in zip(marks.freezes, kinds, strict=True)],
        "model": [(start_s, end_s, "model-labelled") for start_s, end_s in guessed],
        "scored": [(start_s, end_s, "scored") for start_s, end_s in marks.scored],
        "unscorable": [(start_s, end_s, "unscorable") for start_s, end_s in marks.unscorable],
    }
    return LabelFile(tiers, *measured.video)


def _checked(recordings: Recordings, examples: model.Examples) -> dict[str, Any]:
    """The F1 of the model and of the detector on the same half seconds, each as its value and its interval's ends."""
    checked, held_out_by = check.cross_validated(recordings, examples)
    counts = check.counts_of(checked, RULE.threshold)
    about: dict[str, Any] = {"held_out_by": held_out_by, "checked_people": len(counts)}
    sums = pd.DataFrame(person_weights(len(counts)) @ counts.to_numpy(), columns=counts.columns)
    f1 = {}
    for name in ("model", "detector"):
        f1[name] = ratio(2 * sums[f"{name}_hits"].to_numpy(), (sums[name] + sums.frozen).to_numpy())
    for row in with_intervals(f1, len(counts)).itertuples():
        figures = (row.value, row.ci_low, row.ci_high)
        about[f"{row.metric}_f1"] = [None if np.isnan(figure) else round(figure, 4) for figure in figures]
    return about


def complete(lines: Mapping[int, Line], measured: Mapping[int, Measured]) -> Completion:
    """Add the source to each line's `measured`, where labels or a review cover part of them.

    Every line teaches, whatever its condition and whether it counts, so the design has no say in the model.
    """
    worn = [number for number, own in measured.items() if own.days]
    teachers = [source for source in ("labels", "review") if _covers_a_part(source, [measured[one] for one in worn])]
    if not teachers:
        return Completion()
    # By their content, so that neither names nor the manifest's order can change a figure.
    worn.sort(key=lambda one: (measured[one].summary["source"]["sha256"], measured[one].worn[0, 0], lines[one].folder))
    recordings = [_partly_scored(lines[number], measured[number], teachers) for number in worn]
    try:
        model.check_enough(recordings)
    except model.TooLittle as error:
        return Completion({"why_not": str(error)})
    inputs = Inputs(recordings)
    examples = model.examples_of(recordings, inputs)
    probabilities = model.probabilities_of(recordings, inputs, examples)

    label_files = {}
    for number, recording, guessed in zip(worn, recordings, guessed_time(recordings, probabilities), strict=True):
        freezes = joined_freezes(recording.lesson, guessed)
        _add_to(measured[number], recording.lesson, freezes)
        name = f"{lines[number].folder.name}.eaf"
        label_files[name] = _label_file(measured[number], recording.lesson, guessed, freezes)
    is_scored = np.concatenate([recording.is_scored for recording in recordings])
    about = {
        "teachers": teachers,
        "share_scored": round(float(is_scored.mean()), 4),
        "doubtful_clips": sum(int((recording.lesson.weights == 0).sum()) for recording in recordings),
        "doubt_left": round(doubt_left(recordings, probabilities), 4),
        "files": sorted(label_files),
    }
    return Completion(about | _checked(recordings, examples), label_files)
