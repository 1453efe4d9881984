"""Replaying a sampled review many times, with a cohort's own labels as the rater."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gaitbook.review import tally
from gaitbook.review.sampling import Population, Sample, clip_numbers, population_of, random_orders
from gaitbook.signals.cells import CELL_S


@dataclass(frozen=True, eq=False)
class Trial:
    """The half seconds of one labelled recording. Each array has shape (cells,)."""

    time_s: np.ndarray
    probability: np.ndarray
    truth: np.ndarray


def trials_by_person(cells: pd.DataFrame) -> dict[str, list[Trial]]:
    """From a table of half seconds with `person`, `recording`, `start_s`, `score` and `truth`."""
    people: dict[str, list[Trial]] = {}
    for (person, _), own in cells.groupby(["person", "recording"], observed=True):
        trial = Trial(own.start_s.to_numpy(float), own.score.to_numpy(float), own.truth.to_numpy())
        people.setdefault(str(person), []).append(trial)
    return people


def _unguided(population: Population) -> Population:
    """With one stratum and no guess, the estimate is the plain mean of a simple random sample."""
    nothing = np.zeros(len(population.stratum), int)
    return replace(population, probability=nothing.astype(float), stratum=nothing)


def replay_review(
    trials: list[Trial], shares: list[float], draws: int, rng: np.random.Generator, guided: bool = True
) -> list[tally.Tally]:
    """One person's tally at each of the rising `shares` (0 to 1), with values of shape (draws,).

    Each recording is drawn from at the first share, as `gaitbook review` does it, and then extended to the others.
    """
    by_share: list[list[tally.Tally]] = [[] for _ in shares]
    for trial in trials:
        population = population_of(trial.time_s, trial.probability, shares[0])
        if not guided:
            population = _unguided(population)
        frozen_s = CELL_S * np.bincount(clip_numbers(trial.time_s), trial.truth)
        orders = random_orders(population, rng, draws)
        for tallies, share in zip(by_share, shares, strict=True):
            drawn = orders[:, : population.count_for(share)]
            tallies.append(tally.tally(population, drawn, frozen_s[drawn], np.zeros(drawn.shape)))
    return [tally.pooled(tallies) for tallies in by_share]


def replay_unscorable(
    trial: Trial, is_lost: np.ndarray, share: float, draws: int, rng: np.random.Generator, replaces: bool = True
) -> tuple[list[tally.Tally], float]:
    """Each draw's tally where the half seconds `is_lost` (cells,) are not scorable, and the true share of the others.

    Draws that meet no scorable time give no estimate, and are left out.
    """
    population = population_of(trial.time_s, trial.probability, share)
    clips = clip_numbers(trial.time_s)
    frozen_s = CELL_S * np.bincount(clips, trial.truth * ~is_lost)
    lost_s = CELL_S * np.bincount(clips, is_lost)
    scorable_s = population.length_s - lost_s
    draw = Sample(0, population.count_for(share), population, np.arange(len(lost_s)))
    if replaces:
        draw = draw.replacing(pd.DataFrame({"unscorable_s": lost_s}))
    tallies = []
    for order in random_orders(population, rng, draws):
        sample = replace(draw, order=order)
        if any(scorable_s[tried[-1]] for tried in sample.tries):
            tallies.append(tally.of_sample(sample, frozen_s, lost_s))
    return tallies, frozen_s.sum() / scorable_s.sum()


def expected_tally(trials: list[Trial], share: float) -> tally.Tally:
    """What the page would tell the rater of this person to expect."""
    tallies = []
    for trial in trials:
        population = population_of(trial.time_s, trial.probability, share)
        (order,) = random_orders(population, np.random.default_rng(0), draws=1)
        tallies.append(tally.expected(population, order[: population.count_for(share)]))
    return tally.pooled(tallies)
