"""The arithmetic of an estimate and its interval. docs/review.md gives the method.

Each value is a number, or has shape (draws,) where the study replays many draws at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitbook.review.sampling import Population, Sample

Z = 1.96
"""Of a 95% interval."""
_UNSEEN_ERROR = 1 / 3
"""The errors that a sample missed are taken to come in pieces of this share of the most that a clip can be wrong."""
_USUAL_DISPERSION = 0.6
"""The variance of a clip's frozen share is guessed as this share of what it would be if clips were all or nothing."""
_USUAL_PROBABILITY = (0.05, 0.95)


@dataclass(frozen=True)
class Room:
    """The room that the detector leaves for errors in one direction, as shares of the scorable time."""

    total: Any
    weighted: Any
    """The sum over clips of each one's room, times what an error of that size would move the estimate by."""

    @property
    def step(self) -> Any:
        """How far the estimate moves when the sample meets one more clip that is wholly wrong in this direction."""
        return self.weighted / np.maximum(self.total, np.finfo(float).tiny)


@dataclass(frozen=True)
class Tally:
    """What a sample says about the share (0 to 1) of scorable time that is frozen."""

    share: Any
    """At times outside `least` and `most`. It is unbiased where all time is scorable, and else a ratio of estimates."""
    variance: Any
    least: Any
    most: Any
    """The share if no unscored clip were frozen, and if all were."""
    missed: Room
    overcalled: Room
    scorable_s: Any
    scored_s: Any
    worn_s: Any

    @property
    def possible_share(self) -> Any:
        """The share, cut to what the scored clips leave possible."""
        return np.clip(self.share, self.least, self.most)


def _rooms(population: Population, weights: np.ndarray, scorable_s: Any) -> tuple[Room, Room]:
    called_s = population.probability * population.length_s
    missed, overcalled = (
        Room(room_s.sum() / scorable_s, (weights - 1) @ room_s**2 / scorable_s**2)
        for room_s in (population.length_s - called_s, called_s)
    )
    return missed, overcalled


def _variance(terms: np.ndarray, stratum: np.ndarray) -> Any:
    """Of a sum of one term from each stratum, from the differences between neighbouring strata."""
    count = terms.shape[-1]
    in_order = np.take_along_axis(terms, np.argsort(stratum, kind="stable"), axis=-1)
    return count / (2 * max(1, count - 1)) * (np.diff(in_order) ** 2).sum(axis=-1)


def tally(population: Population, drawn: np.ndarray, frozen_s: np.ndarray, unscorable_s: np.ndarray) -> Tally:
    """From the numbers of the drawn clips and the rater's seconds in each, of shape (clips,) or (draws, clips).

    The share is the detector's, corrected by its errors on those clips. They are in the order of drawing, and some
    of their time must be scorable.
    """
    weights = population.weights(drawn)
    own_weights = weights[drawn]
    length_s = population.length_s
    called_s = population.probability * length_s
    worn_s = length_s.sum()
    lost_share = (own_weights * unscorable_s).sum(axis=-1) / (own_weights * length_s[drawn]).sum(axis=-1)
    scorable_s = worn_s * (1 - lost_share)

    error_s = frozen_s - called_s[drawn]
    share = (called_s.sum() + (own_weights * error_s).sum(axis=-1)) / scorable_s
    # The scorable time is estimated too, so an unscorable second moves the share as part of a frozen one does.
    residual_s = error_s + np.clip(share, 0, 1)[..., None] * unscorable_s
    terms = residual_s * np.sqrt(own_weights * (own_weights - 1))
    variance = _variance(terms, population.stratum[drawn]) / scorable_s**2

    scored_s = length_s[drawn].sum(axis=-1)
    seen_frozen_s = frozen_s.sum(axis=-1)
    most_scorable_s = worn_s - unscorable_s.sum(axis=-1)
    least = seen_frozen_s / most_scorable_s
    most = (seen_frozen_s + worn_s - scored_s) / most_scorable_s
    missed, overcalled = _rooms(population, weights, scorable_s)
    return Tally(share, variance, least, most, missed, overcalled, scorable_s, scored_s, worn_s)


def of_sample(sample: Sample, frozen_s: np.ndarray, unscorable_s: np.ndarray) -> Tally:
    """From the rater's seconds by the number of each clip, of shape (clips of the recording,).

    A clip that was replaced is taken out of the recording, and its replacement speaks for their stratum.
    """
    # They stay in the order of drawing. In order of time, neighbours would be too alike, and the variance too small.
    counted = np.array([tried[-1] for tried in sample.tries])
    replaced = np.setdiff1d(sample.drawn, counted)
    renumbered = counted - np.searchsorted(replaced, counted)
    return tally(sample.population.without(replaced), renumbered, frozen_s[counted], unscorable_s[counted])


def expected(population: Population, drawn: np.ndarray) -> Tally:
    """A guess at the tally before any clip is scored, which takes the detector to be about right."""
    weights = population.weights(drawn)
    length_s = population.length_s
    worn_s = length_s.sum()
    probability = population.probability.clip(*_USUAL_PROBABILITY)
    clip_variance = _USUAL_DISPERSION * probability * (1 - probability) * length_s**2
    variance = (weights - 1) @ clip_variance / worn_s**2
    called_s = population.probability * length_s
    scored_s = length_s @ (1 / weights)
    least = called_s @ (1 / weights) / worn_s
    most = least + 1 - scored_s / worn_s
    missed, overcalled = _rooms(population, weights, worn_s)
    return Tally(called_s.sum() / worn_s, variance, least, most, missed, overcalled, worn_s, scored_s, worn_s)


def exact(frozen_s: float, scorable_s: float, worn_s: float) -> Tally:
    """The tally of a recording that was scored whole."""
    share = frozen_s / scorable_s
    no_room = Room(0.0, 0.0)
    return Tally(share, 0.0, share, share, no_room, no_room, scorable_s, worn_s, worn_s)


def _weighted_mean(tallies: Sequence[Tally], sizes: Sequence[Any]) -> Tally:
    total = sum(sizes)
    parts = [size / total for size in sizes]

    def mean(values: list[Any], power: int = 1) -> Any:
        return sum(part**power * value for part, value in zip(parts, values, strict=True))

    def room(rooms: list[Room]) -> Room:
        return Room(mean([one.total for one in rooms]), mean([one.weighted for one in rooms], power=2))

    return Tally(
        share=mean([one.share for one in tallies]),
        variance=mean([one.variance for one in tallies], power=2),
        least=mean([one.least for one in tallies]),
        most=mean([one.most for one in tallies]),
        missed=room([one.missed for one in tallies]),
        overcalled=room([one.overcalled for one in tallies]),
        scorable_s=sum(one.scorable_s for one in tallies),
        scored_s=sum(one.scored_s for one in tallies),
        worn_s=sum(one.worn_s for one in tallies),
    )


def pooled(recordings: Sequence[Tally]) -> Tally:
    """One person's tally, in which every scorable second of their recordings counts the same."""
    return _weighted_mean(recordings, [one.scorable_s for one in recordings])


def averaged(people: Sequence[Tally]) -> Tally:
    """The tally of a study's mean, in which every person counts the same."""
    return _weighted_mean(people, [1] * len(people))


def _margin(variance: Any, room: Room) -> Any:
    """The distance d that solves d² = Z² (variance + piece · d).

    Were the truth d away, errors that the sample missed would make up d, and add their own variance. So a sample
    that shows no error still has a margin, as a count of zero has in Wilson's interval.
    """
    half = Z**2 * _UNSEEN_ERROR * room.step / 2
    return half + np.sqrt(half**2 + Z**2 * variance)


def interval(found: Tally) -> tuple[Any, Any]:
    """The ends of the 95% interval of the share."""
    low = np.minimum(found.share, found.possible_share) - _margin(found.variance, found.overcalled)
    high = np.maximum(found.share, found.possible_share) + _margin(found.variance, found.missed)
    return np.maximum(low, found.least), np.minimum(high, found.most)
