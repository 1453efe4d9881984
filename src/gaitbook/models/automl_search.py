"""FLAML as a scikit-learn estimator whose search repeats exactly."""

import threading

import numpy as np
from flaml import AutoML
from sklearn.base import BaseEstimator, ClassifierMixin

_SEARCHING = threading.Lock()
"""FLAML seeds generators that the whole process shares, so folds take turns."""


class Search(ClassifierMixin, BaseEstimator):
    def __init__(self, trials: int, learners: list[str], seed: int):
        self.trials, self.learners, self.seed = trials, learners, seed

    def fit(self, features: np.ndarray, truth: np.ndarray, groups: np.ndarray | None = None) -> "Search":
        """With `groups`, candidates are judged on held-out groups, and otherwise on shuffled rows."""
        from sklearn.model_selection import GroupShuffleSplit

        groups = np.arange(len(truth)) if groups is None else groups
        splits = GroupShuffleSplit(20, test_size=0.25, random_state=self.seed).split(features, groups=groups)
        usable = (split for split in splits if all(np.ptp(truth[part]) for part in split))
        # Where one group has all of a class, no split can judge a candidate but on its own training rows.
        train, held = next(usable, (slice(None), slice(None)))
        # FLAML's default order of learners depends on how long each took, and so differs between runs.
        search = AutoML(task="classification", metric="log_loss", learner_selector="roundrobin", verbose=0)
        with _SEARCHING:
            search.fit(
                features[train],
                truth[train],
                X_val=features[held],
                y_val=truth[held],
                estimator_list=self.learners,
                max_iter=self.trials,
                time_budget=-1,
                sample=False,
                auto_augment=False,
                seed=self.seed,
            )
        self.best_ = search.model.estimator.fit(features, truth)
        self.learner_ = search.best_estimator
        return self

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        return self.best_.predict_proba(features)
