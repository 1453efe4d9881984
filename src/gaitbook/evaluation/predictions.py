"""Out-of-fold predictions, in the one table shape that every study scores.

A row is a window: `model`, `protocol`, `fold`; `person`, `recording`, `segment`, `start_s`, `end_s`;
`truth`, `predicted`, and `baseline` (the commonest class in training). A yes-or-no task has `score`,
which rises with yes; a task of named classes has `score_<class>` for each.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.evaluation.splits import Split
from gaitbook.parallel import threaded

WHERE = ["person", "recording", "segment", "start_s", "end_s"]
BASELINE = "commonest_class"


def as_predictions(
    rows: pd.DataFrame, model: str, protocol: str, predicted: Any, fold: Any = 0, **more: Any
) -> pd.DataFrame:
    """The table for predictions that were made by other means than `out_of_fold`, such as a rule."""
    columns = {"baseline": False, "predicted": predicted, **more}
    named = {name: np.asarray(value) if np.ndim(value) else value for name, value in columns.items()}
    return rows[[*WHERE, "truth"]].assign(model=model, protocol=protocol, fold=fold, **named)


def _predict(fitted: Any, features: Any, classes: int) -> tuple[np.ndarray, np.ndarray]:
    if not hasattr(fitted, "predict_proba"):
        margin = fitted.decision_function(features)
        return (margin > 0).astype(int), np.column_stack([-margin, margin])
    scores = np.zeros((len(features), classes))
    scores[:] = fitted.predict_proba(features)
    return scores.argmax(axis=1), scores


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
) -> pd.DataFrame:
    """Fit a fresh copy of the estimator in each split, and predict that split's test rows.

    `rows` has `truth`. `fits` collects each fitted copy with its test rows, and `fit_options` gives keywords
    for `fit` from the training rows. A split that trains on one class predicts that class.
    """
    from sklearn.base import clone

    classes, codes = np.unique(rows.truth.to_numpy(), return_inverse=True)
    binary = classes.dtype == bool
    if binary:
        classes, codes = np.array([False, True]), rows.truth.to_numpy().astype(int)
    take = features.iloc if isinstance(features, pd.DataFrame) else features

    def run(numbered: tuple[int, Split]) -> tuple[pd.DataFrame, Any, np.ndarray]:
        fold, (train, test) = numbered
        if protocol == "person" and (both := set(rows.person.iloc[train]) & set(rows.person.iloc[test])):
            raise ValueError(f"The person protocol would train and test on {sorted(both)}.")
        seen, labels = np.unique(codes[train], return_inverse=True)
        scores, fitted = np.zeros((len(test), len(classes))), None
        if len(seen) == 1:
            chosen, scores[:, seen[0]] = np.zeros(len(test), int), 1
        else:
            options = fit_options(rows.iloc[train]) if fit_options else {}
            fitted = clone(estimator).fit(take[train], labels, **options)
            chosen, scores[:, seen] = _predict(fitted, take[test], len(seen))
        named = {"score": scores[:, 1]} if binary else {f"score_{c}": scores[:, i] for i, c in enumerate(classes)}
        commonest = classes[np.bincount(codes[train]).argmax()]
        table = as_predictions(
            rows.iloc[test], model, protocol, classes[seen[chosen]], fold, baseline=commonest, **named
        )
        return table, fitted, test

    tables = []
    for table, fitted, test in threaded(run, enumerate(splits)):
        tables.append(table)
        if fits is not None and fitted is not None:
            fits.append((fitted, test))
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def with_baseline(predictions: pd.DataFrame, name: str = BASELINE, like: str | None = None) -> pd.DataFrame:
    """Add the model that always says the commonest class, on the windows of `like` or of the first model."""
    own = predictions[predictions.model == (like or predictions.model.iloc[0])]
    flat = {column: 0.0 for column in predictions if column.startswith("score")}
    return pd.concat([predictions, own.assign(model=name, predicted=own.baseline, **flat)], ignore_index=True)
