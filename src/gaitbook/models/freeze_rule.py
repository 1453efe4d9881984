"""Bächlin's rule with thresholds that are learnt: frozen when both the index and the power pass."""

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

INDEX_GRID = np.geomspace(0.25, 8, 21)
POWER_GRID_G2 = np.geomspace(1e-4, 0.1, 21)


class FreezeRule(ClassifierMixin, BaseEstimator):
    """Features are the index and the power. Fitting maximises the lesser of sensitivity and specificity."""

    def fit(self, features: np.ndarray, truth: np.ndarray) -> "FreezeRule":
        frozen = np.asarray(truth, bool)
        index, power = (features[:, :1] > INDEX_GRID) * 1.0, (features[:, 1:] > POWER_GRID_G2) * 1.0
        sensitivity = index[frozen].T @ power[frozen] / frozen.sum()
        specificity = 1 - index[~frozen].T @ power[~frozen] / (~frozen).sum()
        # The sum only breaks ties.
        merit = np.minimum(sensitivity, specificity) + 1e-6 * (sensitivity + specificity)
        row, column = np.unravel_index(merit.argmax(), merit.shape)
        self.min_index_, self.min_power_g2_ = INDEX_GRID[row], POWER_GRID_G2[column]
        return self

    def decision_function(self, features: np.ndarray) -> np.ndarray:
        return np.where(features[:, 1] > self.min_power_g2_, features[:, 0] / self.min_index_, 0) - 1
