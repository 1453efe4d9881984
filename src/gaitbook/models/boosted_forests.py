"""AdaBoost over random forests, as Gyawali et al. used for freezes."""

from typing import Any

import numpy as np
from pydantic import Field
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier

from gaitbook.models import Strict


class Settings(Strict):
    """At most `rounds` forests, each of `trees` trees. A `depth` of None grows them out."""

    rounds: int = Field(50, ge=1)
    trees: int = Field(100, ge=1)
    depth: int | None = Field(None, ge=1)


class SoftAdaBoost(AdaBoostClassifier):
    """Is fitted exactly as `AdaBoostClassifier` is, but scores by its learners' probabilities and not their votes.

    Boosting stops once a forest fits its training windows, mostly after one, and one vote gives a score of two
    values: that would ruin the model's AUROC, and leave no threshold to choose.
    """

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        """Shape (rows, classes): the mean of the learners' probabilities, by the weights that boosting gave them."""
        each = [learner.predict_proba(np.asarray(features)) for learner in self.estimators_]
        return np.average(each, axis=0, weights=self.estimator_weights_[: len(each)])

    def predict(self, features: np.ndarray) -> np.ndarray:
        """The likeliest class of each row."""
        return self.classes_[self.predict_proba(features).argmax(axis=1)]


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's AdaBoost, with a `RandomForestClassifier` as its weak learner."""
    forest = RandomForestClassifier(settings.trees, max_depth=settings.depth, n_jobs=-1)
    return SoftAdaBoost(forest, n_estimators=settings.rounds, random_state=seed)
