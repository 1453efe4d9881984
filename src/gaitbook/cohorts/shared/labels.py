"""A cohort's labelled freezes, half second by half second."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaitbook.recording import Recording
from gaitbook.signals.cells import CELL_S, frozen_cells


def half_seconds(recordings: Iterable[Recording]) -> pd.DataFrame:
    """A row for each cell of these recordings: `person`, `recording`, `segment`, `start_s`, `end_s` and `truth`.

    A recording without labels counts as never frozen.
    """
    tables = []
    for recording in recordings:
        for number, segment in enumerate(recording.segments):
            frozen = np.zeros(len(segment), bool) if segment.frozen is None else segment.frozen
            truth = frozen_cells(frozen, recording.sampling_rate_hz)
            start_s = segment.start_s + CELL_S * np.arange(len(truth))
            where = {"person": recording.person, "recording": recording.name, "segment": number}
            tables.append(pd.DataFrame({**where, "start_s": start_s, "end_s": start_s + CELL_S, "truth": truth}))
    return pd.concat(tables, ignore_index=True)
