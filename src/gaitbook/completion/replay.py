"""Replaying a review that teaches the model, with a cohort's own labels as the rater."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.completion.check import cross_validated
from gaitbook.completion.doubt import ROUND_SHARE, doubt_left, most_doubtful
from gaitbook.completion.freezes import Rule, guessed_time, joined_freezes
from gaitbook.completion.inputs import Inputs
from gaitbook.completion.model import check_enough, examples_of, probabilities_of
from gaitbook.completion.recordings import Lesson, PartlyScored, Trace, lesson_of_sample
from gaitbook.detector.spectra import CELL
from gaitbook.recording import Recording
from gaitbook.review import spans
from gaitbook.review.sampling import draw_clips
from gaitbook.review.stored import Mark, Scoring
from gaitbook.signals.clock import resample
from gaitbook.signals.gravity import RATE_HZ

EDGE_ERROR_S = 1
SHORT_S = 2
SHORT_MISSED = 0.3
"""A rater who is a little wrong moves each edge by up to so much, and misses this share of the short freezes."""


@dataclass(frozen=True, eq=False)
class Labelled:
    """A recording whose `freezes` (spans, 2) are all known."""

    name: str
    person: str
    trace: Trace
    freezes: np.ndarray


@dataclass(frozen=True, eq=False)
class Step:
    """A study after its sample, or after a round. The lists have an entry for each recording."""

    lessons: list[Lesson]
    probabilities: list[np.ndarray]
    doubt_left: float
    checked: pd.DataFrame | None
    """The cells of the model's own check, at the first step and the last."""


def labelled(recording: Recording, cells: pd.DataFrame) -> Labelled:
    """From a cohort's recording, and its half seconds with `segment`, `start_s`, `score`, `predicted` and `truth`."""
    parts = []
    for number, own in cells.groupby("segment"):
        samples_g = resample(recording.segments[number].acceleration_g, recording.sampling_rate_hz, RATE_HZ)
        parts.append(samples_g[: CELL * len(own)].reshape(-1, CELL, 3))
    samples_mg = (1000 * np.concatenate(parts)).round()
    trace = Trace(cells.start_s.to_numpy(float), cells.score.to_numpy(float), cells.predicted.to_numpy(), samples_mg)
    return Labelled(recording.name, str(cells.person.iloc[0]), trace, trace.time_of(cells.truth.to_numpy()))


def a_little_wrong(recording: Labelled, rng: np.random.Generator) -> np.ndarray:
    """The freezes (spans, 2) as a less careful rater would mark them."""
    freezes = recording.freezes
    is_missed = (freezes[:, 1] - freezes[:, 0] < SHORT_S) & (rng.random(len(freezes)) < SHORT_MISSED)
    moved = freezes + rng.uniform(-EDGE_ERROR_S, EDGE_ERROR_S, freezes.shape)
    return spans.within(spans.merged(moved[~is_missed].round(3)), recording.trace.worn_time)


def replay_rounds(
    study: list[Labelled], marked: list[np.ndarray], first_share: float, last_share: float, rng: np.random.Generator
) -> list[Step]:
    """A random sample of `first_share`, and then rounds of doubtful clips until `last_share` is scored in all.

    `marked` has the freezes that the rater would find in each recording.
    """
    draws = []
    scorings = []
    for recording, freezes in zip(study, marked, strict=True):
        timeline = pd.DataFrame({"time_s": recording.trace.time_s, "freeze_probability": recording.trace.probability})
        draw = draw_clips(timeline, first_share, seed=int(rng.integers(2**32)))
        marks = [Mark(start_s=start_s, end_s=end_s, kind="freeze") for start_s, end_s in freezes]
        draws.append(draw)
        scorings.append(Scoring(marks=marks, clip_count=draw.count, done=draw.drawn.tolist()))
    every_clip = sum(len(draw.order) for draw in draws)
    recordings = [PartlyScored(one.person, one.trace, Lesson()) for one in study]
    inputs = Inputs(recordings)
    steps: list[Step] = []
    while True:
        for number, (one, draw, scoring) in enumerate(zip(recordings, draws, scorings, strict=True)):
            recordings[number] = replace(one, lesson=lesson_of_sample(draw, scoring, one.trace.worn_time))
        check_enough(recordings)
        examples = examples_of(recordings, inputs)
        probabilities = probabilities_of(recordings, inputs, examples)
        left = int(last_share * every_clip) - sum(len(scoring.done) for scoring in scorings)
        checked = cross_validated(recordings, examples)[0] if left <= 0 or not steps else None
        lessons = [one.lesson for one in recordings]
        steps.append(Step(lessons, probabilities, doubt_left(recordings, probabilities), checked))
        if left <= 0:
            return steps
        count = min(left, int(np.ceil(ROUND_SHARE * every_clip)))
        for scoring, clips in zip(scorings, most_doubtful(recordings, probabilities, count), strict=True):
            scoring.done += clips


def _meets(freezes: np.ndarray, others: np.ndarray) -> int:
    """How many of the freezes share any time with the others."""
    return int((spans.seconds_in(freezes, others) > 0).sum())


def against_video(recording: Labelled, freezes: np.ndarray, is_open: np.ndarray) -> dict[str, Any]:
    """Counts of half seconds and of freezes, by video and by the `freezes` (spans, 2) that are put to the test."""
    frozen = recording.trace.cells_in(recording.freezes)
    called = recording.trace.cells_in(freezes)
    counts: dict[str, Any] = {"person": recording.person, "recording": recording.name}
    counts |= {"cells": len(frozen), "open_cells": is_open.sum()}
    for name, cells in {"frozen": frozen, "called": called, "hits": frozen & called}.items():
        counts[name] = cells.sum()
        counts[f"open_{name}"] = cells[is_open].sum()
    counts |= {"on_video": len(recording.freezes), "counted": len(freezes)}
    return counts | {"found": _meets(recording.freezes, freezes), "real": _meets(freezes, recording.freezes)}


def completed_against_video(study: list[Labelled], step: Step, rule: Rule) -> pd.DataFrame:
    """A row of `against_video` for each recording, for the freezes that `gaitbook study` would give at this step."""
    recordings = [PartlyScored(one.person, one.trace, lesson) for one, lesson in zip(study, step.lessons, strict=True)]
    rows = []
    for one, partly, guessed in zip(study, recordings, guessed_time(recordings, step.probabilities, rule), strict=True):
        freezes = [(freeze.start_s, freeze.end_s) for freeze in joined_freezes(partly.lesson, guessed)]
        rows.append(against_video(one, np.reshape(freezes, (-1, 2)), partly.is_open))
    return pd.DataFrame(rows)
