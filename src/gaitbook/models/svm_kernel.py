"""An RBF support vector machine whose kernel is one matrix product, where libsvm would take a pair at a time."""

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC

_SCORED_AT_ONCE = 2000


class PrecomputedRbf(ClassifierMixin, BaseEstimator):
    """Gives what scikit-learn's `SVC(kernel="rbf")` gives."""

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
