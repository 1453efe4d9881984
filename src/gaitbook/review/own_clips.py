"""One rater's clips of a recording: those that they have to score, and the sample that their figure rests on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gaitbook.review import spans
from gaitbook.review.sampling import Sample
from gaitbook.review.stored import Scoring


def edges_of(draw: Sample, clips: np.ndarray | list[int]) -> np.ndarray:
    """The start and end (clips, 2) in seconds of the clips with these numbers."""
    return np.column_stack([draw.population.start_s[clips], draw.population.end_s[clips]])


def sample_of(draw: Sample, scoring: Scoring) -> Sample:
    """The rater's random clips, with a replacement for each that they could not score. `draw` is the folder's."""
    unscorable_s = spans.seconds_in(edges_of(draw, scoring.done), scoring.spans_of("unscorable"))
    scores = pd.DataFrame({"unscorable_s": unscorable_s}, pd.Index(scoring.done, dtype=int))
    return replace(draw, count=scoring.clip_count).replacing(scores)


def finished_sample(draw: Sample, scoring: Scoring) -> Sample | None:
    """The largest of the rater's samples so far of which every clip is scored."""
    latest = sample_of(draw, scoring)
    samples = [
        latest,
        replace(latest, count=scoring.finished_count),
        replace(latest, count=scoring.unreplaced_count),
        replace(draw, count=scoring.unreplaced_count),
        replace(latest, count=draw.count),
    ]
    for sample in samples:
        if sample.count and np.isin(sample.drawn, scoring.done).all():
            return sample
    return None


def clips_of(draw: Sample, scoring: Scoring) -> list[int]:
    """The numbers of all the rater's clips, random or doubtful and scored or not, in order of time."""
    return sorted({*sample_of(draw, scoring).drawn.tolist(), *scoring.doubtful, *scoring.done})
