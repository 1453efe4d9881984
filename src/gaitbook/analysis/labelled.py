"""A labelled recording as a table of half seconds, as the shipped detector sees them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbook.analysis.analyze import stretch_of, task_of
from gaitbook.analysis.pieces import from_a_half_second
from gaitbook.detector.context import KEY
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import Setting, is_walking, shipped
from gaitbook.errors import GaitbookError
from gaitbook.recording import Recording
from gaitbook.signals.cells import frozen_cells


def labelled_cells(recording: Recording) -> pd.DataFrame:
    """A row for each scored half second of a labelled recording, as the shipped detector sees it.

    It has `person`, `recording`, `worn_at`, `task`, `segment`, `start_s`, `starts`, `truth`, the probability as
    `score`, `walking`, `predicted`, and the detector's inputs in `KEY`.
    """
    return only_scored_cells(every_cell(recording))


def only_scored_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """The rows of `every_cell` that were scored. Each stretch of them is a `segment`, so that no freeze spans two."""
    if cells.scored.all():
        return cells.drop(columns="scored")
    starts = cells.starts | ~cells.scored.shift(fill_value=False)
    kept = cells.assign(starts=starts)[cells.scored].drop(columns="scored").reset_index(drop=True)
    return kept.assign(segment=kept.starts.cumsum() - 1)


def every_cell(recording: Recording, task: str | None = None, features: Sequence[str] = KEY) -> pd.DataFrame:
    """Like `labelled_cells`, but with the unscored half seconds too, and the column `scored` to tell them by."""
    task = task_of(recording, task)
    tables = []
    for number, segment in enumerate(recording.segments):
        assert segment.frozen is not None
        start_s, g = from_a_half_second(segment, recording.sampling_rate_hz)
        if len(g) < CELL_S * recording.sampling_rate_hz:
            continue
        stretch = stretch_of([(start_s, g)], recording, Setting(task, features=features))
        skipped = len(segment) - len(g)
        truth = frozen_cells(segment.frozen[skipped:], recording.sampling_rate_hz)
        scored = np.ones(len(truth), bool)
        if segment.scored is not None:
            scored = frozen_cells(segment.scored[skipped:], recording.sampling_rate_hz)
        table = pd.DataFrame(stretch.cells.features, columns=list(features))
        table["segment"] = number
        table["score"] = stretch.cells.probability
        table["walking"] = is_walking(stretch.cells.activity)
        table["starts"] = table.index == 0
        table["start_s"] = stretch.time_s
        # Resampling can leave the labels and the detector one cell apart.
        cells = min(len(table), len(truth))
        tables.append(table[:cells].assign(truth=truth[:cells] & scored[:cells], scored=scored[:cells]))
    if not tables:
        raise GaitbookError(f"{recording.name} is shorter than half a second.")
    whose = {"person": recording.person, "recording": recording.name, "worn_at": recording.site, "task": task}
    return called(pd.concat(tables, ignore_index=True).assign(**whose))


def called(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells with `predicted`, by the shipped detector's decision on their `score`."""
    predicted = np.zeros(len(cells), bool)
    for (task, site), rows in cells.groupby([cells.task, cells.worn_at.fillna("")]).indices.items():
        own = cells[["score", "walking", "starts"]].iloc[rows]
        decision = shipped().decision("offline", task, site)
        predicted[rows] = decision.frozen(
            own.score.to_numpy(), own.walking.to_numpy(), "offline", own.starts.to_numpy()
        )
    return cells.assign(predicted=predicted)
