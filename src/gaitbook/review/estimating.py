"""Percent time frozen from scored clips, for a recording, a person and a study."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.review import spans, tally
from gaitbook.review.sampling import Sample

_ROUNDING_S = 1e-3


@dataclass(frozen=True)
class Estimate:
    """Percent time frozen, from 0 to 100, with the ends of its 95% interval.

    The interval is for what this rater would have found by scoring everything. It leaves out their own errors.
    """

    percent_time_frozen: float
    ci_low: float
    ci_high: float
    share_scored: float
    """Of the time worn, from 0 to 1."""
    _tally: tally.Tally = field(repr=False, compare=False)

    @classmethod
    def _of(cls, found: tally.Tally) -> "Estimate":
        low, high = tally.interval(found)
        share_scored = float(found.scored_s / found.worn_s)
        return cls(100 * float(found.possible_share), 100 * float(low), 100 * float(high), share_scored, found)


def scores_of(sample: Sample, freezes: np.ndarray, unscorable: np.ndarray, done: Iterable[int]) -> pd.DataFrame:
    """A sample's `clips` with `frozen_s` and `unscorable_s`, from spans (spans, 2) in seconds.

    Clips whose numbers are not in `done` get NaN.
    """
    scores = sample.clips
    edges_s = scores.to_numpy()
    scores["frozen_s"] = spans.seconds_in(edges_s, spans.without(freezes, unscorable))
    scores["unscorable_s"] = spans.seconds_in(edges_s, unscorable)
    scores.loc[~scores.index.isin(list(done)), ["frozen_s", "unscorable_s"]] = np.nan
    return scores


def has_scorable_time(sample: Sample, unscorable_s: pd.Series) -> bool:
    """Whether any time is left in a sample's clips that count, beside these seconds by clip."""
    counted = [tried[-1] for tried in sample.tries]
    return bool(sample.population.length_s[counted].sum() - unscorable_s[counted].sum() > _ROUNDING_S)


def estimate(sample: Sample, scores: pd.DataFrame) -> Estimate:
    """One recording's percent time frozen, from a table with a row for each of `sample.clips`, by its number.

    `scores` has the seconds in each clip that are `frozen_s`, and may have those that are `unscorable_s`.
    `read_scores` gives such a table. Every clip must be scored, or there is no estimate. If some could not be,
    score those that `sample.replacing(scores)` adds, and give that sample.
    """
    if "frozen_s" not in scores:
        raise GaitbookError("The scores need a column frozen_s, as in sample.clips.assign(frozen_s=...).")
    scores = scores.reindex(sample.drawn)
    if "unscorable_s" not in scores:
        scores["unscorable_s"] = 0.0
    unscored = scores.index[scores.frozen_s.isna()]
    if len(unscored):
        raise GaitbookError(
            f"{len(unscored)} of {len(scores)} clips are not scored, the first being clip {unscored[0]}. "
            "An unfinished sample gives no estimate."
        )
    frozen_s = scores.frozen_s.to_numpy(float)
    unscorable_s = scores.unscorable_s.fillna(0).to_numpy(float)
    too_long = frozen_s + unscorable_s > sample.population.length_s[sample.drawn] + _ROUNDING_S
    impossible = scores.index[too_long | (frozen_s < 0) | (unscorable_s < 0)]
    if len(impossible):
        raise GaitbookError(f"Clip {impossible[0]} is scored below 0, or beyond its length. Give seconds inside it.")
    if not has_scorable_time(sample, scores.unscorable_s):
        raise GaitbookError("No clip could be scored, so there is no estimate. Draw more with sample.more().")
    by_clip = np.zeros((2, len(sample.order)))
    by_clip[:, sample.drawn] = frozen_s, unscorable_s
    return Estimate._of(tally.of_sample(sample, *by_clip))


def scored_whole(frozen_s: float, scorable_s: float, worn_s: float) -> Estimate:
    """The figure of a recording that was scored whole, whose interval has no width."""
    return Estimate._of(tally.exact(frozen_s, scorable_s, worn_s))


def uncut(found: Estimate) -> tuple[float, float, float]:
    """An estimate's scorable seconds, its frozen seconds before they are cut to what is possible, and their variance.

    Cutting adds a bias, so the uncut figure is the one to pool over recordings and average over people.
    """
    own = found._tally
    return float(own.scorable_s), float(own.share * own.scorable_s), float(own.variance * own.scorable_s**2)


def _tallies(estimates: Iterable[Estimate]) -> list[tally.Tally]:
    tallies = [one._tally for one in estimates]
    if not tallies:
        raise GaitbookError("There is no estimate to combine.")
    return tallies


def estimate_person(recordings: Iterable[Estimate]) -> Estimate:
    """The percent time frozen of all of one person's recordings together."""
    return Estimate._of(tally.pooled(_tallies(recordings)))


def estimate_study(people: Iterable[Estimate]) -> Estimate:
    """The mean of these people's percent time frozen. Its interval is for them, and not for other patients."""
    return Estimate._of(tally.averaged(_tallies(people)))


def expected_width(*people: Sample | Iterable[Sample]) -> float:
    """About how many percentage points wide the interval will be, before any clip is scored.

    Give one recording's sample, a list of one person's, or several of either for a study's mean.
    """
    tallies = []
    for person in people:
        samples = [person] if isinstance(person, Sample) else person
        tallies.append(
            tally.pooled([tally.expected(sample.population, sample.order[: sample.count]) for sample in samples])
        )
    low, high = tally.interval(tally.averaged(tallies))
    return 100 * float(high - low)
