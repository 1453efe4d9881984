"""The half-second grid on which freeze models with different windows can be compared.

A grid is a predictions table whose rows are cells. It also has `known_s`: when the model had the last
sample that it needed for the cell.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaitbook.recording import Recording
from gaitbook.signals.windows import runs

CELL_S = 0.5
STRETCH = ["recording", "segment"]


def frozen_cells(frozen: np.ndarray, rate_hz: float) -> np.ndarray:
    """For each whole cell of a segment, whether at least half of it is labelled frozen."""
    edges = np.round(np.arange(int(len(frozen) / rate_hz / CELL_S + 1e-9) + 1) * CELL_S * rate_hz).astype(int)
    return 2 * np.diff(np.concatenate([[0], np.cumsum(frozen)])[edges]) >= np.diff(edges)


def half_seconds(recordings: Iterable[Recording]) -> pd.DataFrame:
    """The cells of recordings and their truth. A recording without labels counts as never frozen."""
    tables = []
    for recording in recordings:
        for number, segment in enumerate(recording.segments):
            frozen = np.zeros(len(segment), bool) if segment.frozen is None else segment.frozen
            truth = frozen_cells(frozen, recording.sampling_rate_hz)
            start_s = segment.start_s + CELL_S * np.arange(len(truth))
            where = {"person": recording.person, "recording": recording.name, "segment": number}
            tables.append(pd.DataFrame({**where, "start_s": start_s, "end_s": start_s + CELL_S, "truth": truth}))
    return pd.concat(tables, ignore_index=True)


def on_grid(predictions: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Give each cell the call of the window centred nearest to it, for each model and protocol.

    Only people that the model scored are kept. A segment too short for a window is not frozen.
    """
    tables = []
    for (model, protocol), own in predictions.groupby(["model", "protocol"], sort=False):
        windows = own[[*STRETCH, "predicted", "score", "baseline"]].assign(
            centre=(own.start_s + own.end_s) / 2, known_s=own.end_s
        )
        wanted = cells[cells.person.isin(own.person.unique())].assign(centre=lambda c: c.start_s + CELL_S / 2)
        table = pd.merge_asof(
            wanted.sort_values("centre"), windows.sort_values("centre"), on="centre", by=STRETCH, direction="nearest"
        )
        table = table.assign(
            predicted=table.predicted.eq(True),
            baseline=table.baseline.eq(True),
            score=table.score.fillna(own.score.min()),
        )
        tables.append(table.sort_values([*STRETCH, "start_s"]).assign(model=model, protocol=protocol))
    return pd.concat(tables, ignore_index=True).drop(columns="centre")


def forgiving(grid: pd.DataFrame, tolerance_s: float) -> pd.DataFrame:
    """Forgive errors of timing at the edges of freezes.

    Within the tolerance outside a freeze, a call is not a false alarm. Within the tolerance inside its
    edges, a missed cell counts as called, provided that some cell of that freeze was called.
    """
    reach = round(tolerance_s / CELL_S)
    truth, called = grid.truth.to_numpy(bool), grid.predicted.to_numpy(bool)
    forgiven = called.copy()
    for rows in grid.groupby(["model", "protocol", *STRETCH]).indices.values():
        for start, stop in runs(truth[rows]):
            near = rows[max(0, start - reach) : stop + reach]
            forgiven[near[~truth[near]]] = False
            if called[inside := rows[start:stop]].any():
                forgiven[inside[:reach]] = forgiven[inside[max(0, len(inside) - reach) :]] = True
    return grid.assign(predicted=forgiven)
