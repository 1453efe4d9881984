"""AdaBoost that scores by its learners' probabilities.

scikit-learn's counts their votes. Boosting stops once a forest fits its training windows, mostly after one, and one
vote gives a score of two values: that would ruin the model's AUROC, and leave no threshold to choose.
"""

import numpy as np
from sklearn.ensemble import AdaBoostClassifier


class SoftAdaBoost(AdaBoostClassifier):
    """Is fitted exactly as `AdaBoostClassifier` is."""

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        """Shape (rows, classes): the mean of the learners' probabilities, by the weights that boosting gave them."""
        each = [learner.predict_proba(np.asarray(features)) for learner in self.estimators_]
        return np.average(each, axis=0, weights=self.estimator_weights_[: len(each)])

    def predict(self, features: np.ndarray) -> np.ndarray:
        """The likeliest class of each row."""
        return self.classes_[self.predict_proba(features).argmax(axis=1)]
