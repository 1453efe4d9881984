"""The model's test of itself, on scored time that it was not fitted on and did not choose."""

import numpy as np
import pandas as pd

from gaitbook.completion.model import Examples, by_recording, fitted_trees, log_odds_of, pull_of
from gaitbook.completion.recordings import PartlyScored, Recordings
from gaitbook.detector.episodes import sigmoid
from gaitbook.review.sampling import clip_numbers

FOLDS = 5
_FEWEST_GROUPS = 3


def _weights(recording: PartlyScored) -> np.ndarray:
    """For each cell, how many cells it stands for in the check. It is 0 for those of a doubtful clip."""
    weights = recording.is_scored.astype(np.float32)
    cells = np.searchsorted(recording.trace.time_s, recording.lesson.clips)
    for (first, stop), weight in zip(cells, recording.lesson.weights, strict=True):
        weights[first:stop] *= weight
    return weights


def _checked_cells(recordings: Recordings) -> pd.DataFrame:
    """A row for each cell that can enter the check, by its number among the cells of all recordings."""
    tables = []
    first = 0
    for number, recording in enumerate(recordings):
        weights = _weights(recording)
        cells = np.flatnonzero(weights)
        follows_a_gap = np.diff(cells, prepend=-2) > 1
        columns = {"person": recording.person, "recording": number, "weight": weights[cells]}
        columns["stretch"] = first + np.cumsum(follows_a_gap)
        columns["clip"] = first + clip_numbers(recording.trace.time_s)[cells]
        columns["frozen"] = recording.is_frozen[cells]
        columns["detector"] = recording.trace.called[cells]
        tables.append(pd.DataFrame(columns, first + cells))
        first += len(weights)
    return pd.concat(tables)


def _held_out_by(recordings: Recordings, checked: pd.DataFrame) -> str:
    """The column whose groups are as new to the model as most of the time is that it fills in."""
    known_people = {one.person for one in recordings if one.is_scored.any()}
    open_cells = {"person": 0, "recording": 0, "stretch": 0}
    for recording in recordings:
        if recording.is_scored.any():
            new = "stretch"
        else:
            new = "recording" if recording.person in known_people else "person"
        open_cells[new] += int(recording.is_open.sum())
    columns = list(open_cells)
    for column in columns[int(np.argmax(list(open_cells.values()))) :]:
        if checked[column].nunique() >= _FEWEST_GROUPS:
            return column
    return "clip"


def cross_validated(recordings: Recordings, examples: Examples) -> tuple[pd.DataFrame, str]:
    """The checked cells with the `probability` of a model that lacked them, and the column that was held out by."""
    checked = _checked_cells(recordings)
    held_out_by = _held_out_by(recordings, checked)
    fold_of_cell = np.full(sum(len(one.is_scored) for one in recordings), -1, np.int8)
    fold_of_cell[checked.index] = pd.factorize(checked[held_out_by])[0] % FOLDS
    probability = pd.Series(np.nan, examples.cells)
    for fold in range(FOLDS):
        is_held_out = fold_of_cell[examples.cells] == fold
        if not is_held_out.any():
            continue
        held_out = examples.cells[is_held_out]
        learnt = examples.is_frozen[~is_held_out]
        if learnt.all() or not learnt.any():
            probability[held_out] = float(learnt.any())
            continue
        log_odds = log_odds_of(fitted_trees(examples, ~is_held_out), examples.inputs[is_held_out])
        is_kept = by_recording(fold_of_cell != fold, recordings)
        pulls = [pull_of(one, one.is_scored & own) for one, own in zip(recordings, is_kept, strict=True)]
        probability[held_out] = sigmoid(log_odds + np.concatenate(pulls)[held_out])
    return checked.join(probability.dropna().rename("probability"), how="inner"), held_out_by


def counts_of(checked: pd.DataFrame, threshold: float) -> pd.DataFrame:
    """Each person's weighted counts of the cells of `cross_validated`.

    They are `frozen`; `model` and `detector`, which each calls frozen; and `model_hits` and `detector_hits`.
    """
    checked = checked.assign(model=checked.probability > threshold)
    for name in ("model", "detector"):
        checked[f"{name}_hits"] = checked[name] & checked.frozen
    counts = checked[["frozen", "model", "model_hits", "detector", "detector_hits"]].mul(checked.weight, axis=0)
    return counts.groupby(checked.person, sort=False).sum().astype(float)
