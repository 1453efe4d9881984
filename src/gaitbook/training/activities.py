"""What each training cell shows besides freezing: its activity, and whether it could be mistaken for a freeze."""

import numpy as np

from gaitbook.cohorts import hapt
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import ACTIVITIES, is_walking
from gaitbook.detector.spectra import CELL, NAMES
from gaitbook.gait.rhythm import find_rhythms
from gaitbook.recording import Recording, Segment
from gaitbook.signals.gravity import RATE_HZ, split_motion

UNKNOWN_ACTIVITY = -1
_STILL_G = 0.02
_PLAIN_WALK_STEPS = 8
_PLAIN_WALK_G = 0.1
_SETTLING_CELLS = 3
"""The start of a rhythm is not taught as walking, since its windows mostly hold what came before."""
_SHAKING_G = 0.012
_SHAKING_LOG_INDEX = -0.2
"""A freeze index of about 0.6."""
_BEYOND_WALKING_LOG_INDEX = 0.7
"""A freeze index of about 5."""
_STEPPING_G = 0.14
_KINDS = {
    "still": [
        *("sitting", "standing", "standing in a lift", "lying", "lying on the back", "lying on the side"),
        *("typing", "writing", "soup", "chips", "pasta", "drinking", "sandwich"),
    ],
    "walking": ["walking", "stairs", "upstairs", "downstairs", "flat treadmill", "sloping treadmill"],
    "jogging": ["jogging", "running"],
}
"""The publishers' names for ours. Any other name is `other`."""
_MIXED = ("unlabelled", "moving in a lift", "basketball", "jumping", "stepper", "cross trainer")
"""These hold walking, or look so like it that they would teach that some walking is not."""


def _number(name: str) -> int:
    if name in _MIXED:
        return UNKNOWN_ACTIVITY
    for kind, names in _KINDS.items():
        if name in names:
            return ACTIVITIES.index(kind)
    return ACTIVITIES.index("other")


def _level(features: np.ndarray, name: str) -> np.ndarray:
    return features[:, NAMES.index(name)]


def _model_labelled(slow: np.ndarray, site: str | None, features: np.ndarray) -> np.ndarray:
    """A lasting rhythm is walking, and no motion is still."""
    is_still = _level(features, "1s_total") < np.log10(_STILL_G**2)
    labels = np.where(is_still, ACTIVITIES.index("still"), UNKNOWN_ACTIVITY)
    # Only plain walking: taught that the faintest shuffle is walking, the model says so of typing too.
    # A bout would not do, since it reaches across pauses.
    motion, _ = split_motion(slow)
    for start, stop, step_s in find_rhythms(motion, site):
        steps = (stop - start) / RATE_HZ / step_s
        intensity_g = np.sqrt((motion[start:stop] ** 2).sum(axis=1).mean())
        if steps >= _PLAIN_WALK_STEPS and intensity_g > _PLAIN_WALK_G:
            labels[start // CELL + _SETTLING_CELLS : stop // CELL - 1] = ACTIVITIES.index("walking")
    return labels


def activities(
    recording: Recording, segment: Segment, slow: np.ndarray, features: np.ndarray, frozen: np.ndarray
) -> np.ndarray:
    """An index into `ACTIVITIES`, or -1, for each cell: the publisher's label, or for patients a model's.

    `slow` is the segment at 20 Hz, `features` has shape (cells, `NAMES`), and `frozen` (cells,).
    """
    name = recording.info.get("activity")
    if name:
        return np.full(len(frozen), _number(name))
    if "activity" in segment.channels:
        firsts = (np.arange(len(frozen)) * CELL_S * recording.sampling_rate_hz).astype(int)
        numbers = np.array([_number(name) for name in hapt.ACTIVITIES])
        return numbers[segment.channels["activity"][firsts].astype(int)]
    return np.where(frozen, UNKNOWN_ACTIVITY, _model_labelled(slow, recording.site, features))


def is_shaking(features: np.ndarray, activity: np.ndarray) -> np.ndarray:
    """Whether each cell has motion at 3 to 8 Hz that is not walking, as clapping or an exercise bike gives."""
    trembles = _level(features, "2s_total_trembling") > np.log10(_SHAKING_G**2)
    return trembles & (_level(features, "2s_total_index") > _SHAKING_LOG_INDEX) & ~is_walking(activity)


def is_beyond_walking(features: np.ndarray) -> np.ndarray:
    """Whether each cell's motion is so much faster than steps that no walk looks like it."""
    return _level(features, "2s_total_index") > _BEYOND_WALKING_LOG_INDEX


def is_restless(features: np.ndarray) -> np.ndarray:
    """Whether each cell has some motion and no stepping, as typing or a lift gives."""
    moves = _level(features, "1s_total") > np.log10(_STILL_G**2)
    return moves & (_level(features, "2s_total_stepping") < np.log10(_STEPPING_G**2))
