"""From each cell's score to a probability, and from probabilities to episodes."""

from dataclasses import dataclass

import numpy as np

from gaitbook.signals.windows import runs

CELL_S = 0.5


def _last(mask: np.ndarray) -> np.ndarray:
    """For each cell, the latest cell up to it at which the mask holds, or -1."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask)), -1))


def sigmoid(logit: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(logit / 2)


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

    def probability(self, score: np.ndarray) -> np.ndarray:
        return sigmoid(self.slope * score + self.offset)

    def _near_walking(self, walking: np.ndarray, first: np.ndarray) -> np.ndarray:
        last = _last(walking)
        return (last >= first) & ((np.arange(len(walking)) - last) * CELL_S <= (self.gate_s or 0))

    def frozen(
        self, probability: np.ndarray, walking: np.ndarray, mode: str, starts: np.ndarray | None = None
    ) -> np.ndarray:
        """Whether each cell is frozen. `starts` marks the first cells of segments that are laid end to end."""
        if not len(probability):
            return np.zeros(0, bool)
        starts = np.arange(len(probability)) == 0 if starts is None else starts
        first = _last(starts)
        held, raised = probability > self.release * self.threshold, probability > self.threshold
        if self.gate_s is not None:
            near = self._near_walking(walking, first)
            if mode == "offline":
                near |= self._near_walking(walking[::-1], _last(np.roll(starts, -1)[::-1]))[::-1]
            raised &= near
            held &= near | (self.gate_s > 0)
        began = np.maximum(_last(~held) + 1, first)
        if mode == "streaming":
            return held & (_last(raised) >= began)
        # Looking ahead, a freeze also reaches back from its peak to where the probability began to rise.
        peaked = np.zeros(len(held) + 1, bool)
        peaked[began[raised]] = True
        return self.tidied(held & peaked[began], starts)

    def still_frozen(self, frozen: bool, probability: float, near_walking: bool) -> bool:
        """The streaming rule of `frozen`, one cell at a time."""
        allowed = self.gate_s is None or near_walking or (frozen and self.gate_s > 0)
        return allowed and probability > self.threshold * (self.release if frozen else 1)

    def tidied(self, frozen: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Merge freezes across short gaps, and then drop those that are too short."""
        # Spare cells between segments keep a freeze from reaching across a gap.
        place = np.arange(len(frozen)) + np.cumsum(starts) * (int(self.merge_s / CELL_S) + 1)
        spaced = np.zeros(place[-1] + 2, int)
        spaced[place] = frozen
        if len(spans := runs(spaced)):
            apart = (spans[1:, 0] - spans[:-1, 1]) * CELL_S > self.merge_s
            spans = np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])
            spans = spans[(spans[:, 1] - spans[:, 0]) * CELL_S >= self.shortest_s]
        spaced[:] = 0
        spaced[spans[:, 0]], spaced[spans[:, 1]] = 1, -1
        return spaced.cumsum()[place] > 0
