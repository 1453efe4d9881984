"""A linear support vector machine, solved for its few weights. libsvm solves for a weight a row.

On thousands of rows of unscaled freeze indices, libsvm takes minutes for one fit, and this takes a moment.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.class_weight import compute_sample_weight

_ROUNDINGS = 10.0 ** -np.arange(7)
"""The hinge's corner is rounded over this much of the margin, less each time. libsvm itself stops at 0.001."""


class PrimalLinear(ClassifierMixin, BaseEstimator):
    """Minimises what scikit-learn's `SVC(kernel="linear")` minimises."""

    def __init__(self, c: float, class_weight: str | None):
        self.c = c
        self.class_weight = class_weight

    def fit(self, features: np.ndarray, truth: np.ndarray) -> "PrimalLinear":
        """Train on features (rows, columns) and a truth (rows,) of 0 and 1."""
        self.classes_ = np.unique(truth)
        costs = self.c * compute_sample_weight(self.class_weight, truth)
        sides = np.where(truth, 1.0, -1.0)
        rows = sides[:, None] * np.column_stack([np.asarray(features, float), np.ones(len(sides))])
        # The last weight is the intercept, which is not penalised.
        penalised = np.append(np.ones(rows.shape[1] - 1), 0)

        def loss_and_slope(weights: np.ndarray, rounding: float) -> tuple[float, np.ndarray]:
            shortfall = (1 - rows @ weights) / rounding
            loss = penalised @ weights**2 / 2 + rounding * costs @ np.logaddexp(0, shortfall)
            return loss, penalised * weights - (costs * expit(shortfall)) @ rows

        def curvature(weights: np.ndarray, rounding: float) -> np.ndarray:
            pull = expit((1 - rows @ weights) / rounding)
            return np.diag(penalised) + (rows.T * (costs * pull * (1 - pull) / rounding)) @ rows

        weights = np.zeros(rows.shape[1])
        for rounding in _ROUNDINGS:
            weights = minimize(loss_and_slope, weights, (rounding,), "trust-exact", jac=True, hess=curvature).x
        self.coef_ = weights[None, :-1]
        self.intercept_ = weights[-1:]
        return self

    def decision_function(self, features: np.ndarray) -> np.ndarray:
        """A margin for each row, which is above 0 for yes."""
        return np.asarray(features, float) @ self.coef_[0] + self.intercept_[0]
