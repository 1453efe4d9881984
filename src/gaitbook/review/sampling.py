"""Cutting a recording into clips, and drawing some of them at random with the detector as a guide."""

import json
import os
import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, write_text
from gaitbook.signals.cells import CELL_S

FORMAT_VERSION = 2
"""It adds `lost`. A sample without any is still written as format 1."""
CLIP_S = 5
FEWEST_CLIPS = 2
"""Of a recording. One alone would say nothing about the size of the error."""
MOST_TRIES = 3
"""For each place in a sample, so that a video with no picture does not bring up every clip."""
_LEAST_DOUBT = 0.2
"""Added to each clip's doubt, which is 0.5 at most, since a detector can be sure and wrong."""
_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Population:
    """Every clip of a recording, drawn or not, in order of time. Each array has shape (clips,)."""

    start_s: np.ndarray
    end_s: np.ndarray
    probability: np.ndarray
    """The detector's mean in the clip."""
    stratum: np.ndarray
    """Numbers the groups of clips with a like probability, from the lowest up."""

    @property
    def length_s(self) -> np.ndarray:
        """`CLIP_S`, or less before a gap or the end."""
        return self.end_s - self.start_s

    @property
    def effort(self) -> np.ndarray:
        """What each clip's chance of being drawn follows: its length, and the detector's doubt."""
        doubt = np.sqrt(self.probability * (1 - self.probability))
        return self.length_s * (doubt + _LEAST_DOUBT)

    def count_for(self, share: float) -> int:
        """How many clips make this share (0 to 1)."""
        clips = len(self.start_s)
        return min(clips, max(FEWEST_CLIPS, round(share * clips)))

    def without(self, clips: np.ndarray) -> "Population":
        """The others, which are numbered anew."""
        return Population(*(np.delete(values, clips) for values in vars(self).values()))

    def weights(self, drawn: np.ndarray) -> np.ndarray:
        """For every clip, 1 over its chance of being drawn. `drawn` has shape (clips,), or (draws, clips)."""
        first_draw = np.atleast_2d(drawn)[0]
        return (np.bincount(self.stratum) / np.bincount(self.stratum[first_draw]))[self.stratum]


def check_share(share: float) -> None:
    """Refuse what is no share, such as a percentage."""
    if not 0 < share <= 1:
        raise GaitbookError(f"The share must be above 0 and at most 1, not {share:g}. For a fifth, give 0.2.")


def clip_numbers(time_s: np.ndarray) -> np.ndarray:
    """The number of each half second's clip, from its start. No clip reaches over a gap."""
    cells = np.arange(len(time_s))
    follows_gap = ~np.isclose(np.diff(time_s, prepend=-np.inf), CELL_S)
    since_gap = cells - np.maximum.accumulate(cells * follows_gap)
    starts_clip = since_gap % round(CLIP_S / CELL_S) == 0
    return np.cumsum(starts_clip) - 1


def population_of(time_s: np.ndarray, probability: np.ndarray, share: float) -> Population:
    """The clips of these half seconds, in strata of equal effort: one for each clip that `share` will draw."""
    number = clip_numbers(time_s)
    cells = np.bincount(number)
    start_s = time_s[np.cumsum(cells) - cells]
    mean_probability = (np.bincount(number, probability) / cells).round(_DIGITS)
    clips = Population(start_s, start_s + CELL_S * cells, mean_probability, np.zeros(len(cells), int))

    rising = np.argsort(mean_probability, kind="stable")
    effort = clips.effort[rising]
    position = (np.cumsum(effort) - effort / 2) / effort.sum()
    part = (position * clips.count_for(share)).astype(int)
    stratum = np.empty_like(part)
    stratum[rising] = np.unique(part, return_inverse=True)[1]
    return replace(clips, stratum=stratum)


def random_orders(population: Population, rng: np.random.Generator, draws: int) -> np.ndarray:
    """Every clip's number in the order of drawing, for each of many draws: shape (draws, clips).

    Each stratum is shuffled, and the strata take turns by their effort. The turns are the same in every draw, so
    the first clips of an order are a stratified random sample, however many are taken.
    """
    stratum = population.stratum
    shuffled = np.argsort(stratum + rng.random((draws, len(stratum))), axis=1)
    stratum_of_place = np.sort(stratum)
    taken_before = np.arange(len(stratum)) - np.searchsorted(stratum_of_place, stratum_of_place)
    effort = np.bincount(stratum, population.effort)
    turns = np.argsort(taken_before / effort[stratum_of_place], kind="stable")
    return shuffled[:, turns]


@dataclass(frozen=True, eq=False)
class Sample:
    """The clips that were drawn from one recording, and all that an estimate needs to know of the others."""

    seed: int
    count: int
    population: Population = field(repr=False)
    order: np.ndarray = field(repr=False)
    """The number of every clip, of which the first `count` are drawn."""
    lost: frozenset[int] = field(default=frozenset(), repr=False)
    """The clips that could not be scored. Each is replaced by the next of its stratum in `order`."""

    @cached_property
    def tries(self) -> list[list[int]]:
        """For each of the `count` places: its clip, and then each that replaced the one before."""
        stratum = self.population.stratum
        waiting = self.order[self.count :]
        places = [[clip] for clip in self.order[: self.count].tolist()]
        for tried in places:
            while tried[-1] in self.lost and len(tried) < MOST_TRIES:
                alike = np.flatnonzero(stratum[waiting] == stratum[tried[0]])
                if not len(alike):
                    break
                tried.append(int(waiting[alike[0]]))
                waiting = np.delete(waiting, alike[0])
        return places

    @property
    def drawn(self) -> np.ndarray:
        """The numbers of the drawn clips and of their replacements, in order of time."""
        return np.sort([clip for tried in self.tries for clip in tried])

    @property
    def clips(self) -> pd.DataFrame:
        """`start_s` and `end_s` of each drawn clip, by its number. The detector's guess is left out."""
        drawn = self.drawn
        times = {"start_s": self.population.start_s[drawn], "end_s": self.population.end_s[drawn]}
        return pd.DataFrame(times, pd.Index(drawn, name="clip"))

    def more(self, clips: int) -> "Sample":
        """The sample with this many further clips, or with all that are left. Those that it had stay in it."""
        if clips < 0:
            raise GaitbookError("A sample can only grow: dropping clips that were seen would bias it.")
        return replace(self, count=min(self.count + clips, len(self.order)))

    def replacing(self, scores: pd.DataFrame) -> "Sample":
        """The sample with a further clip for each of which more than half is `unscorable_s` in these scores."""
        is_lost = scores.unscorable_s > self.population.length_s[scores.index] / 2
        return replace(self, lost=frozenset(scores.index[is_lost].tolist()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON, for `Sample.load`."""
        stored = {
            "format_version": 1,
            "seed": self.seed,
            "count": self.count,
            "order": self.order.tolist(),
            "population": {name: values.tolist() for name, values in vars(self.population).items()},
        }
        if self.lost:
            stored |= {"format_version": FORMAT_VERSION, "lost": sorted(self.lost)}
        write_text(Path(path), json.dumps(stored, separators=(",", ":")) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Sample":
        """The sample in a file that `save` or `gaitbook review` wrote."""
        try:
            stored = read_json(Path(path))
            if stored["format_version"] > FORMAT_VERSION:
                raise GaitbookError(f"{path} was written by a later gaitbook. Upgrade to open it.")
            population = Population(**{name: np.array(values) for name, values in stored["population"].items()})
            lost = frozenset(stored.get("lost", []))
            return cls(stored["seed"], stored["count"], population, np.array(stored["order"]), lost)
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise GaitbookError(f"{path} is not a whole sample of clips ({error}). Restore it from a copy.") from None


def worn(timeline: pd.DataFrame) -> pd.DataFrame:
    """The rows of a result's timeline that percent time frozen is a share of."""
    if "activity" not in timeline:
        return timeline
    return timeline[timeline.activity != "not_worn"]


def draw_clips(timeline: pd.DataFrame, share: float = 0.2, seed: int | None = None) -> Sample:
    """Draw a share (0 to 1) of a recording's 5 s clips, and at least two, from the `timeline` of its result.

    Clips that the detector doubts are drawn more often. With no `seed` one is made, and the `Sample` keeps it.
    Give each recording a seed of its own, since a person's interval takes their samples to be independent.
    """
    check_share(share)
    if not isinstance(timeline, pd.DataFrame) or not {"time_s", "freeze_probability"} <= set(timeline):
        raise GaitbookError("draw_clips() takes a table with time_s and freeze_probability: give result.timeline.")
    cells = worn(timeline)
    if cells.empty:
        raise GaitbookError("The sensor was not worn at any time, so there is no clip to draw.")
    if seed is None:
        seed = secrets.randbits(32)
    population = population_of(cells.time_s.to_numpy(), cells.freeze_probability.to_numpy(), share)
    (order,) = random_orders(population, np.random.default_rng(seed), draws=1)
    return Sample(int(seed), population.count_for(share), population, order)
