"""A support vector machine."""

from typing import Any, Literal

import numpy as np
from pydantic import Field
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC
from sklearn.utils.class_weight import compute_sample_weight

from gaitbook.models import Strict


class Settings(Strict):
    """`c` is scikit-learn's `C`. With `balanced`, the rarer class weighs as much in all as the other."""

    kernel: Literal["linear", "rbf"] = "rbf"
    c: float = Field(1.0, gt=0)
    balanced: bool = False
    gamma: Literal["scale", "auto"] = "scale"
    """`auto` is one over the number of features, as in libsvm, and `scale` divides that by their variance."""
    precompute: bool = False
    """For RBF on hundreds of features: the same model several times sooner, for 8 bytes a pair of training rows."""
    primal: bool = False
    """For a linear kernel on a few features and many rows: the same model, far sooner."""


_SCORED_AT_ONCE = 2000


class PrecomputedRbf(ClassifierMixin, BaseEstimator):
    """scikit-learn's `SVC(kernel="rbf")`, with the kernel as one matrix product where libsvm takes a pair at a time."""

    def __init__(self, c: float, class_weight: str | None, gamma: str):
        self.c = c
        self.class_weight = class_weight
        self.gamma = gamma

    def fit(self, features: np.ndarray, truth: np.ndarray) -> "PrecomputedRbf":
        """Train on features (rows, columns) and a truth (rows,) of 0 and 1."""
        features = np.asarray(features, float)
        self.gamma_ = 1 / features.shape[1]
        if self.gamma == "scale":
            self.gamma_ /= features.var()
        svm = SVC(kernel="precomputed", C=self.c, class_weight=self.class_weight)
        svm.fit(rbf_kernel(features, gamma=self.gamma_), truth)
        self.vectors_ = features[svm.support_]
        self.weights_ = svm.dual_coef_[0]
        self.intercept_ = svm.intercept_[0]
        return self

    def decision_function(self, features: np.ndarray) -> np.ndarray:
        """A margin for each row, which is above 0 for yes."""
        margins = []
        for first in range(0, len(features), _SCORED_AT_ONCE):
            some = np.asarray(features[first : first + _SCORED_AT_ONCE], float)
            margins.append(rbf_kernel(some, self.vectors_, gamma=self.gamma_) @ self.weights_ + self.intercept_)
        return np.concatenate(margins)


_ROUNDINGS = 10.0 ** -np.arange(7)
"""The hinge's corner is rounded over this much of the margin, less each time. libsvm itself stops at 0.001."""


class PrimalLinear(ClassifierMixin, BaseEstimator):
    """Minimises what scikit-learn's `SVC(kernel="linear")` minimises, over its few weights and not a weight a row.

    On thousands of rows of unscaled freeze indices, libsvm takes minutes for one fit, and this takes a moment.
    """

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


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `SVC`, which gives margins and no probabilities."""
    weights = "balanced" if settings.balanced else None
    if settings.precompute and settings.kernel == "rbf":
        return PrecomputedRbf(settings.c, weights, settings.gamma)
    if settings.primal and settings.kernel == "linear":
        return PrimalLinear(settings.c, weights)
    return SVC(
        kernel=settings.kernel,
        C=settings.c,
        gamma=settings.gamma,
        class_weight=weights,
        cache_size=500,
        random_state=seed,
    )
