"""Out-of-fold predictions, in the one table shape that every study scores.

A row is a window: `model`, `protocol`, `fold`; `person`, `recording`, `segment`, `start_s`, `end_s`;
`truth`, `predicted`, and `baseline` (the commonest class in training). A yes-or-no task has `score`,
which rises with yes; a task of named classes has `score_<class>` for each. Where a threshold was learnt, `learnt` is
the call that it makes.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.evaluation.metrics import curves
from gaitbook.evaluation.splits import Split, by_person
from gaitbook.parallel import threaded

WHERE = ["person", "recording", "segment", "start_s", "end_s"]
BASELINE = "commonest_class"
ALWAYS_FROZEN = "always_frozen"
LEARNT = "_learnt_threshold"
"""Ends the name of a model that decides by a threshold chosen on its training people."""
_INNER_FOLDS = 2


def as_predictions(
    rows: pd.DataFrame, model: str, protocol: str, predicted: Any, fold: Any = 0, **more: Any
) -> pd.DataFrame:
    """The table for predictions that were made by other means than `out_of_fold`, such as a rule.

    `rows` has the columns of `WHERE` and `truth`. `predicted`, `fold` and each further column, such as `score`,
    are one value or one for each row.
    """
    columns = {"baseline": False, "predicted": predicted, **more}
    named = {name: np.asarray(value) if np.ndim(value) else value for name, value in columns.items()}
    return rows[[*WHERE, "truth"]].assign(model=model, protocol=protocol, fold=fold, **named)


def _predict(fitted: Any, features: Any, classes: int) -> tuple[np.ndarray, np.ndarray]:
    """The number of each row's class, and the scores of shape (rows, classes)."""
    if not hasattr(fitted, "predict_proba"):
        margin = fitted.decision_function(features)
        return (margin > 0).astype(int), np.column_stack([-margin, margin])
    scores = np.zeros((len(features), classes))
    scores[:] = fitted.predict_proba(features)
    return scores.argmax(axis=1), scores


def best_threshold(table: pd.DataFrame) -> float:
    """The `score` from which calling yes gives a predictions table its highest F1. Infinite if nothing is true."""
    if not table.truth.any():
        return np.inf
    curve = curves(table.truth.to_numpy(), table.score.to_numpy())
    f1 = (2 * curve.precision * curve.sensitivity / (curve.precision + curve.sensitivity)).fillna(0)
    return float(curve.threshold[f1.idxmax()])


def _threshold_from(estimator: Any, features: Any, rows: pd.DataFrame, fit_options: Any) -> float | None:
    """From training rows alone. A model is too sure of those that it was fitted on, so half the people are held out."""
    if rows.person.nunique() < _INNER_FOLDS:
        return None
    # Dealt out in order of how much they freeze, both halves get their share.
    halves = by_person(rows, _INNER_FOLDS, 0, strata=rows.groupby("person").truth.transform("sum"))
    held_out = out_of_fold(estimator, features, rows, halves, model="", protocol="person", fit_options=fit_options)
    return best_threshold(held_out)


def out_of_fold(
    estimator: Any,
    features: Any,
    rows: pd.DataFrame,
    splits: Iterable[Split],
    *,
    model: str,
    protocol: str,
    fits: list[tuple[Any, np.ndarray]] | None = None,
    fit_options: Callable[[pd.DataFrame], dict[str, Any]] | None = None,
    learn_threshold: bool = False,
) -> pd.DataFrame:
    """Fit a fresh copy of a scikit-learn estimator in each split, and predict that split's test rows.

    `features` is an array or a DataFrame of shape (rows, ...), and `rows` has the columns of `WHERE` and `truth`.
    `model` and `protocol` name the result, which is a predictions table with a row for each row that was tested.
    `fits` collects each fitted copy with its test rows, and `fit_options` gives keywords for `fit` from the
    training rows. A split that trains on one class predicts that class. With `learn_threshold`, each split also
    chooses the threshold with the best F1 on its own training people, and its calls are the column `learnt`.
    """
    from sklearn.base import clone

    truth = rows.truth.to_numpy()
    classes, codes = np.unique(truth, return_inverse=True)
    is_yes_or_no = classes.dtype == bool
    if is_yes_or_no:
        # Both classes exist, even where these rows hold one.
        classes = np.array([False, True])
        codes = truth.astype(int)
    by_position = features.iloc if isinstance(features, pd.DataFrame) else features

    def run_fold(numbered: tuple[int, Split]) -> tuple[pd.DataFrame, Any, np.ndarray]:
        fold, (train, test) = numbered
        if protocol == "person":
            on_both_sides = set(rows.person.iloc[train]) & set(rows.person.iloc[test])
            if on_both_sides:
                raise ValueError(f"The person protocol would train and test on {sorted(on_both_sides)}.")

        seen, labels = np.unique(codes[train], return_inverse=True)
        if len(seen) == 1:
            fitted = None
            chosen = np.zeros(len(test), int)
            scores_of_seen = np.ones((len(test), 1))
        else:
            options = fit_options(rows.iloc[train]) if fit_options else {}
            fitted = clone(estimator).fit(by_position[train], labels, **options)
            chosen, scores_of_seen = _predict(fitted, by_position[test], len(seen))
        scores = np.zeros((len(test), len(classes)))
        scores[:, seen] = scores_of_seen

        if is_yes_or_no:
            score_columns = {"score": scores[:, 1]}
        else:
            score_columns = {f"score_{name}": scores[:, number] for number, name in enumerate(classes)}
        predicted = classes[seen[chosen]]
        commonest = classes[np.bincount(codes[train]).argmax()]
        table = as_predictions(rows.iloc[test], model, protocol, predicted, fold, baseline=commonest, **score_columns)
        if learn_threshold:
            threshold = _threshold_from(estimator, by_position[train], rows.iloc[train], fit_options)
            table["learnt"] = table.predicted if threshold is None or fitted is None else table.score >= threshold
        return table, fitted, test

    tables = []
    for table, fitted, test in threaded(run_fold, enumerate(splits)):
        tables.append(table)
        if fits is not None and fitted is not None:
            fits.append((fitted, test))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def with_learnt(predictions: pd.DataFrame) -> pd.DataFrame:
    """A predictions table in which each model with a `learnt` threshold is followed by one that decides by it."""
    if "learnt" not in predictions:
        return predictions
    tables = []
    for model, own in predictions.groupby("model", sort=False):
        tables.append(own)
        own = own[own.learnt.notna()]
        tables.append(own.assign(model=f"{model}{LEARNT}", predicted=own.learnt.astype(bool)))
    return pd.concat(tables, ignore_index=True).drop(columns="learnt")


def with_guess(predictions: pd.DataFrame, name: str, like: str | None = None) -> pd.DataFrame:
    """A predictions table with one more model, `name`, which makes the trivial guess that suits F1.

    That is always yes, or with named classes each in turn. It is tested on the windows of `like`, or else of the first.
    """
    own = predictions[predictions.model == (like or predictions.model.iloc[0])]
    flat = {column: 0.0 for column in predictions if column.startswith("score")}
    guess = True if "score" in own else np.resize(np.unique(own.truth), len(own))
    return pd.concat([predictions, own.assign(model=name, predicted=guess, **flat)], ignore_index=True)


def with_baseline(predictions: pd.DataFrame, name: str = BASELINE, like: str | None = None) -> pd.DataFrame:
    """A predictions table with one more model, `name`, which always says the class that was commonest in training.

    It is tested on the windows of the model `like`, or else of the first.
    """
    own = predictions[predictions.model == (like or predictions.model.iloc[0])]
    flat = {column: 0.0 for column in predictions if column.startswith("score")}
    return pd.concat([predictions, own.assign(model=name, predicted=own.baseline, **flat)], ignore_index=True)
