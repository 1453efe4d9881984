"""What a page can be told of a fitted model, which is itself not kept."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

_GRID_STEPS = 70


def importances(classifier: Any, names: Sequence[str]) -> pd.Series | None:
    """Each feature's share of a fitted classifier's importance, by these names. None if it does not rank them."""
    if not hasattr(classifier, "feature_importances_"):
        return None
    return pd.Series(classifier.feature_importances_, names)


def mean_importance(by_fold: Sequence[pd.Series | None]) -> pd.DataFrame:
    """The mean of the folds' `importances`, as the column `importance`. It has no rows if they rank nothing."""
    ranked = [shares for shares in by_fold if shares is not None]
    # A feature that a fold did not keep has no importance there.
    return pd.DataFrame(ranked).fillna(0).mean().to_frame("importance")


def margins_on_a_grid(fitted: Any, names: Sequence[str], top: float = 8) -> pd.DataFrame:
    """A row for each point of a grid of two features from 0 to `top`, with the model's `margin`: above 0 is yes."""
    ticks = np.linspace(0, top, _GRID_STEPS)
    points = pd.MultiIndex.from_product([ticks, ticks], names=names).to_frame(index=False)
    return points.assign(margin=fitted.decision_function(points).astype(np.float32))


def by_fold(predictions: pd.DataFrame) -> pd.DataFrame:
    """A row for each fold of a predictions table: the `people` and `rows` that it tested, and the share called rightly.

    It is a first look, for a notebook that fits. The study's page has the scores.
    """
    folds = predictions.assign(is_right=predictions.truth == predictions.predicted)
    names = [name for name in ("model", "cohort", "protocol", "fold") if name in predictions]
    return folds.groupby(names, sort=False).agg(
        people=("person", "nunique"), rows=("person", "size"), accuracy=("is_right", "mean")
    )
