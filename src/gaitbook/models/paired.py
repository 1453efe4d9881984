"""Which of one person's two walks was off medication, from the difference in their gait measures."""

from typing import Any

import numpy as np
import pandas as pd


def fit_paired(differences: pd.DataFrame, c: float) -> dict[str, float]:
    """A weight for each measure, from each person's off less on. A positive weighted sum says off.

    There is no intercept, so swapping the two walks swaps the answer.
    """
    from sklearn.linear_model import LogisticRegression

    values = differences.fillna(0).to_numpy()
    scale = np.sqrt((values**2).mean(axis=0)).clip(min=1e-9)
    fitted: Any = LogisticRegression(C=c, fit_intercept=False)
    fitted.fit(np.r_[values, -values] / scale, np.repeat([1, 0], len(values)))
    return dict(zip(differences.columns, (fitted.coef_[0] / scale).tolist(), strict=True))
