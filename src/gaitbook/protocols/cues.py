"""What a wearer would get from a causal method: cues that come in time, and false ones.

Each array has a value for every half second, in order of time. `stretch` numbers the unbroken stretches.
"""

import numpy as np

from gaitbook.signals.cells import CELL_S

FALSE_CUES_PER_HOUR = 60
"""The rate at which every method is compared, over time that is clear of freezes."""
IN_TIME_S = 1
MARGIN_S = 2
"""A cue this long before a freeze foresees it, and one this long after it is not yet false."""
CUE_S = 5
"""An alarm that stays on counts again this often, or always saying "frozen" would be a single false cue."""
_MARGIN = round(MARGIN_S / CELL_S)


def _runs(mask: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first position of each run of true values, and the one after its last. No run spans two stretches."""
    goes_on = mask[1:] & mask[:-1] & (stretch[1:] == stretch[:-1])
    return np.flatnonzero(mask & ~np.r_[False, goes_on]), np.flatnonzero(mask & ~np.r_[goes_on, False]) + 1


def is_clear(truth: np.ndarray, stretch: np.ndarray) -> np.ndarray:
    """Whether each half second is further than `MARGIN_S` from any freeze."""
    near = truth.copy()
    for lag in range(1, _MARGIN + 1):
        together = stretch[lag:] == stretch[:-lag]
        near[lag:] |= truth[:-lag] & together
        near[:-lag] |= truth[lag:] & together
    return ~near


def false_cues(called: np.ndarray, clear: np.ndarray, stretch: np.ndarray) -> np.ndarray:
    """For each half second, the count of false cues that the alarm which begins there gives."""
    firsts, stops = _runs(called & clear, stretch)
    counts = np.zeros(len(called))
    counts[firsts] = np.ceil((stops - firsts) * CELL_S / CUE_S)
    return counts


def delays(truth: np.ndarray, called: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The position of each onset, and the seconds from it to its cue, which comes at the end of a called half second.

    The delay is 0 or less if an alarm began within `MARGIN_S` before the onset, and NaN if the freeze had no cue.
    A freeze that is under way when its stretch begins has no onset.
    """
    rises = np.zeros(len(called), bool)
    rises[_runs(called, stretch)[0]] = True
    onsets = []
    delays_s = []
    previous_stop = 0
    for first, stop in zip(*_runs(truth, stretch), strict=True):
        before = np.arange(max(previous_stop, first - _MARGIN), first)
        before = before[stretch[before] == stretch[first]]
        previous_stop = stop
        if len(before):
            cued = np.r_[before[rises[before]], first + np.flatnonzero(called[first:stop])]
            onsets.append(first)
            delays_s.append((cued[0] + 1 - first) * CELL_S if len(cued) else np.nan)
    return np.array(onsets, int), np.array(delays_s, float)
