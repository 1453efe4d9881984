"""Scoring a freeze study: its windows under each protocol, and the clinical measures on new patients."""

from collections.abc import Iterable

import pandas as pd

from gaitbook.cohorts.shared.labels import half_seconds
from gaitbook.evaluation.clinical import clinical_scores
from gaitbook.evaluation.grid import on_grid
from gaitbook.evaluation.metrics import score
from gaitbook.evaluation.predictions import ALWAYS_FROZEN, with_baseline, with_guess, with_learnt
from gaitbook.recording import Recording


def score_freezes(
    predictions: pd.DataFrame, recordings: Iterable[Recording] | pd.DataFrame, baseline_like: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores of a predictions table, and the half-second grid of its `person` protocol.

    `recordings` are those that its windows were cut from, at one site, or their `half_seconds`. Both results include
    both trivial guesses, on the windows of the model `baseline_like` or else of the first, and each model
    with its learnt threshold.
    """
    predictions = with_baseline(with_learnt(predictions), like=baseline_like)
    predictions = with_guess(predictions, ALWAYS_FROZEN, like=baseline_like)
    cells = recordings if isinstance(recordings, pd.DataFrame) else half_seconds(recordings)
    grid = on_grid(predictions[predictions.protocol == "person"], cells)
    return pd.concat([score(predictions), clinical_scores(grid)], ignore_index=True), grid
