"""FLAML's search over models, for a fixed number of trials."""

from typing import Any, Literal

import numpy as np
from pydantic import Field
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import GroupShuffleSplit

from gaitbook.models import Strict


class Settings(Strict):
    """`trials` is how many candidates are fitted, and `learners` are FLAML's names for their kinds."""

    trials: int = Field(20, ge=1)
    learners: list[Literal["xgboost", "rf", "extra_tree"]] = Field(["xgboost", "rf", "extra_tree"], min_length=1)


_HELD_OUT_SHARE = 0.25
_SPLITS_TO_TRY = 20


class Search(ClassifierMixin, BaseEstimator):
    """Tries `trials` candidates from FLAML's `learners`, and refits the best on all rows. `learner_` names it."""

    def __init__(self, trials: int, learners: list[str], seed: int):
        self.trials = trials
        self.learners = learners
        self.seed = seed

    def _split(self, truth: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray | slice, np.ndarray | slice]:
        """Rows to fit candidates on and rows to judge them on, each with both classes."""
        splitter = GroupShuffleSplit(_SPLITS_TO_TRY, test_size=_HELD_OUT_SHARE, random_state=self.seed)
        for train, held in splitter.split(truth, groups=groups):
            if np.ptp(truth[train]) and np.ptp(truth[held]):
                return train, held
        # Where one group has all of a class, no split can judge a candidate but on its own training rows.
        return slice(None), slice(None)

    def fit(self, features: np.ndarray, truth: np.ndarray, groups: np.ndarray | None = None) -> "Search":
        """With `groups`, candidates are judged on held-out groups, and otherwise on shuffled rows."""
        from flaml import AutoML

        if groups is None or len(set(groups)) < 2:
            groups = np.arange(len(truth))
        train, held = self._split(truth, groups)
        # FLAML's default order of learners depends on how long each took, and so differs between runs.
        search = AutoML(task="classification", metric="log_loss", learner_selector="roundrobin", verbose=0)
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
        """The probabilities of no and yes, shape (rows, 2)."""
        return self.best_.predict_proba(features)


def build(settings: Settings, seed: int) -> Any:
    """A `Search`, whose `fit` takes `groups` to judge candidates on held-out people."""
    return Search(settings.trials, [*settings.learners], seed)
