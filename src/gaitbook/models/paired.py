"""Which of one person's two walks was off medication, from the difference in their gait measures."""

from typing import Any

import numpy as np
import pandas as pd

_NO_SPREAD = 1e-9


def fit_paired(differences: pd.DataFrame, c: float) -> dict[str, float]:
    """A weight for each measure, from each person's off less on. A positive weighted sum says off.

    `differences` has a row for each person and a column for each measure, and `c` is scikit-learn's `C`.
    There is no intercept, so swapping the two walks swaps the answer.
    """
    from sklearn.linear_model import LogisticRegression

    values = differences.fillna(0).to_numpy()
    scale = np.sqrt((values**2).mean(axis=0)).clip(min=_NO_SPREAD)
    fitted: Any = LogisticRegression(C=c, fit_intercept=False)
    both_ways = np.concatenate([values, -values])
    first_is_off = np.repeat([1, 0], len(values))
    fitted.fit(both_ways / scale, first_is_off)
    weights = fitted.coef_[0] / scale
    return dict(zip(differences.columns, weights.tolist(), strict=True))
