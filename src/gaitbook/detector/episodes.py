"""From each cell's score to a probability, and from probabilities to episodes."""

from dataclasses import dataclass

import numpy as np

from gaitbook.signals.windows import runs

CELL_S = 0.5
_SPLIT_BELOW = 0.5
"""A dip that stays above this probability lies within one long freeze."""
_SUREST = 1e-6
"""No probability is taken to be nearer to 0 or 1, where the log odds are infinite."""


def _last(mask: np.ndarray) -> np.ndarray:
    """For each cell, the latest cell up to it at which the mask holds, or -1."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask)), -1))


def sigmoid(log_odds: np.ndarray) -> np.ndarray:
    """Log odds as a probability. Written with tanh, it cannot overflow."""
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def logit(probability: np.ndarray) -> np.ndarray:
    """A probability as log odds."""
    bounded = probability.astype(float).clip(_SUREST, 1 - _SUREST)
    return np.log(bounded / (1 - bounded))


@dataclass(frozen=True)
class Decision:
    """What turns scores into freezes. The first five are fitted on held-out training people."""

    learners: tuple[str, ...]
    slope: float
    offset: float
    threshold: float
    gate_s: float | None
    """A freeze needs walking within this many seconds. None is no gate, and 0 is Gyawali et al.'s."""
    release: float
    """A freeze lasts until the probability falls to this share of the threshold."""
    shortest_s: float
    merge_s: float
    walk_s: float = 0
    """Offline, only walking that lasts this long opens the gate. A moment of it is often a fidget."""
    dip: float = 0
    """Offline, a freeze is split where its probability falls this far and rises as far again. With 0, none is."""

    def probability(self, score: np.ndarray) -> np.ndarray:
        """The probability of a freeze in each cell, from the learners' mean score."""
        return sigmoid(self.slope * score + self.offset)

    def _after_walking(self, walking: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Whether each cell comes within `gate_s` after some walking of its own segment."""
        last_walking = _last(walking)
        since_s = (np.arange(len(walking)) - last_walking) * CELL_S
        return (last_walking >= _last(starts)) & (since_s <= (self.gate_s or 0))

    def _near_walking(self, walking: np.ndarray, held: np.ndarray, starts: np.ndarray, mode: str) -> np.ndarray:
        if mode != "offline":
            return self._after_walking(walking, starts)
        # Gyawali et al.'s gate takes any walking.
        if self.gate_s:
            # The activity flickers on an unusual gait, and one half second does not end a walk.
            in_a_walk = walking | (np.roll(walking, 1) & np.roll(walking, -1) & ~starts & ~np.roll(starts, -1))
            spell = np.cumsum(starts | np.diff(in_a_walk, prepend=in_a_walk[0]))
            # It adds to the walk's length unless it looks frozen, or a trembling would open its own gate.
            walked_s = CELL_S * np.bincount(spell, weights=walking | ~held)[spell]
            walking = in_a_walk & (walked_s >= self.walk_s)
        # Before walking is after it, with time run backwards.
        ends = np.roll(starts, -1)
        return self._after_walking(walking, starts) | self._after_walking(walking[::-1], ends[::-1])[::-1]

    def frozen(
        self, probability: np.ndarray, walking: np.ndarray, mode: str, starts: np.ndarray | None = None
    ) -> np.ndarray:
        """Whether each cell is frozen, in the mode `offline` or `streaming`. All arrays have shape (cells,).

        `walking` is what `is_walking` gives. `starts` marks the first cells of segments that are laid end to end.
        """
        if not len(probability):
            return np.zeros(0, bool)
        if starts is None:
            starts = np.arange(len(probability)) == 0
        raised = probability > self.threshold
        held = probability > self.release * self.threshold
        if self.gate_s is not None:
            near = self._near_walking(walking, held, starts, mode)
            raised &= near
            # A gate with a memory only guards the start of a freeze. The paper's also ends it.
            if self.gate_s == 0:
                held &= near
        # For each held cell, where its run of held cells began.
        began = np.maximum(_last(~held) + 1, _last(starts))
        if mode == "streaming":
            return held & (_last(raised) >= began)
        # Looking ahead, a freeze also reaches back from its peak to where the probability began to rise.
        peaked = np.zeros(len(held) + 1, bool)
        peaked[began[raised]] = True
        return self._split(self.tidied(held & peaked[began], starts), probability, starts)

    def _split(self, frozen: np.ndarray, probability: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """The network smooths over the step or two between freezes, which leaves only a dip. Its lowest cell is cut."""
        if not self.dip:
            return frozen
        shortest = max(1, round(self.shortest_s / CELL_S))
        split = frozen.copy()
        for first, stop in runs(frozen & ~starts).tolist():
            own = probability[first:stop].tolist()
            began = lowest = 0
            peak = own[0]
            for at, now in enumerate(own):
                is_a_dip = min(peak, now) - own[lowest] >= self.dip and own[lowest] < _SPLIT_BELOW
                if is_a_dip and shortest <= min(lowest - began, len(own) - lowest - 1):
                    split[first + lowest] = False
                    began = lowest + 1
                    peak, lowest = now, at
                elif now > peak:
                    peak, lowest = now, at
                elif now < own[lowest]:
                    lowest = at
        return split

    def still_frozen(self, frozen: bool, probability: float, near_walking: bool) -> bool:
        """The streaming rule of `frozen`, one cell at a time."""
        if self.gate_s is not None and not near_walking:
            may_go_on = frozen and self.gate_s > 0
            if not may_go_on:
                return False
        if frozen:
            return probability > self.threshold * self.release
        return probability > self.threshold

    def tidied(self, frozen: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Merge freezes across short gaps, and then drop those that are too short."""
        # Spare cells between segments keep a freeze from reaching across a gap.
        place = np.arange(len(frozen)) + np.cumsum(starts) * (int(self.merge_s / CELL_S) + 1)
        spaced = np.zeros(place[-1] + 2, int)
        spaced[place] = frozen
        firsts, stops = runs(spaced).T
        if len(firsts):
            apart = (firsts[1:] - stops[:-1]) * CELL_S > self.merge_s
            firsts = firsts[np.r_[True, apart]]
            stops = stops[np.r_[apart, True]]
        long_enough = (stops - firsts) * CELL_S >= self.shortest_s
        changes = np.zeros_like(spaced)
        changes[firsts[long_enough]] = 1
        changes[stops[long_enough]] = -1
        return changes.cumsum()[place] > 0
