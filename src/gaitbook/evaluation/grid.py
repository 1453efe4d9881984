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
_ROUNDING_CELLS = 1e-9
"""Keeps a segment of exactly so many cells from losing its last to rounding."""


def frozen_cells(frozen: np.ndarray, rate_hz: float) -> np.ndarray:
    """For each whole cell of a segment, whether at least half of its samples are true in `frozen` (samples,)."""
    cells = int(len(frozen) / rate_hz / CELL_S + _ROUNDING_CELLS)
    edges = np.round(np.arange(cells + 1) * CELL_S * rate_hz).astype(int)
    frozen_so_far = np.concatenate([[0], np.cumsum(frozen)])
    return 2 * np.diff(frozen_so_far[edges]) >= np.diff(edges)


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


def on_grid(predictions: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """A grid from a predictions table and `half_seconds`: each cell takes the call of the window centred nearest.

    Only people that the model scored are kept. A segment too short for a window is not frozen.
    """
    tables = []
    for (model, protocol), own in predictions.groupby(["model", "protocol"], sort=False):
        windows = own[[*STRETCH, "predicted", "score", "baseline"]]
        windows = windows.assign(centre=(own.start_s + own.end_s) / 2, known_s=own.end_s)
        wanted = cells[cells.person.isin(own.person.unique())]
        wanted = wanted.assign(centre=wanted.start_s + CELL_S / 2)
        table = pd.merge_asof(
            wanted.sort_values("centre"), windows.sort_values("centre"), on="centre", by=STRETCH, direction="nearest"
        )
        # A cell with no window has NaN in these three.
        table["predicted"] = table.predicted.eq(True)
        table["baseline"] = table.baseline.eq(True)
        table["score"] = table.score.fillna(own.score.min())
        if protocol == "person" and "fold" in own:
            table["fold"] = table.person.map(own.groupby("person").fold.first())
        tables.append(table.sort_values([*STRETCH, "start_s"]).assign(model=model, protocol=protocol))
    return pd.concat(tables, ignore_index=True).drop(columns="centre")


def forgiving(grid: pd.DataFrame, tolerance_s: float) -> pd.DataFrame:
    """The grid with `predicted` changed, so as to forgive errors of timing at the edges of freezes.

    Within the tolerance outside a freeze, a call is not a false alarm. Within the tolerance inside its
    edges, a missed cell counts as called, provided that some cell of that freeze was called.
    """
    reach = round(tolerance_s / CELL_S)
    truth = grid.truth.to_numpy(bool)
    called = grid.predicted.to_numpy(bool)
    forgiven = called.copy()
    for rows in grid.groupby(["model", "protocol", *STRETCH]).indices.values():
        for start, stop in runs(truth[rows]):
            near = rows[max(0, start - reach) : stop + reach]
            forgiven[near[~truth[near]]] = False
            inside = rows[start:stop]
            if called[inside].any():
                forgiven[inside[:reach]] = True
                forgiven[inside[max(0, len(inside) - reach) :]] = True
    return grid.assign(predicted=forgiven)
