"""Keeping the features that correlate with the label, as a step of a pipeline."""

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin


class CorrelatedFeatures(TransformerMixin, BaseEstimator):
    """Keeps columns with |Pearson r| above a threshold, or else the best one. Gaps take the training median."""

    def __init__(self, threshold: float = 0.1):
        self.threshold = threshold

    def fit(self, features: pd.DataFrame, truth: np.ndarray) -> "CorrelatedFeatures":
        """Choose among the columns of `features`, by a yes-or-no `truth` (rows,). `columns_` then names those kept."""
        values = features.to_numpy(float, copy=True)
        fill = np.zeros(values.shape[1])
        missing = np.isnan(values)
        partly = missing.any(axis=0) & ~missing.all(axis=0)
        fill[partly] = np.nanmedian(values[:, partly], axis=0)
        np.copyto(values, fill, where=missing)
        values -= values.mean(axis=0)
        label = np.asarray(truth, float) - np.mean(truth)
        spread = np.linalg.norm(values, axis=0) * np.linalg.norm(label)
        r = np.abs(label @ values) / np.where(spread > 0, spread, np.inf)
        kept = r > self.threshold
        kept[r.argmax()] = True
        self.columns_ = features.columns[kept]
        self.fill_ = fill[kept].astype(np.float32)
        return self

    def transform(self, features: pd.DataFrame) -> np.ndarray:
        """The kept columns with their gaps filled, shape (rows, kept)."""
        values = features[self.columns_].to_numpy(np.float32)
        return np.where(np.isnan(values), self.fill_, values)
