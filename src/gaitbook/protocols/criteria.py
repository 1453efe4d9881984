"""What training chooses by: a threshold, a learner, or whether a calibration helped.

These are part of fitting, so a change here fits again. The figures that pages report are in `gaitbook.evaluation`.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def _share(top: float, bottom: float) -> float:
    return top / bottom if bottom else np.nan


def _counts_by_level(truth: ArrayLike, scores: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct scores from the highest down, and how many true rows and false rows have each."""
    negated, level = np.unique(-np.asarray(scores), return_inverse=True)
    is_true = np.asarray(truth, bool)
    yes = np.bincount(level[is_true], minlength=len(negated))
    no = np.bincount(level[~is_true], minlength=len(negated))
    return -negated, yes, no


def auroc_of(truth: ArrayLike, scores: ArrayLike) -> float:
    """The area under the ROC curve of scores (rows,) that rise with a true `truth` (rows,). NaN with one class."""
    _, yes, no = _counts_by_level(truth, scores)
    # A yes and a no at one level are a tie, and count as half a pair.
    pairs_in_order = (no * (yes.cumsum() - yes / 2)).sum()
    return float(_share(pairs_in_order, yes.sum() * no.sum()))


def rates(truth: ArrayLike, predicted: ArrayLike) -> dict[str, float]:
    """The `f1`, `sensitivity` and `specificity` of yes-or-no calls (rows,). What is undefined is NaN."""
    outcome = 2 * np.asarray(truth, bool) + np.asarray(predicted, bool)
    tn, fp, fn, tp = np.bincount(outcome, minlength=4)
    return {
        "f1": _share(2 * tp, 2 * tp + fp + fn),
        "sensitivity": _share(tp, tp + fn),
        "specificity": _share(tn, tn + fp),
    }


def best_threshold(table: pd.DataFrame) -> float:
    """The `score` from which calling yes gives a predictions table its highest F1. Infinite if nothing is true."""
    if not table.truth.any():
        return np.inf
    thresholds, yes, no = _counts_by_level(table.truth, table.score)
    found = yes.cumsum()
    precision = pd.Series(found / (found + no.cumsum()))
    sensitivity = found / found[-1]
    f1 = (2 * precision * sensitivity / (precision + sensitivity)).fillna(0)
    return float(thresholds[f1.idxmax()])
