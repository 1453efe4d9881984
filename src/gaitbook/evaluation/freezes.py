"""Scoring a freeze study: its windows under each protocol, and the clinical measures on new patients."""

from collections.abc import Iterable

import pandas as pd

from gaitbook.cohorts.shared.labels import half_seconds
from gaitbook.evaluation.clinical import clinical
from gaitbook.evaluation.grid import on_grid
from gaitbook.evaluation.metrics import score
from gaitbook.evaluation.predictions import ALWAYS_FROZEN, with_baseline, with_guess, with_learnt
from gaitbook.recording import Recording


def score_freezes(
    predictions: pd.DataFrame, recordings: Iterable[Recording], baseline_like: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores of a predictions table, and the half-second grid of its `person` protocol.

    `recordings` are those that its windows were cut from, at one site. Both results include both trivial guesses,
    on the windows of the model `baseline_like` or else of the first, and each model with its learnt threshold.
    """
    predictions = with_baseline(with_learnt(predictions), like=baseline_like)
    predictions = with_guess(predictions, ALWAYS_FROZEN, like=baseline_like)
    grid = on_grid(predictions[predictions.protocol == "person"], half_seconds(recordings))
    return pd.concat([score(predictions), clinical(grid)], ignore_index=True), grid
