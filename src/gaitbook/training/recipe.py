"""What each learner is trained on: which cells, which inputs, and which laboratory's head."""

import numpy as np
import pandas as pd

from gaitbook.detector import context
from gaitbook.detector.high_band import HIGH_NAMES

TURNING_COHORT = "saopaulo"


def suits_streaming(rows: pd.DataFrame) -> np.ndarray:
    """Whether the streaming mode learns from each of a `Dataset`'s rows.

    It cues a person who is walking, and cannot look ahead. Taught the nearly still freezes of turning in place,
    or our fainter copies, it finds fewer freezes in walking and calls more of daily life frozen.
    """
    if (rows.group[rows.patient] == TURNING_COHORT).all():
        return ~rows.faint.to_numpy()
    return ((rows.group != TURNING_COHORT) & ~rows.faint).to_numpy()


def network_columns(mode: str) -> np.ndarray:
    """The numbers of the inputs that the network takes, among `context.names(mode)`."""
    return np.flatnonzero(np.isin(context.names(mode), [*context.LOCAL_NAMES, *HIGH_NAMES]))


def laboratory_heads(rows: pd.DataFrame) -> np.ndarray:
    """The number of each row's head: 0 for what is no patient's, 1 for turning, and then each other laboratory."""
    others = sorted(set(rows.group[rows.patient].unique()) - {TURNING_COHORT})
    heads = np.zeros(len(rows), int)
    for number, group in enumerate([TURNING_COHORT, *others], 1):
        heads[(rows.group == group) & ~rows.handled] = number
    return heads
