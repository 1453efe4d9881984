"""The half-second grid on which freeze models with different windows can be compared. A grid's rows are cells."""

import pandas as pd

from gaitbook.signals.cells import CELL_S
from gaitbook.signals.windows import runs

STRETCH = ["recording", "segment"]


def on_grid(predictions: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """A grid from a predictions table and `half_seconds`: each cell takes the call of the window centred nearest.

    Only people that the model scored are kept. A segment too short for a window is not frozen.
    """
    tables = []
    for (model, protocol), own in predictions.groupby(["model", "protocol"], sort=False):
        windows = own[[*STRETCH, "predicted", "score", "baseline"]]
        windows = windows.assign(centre=(own.start_s + own.end_s) / 2)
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
