"""Fitting fold by fold. It gives out-of-fold predictions, in the one table shape that every study scores.

A row is a window: `model`, `protocol`, `fold`; `person`, `recording`, `segment`, `start_s`, `end_s`;
`truth`, `predicted`, and `baseline` (the commonest class in training). A yes-or-no task has `score`,
which rises with yes; a task of named classes has `score_<class>` for each. Where a threshold was learnt, `learnt` is
the call that it makes.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbook.parallel import on_cores
from gaitbook.progress import progress
from gaitbook.protocols.criteria import best_threshold
from gaitbook.protocols.splits import Split, by_person

WHERE = ["person", "recording", "segment", "start_s", "end_s"]
_INNER_FOLDS = 2


@dataclass(frozen=True)
class Validation:
    """One scikit-learn estimator under one protocol: a fresh copy is to be fitted in each of the `splits`.

    `features` is an array or a DataFrame of shape (rows, ...), and `rows` has the columns of `WHERE` and `truth`.
    `model` and `protocol` name the predictions. `fit_options` gives keywords for `fit` from the training rows.
    With `learn_threshold`, each split also chooses the threshold with the best F1 on its own training people.
    `keep` is given each fitted copy and the positions of its test rows, and says what is worth keeping of it.
    """

    estimator: Any
    features: Any
    rows: pd.DataFrame
    splits: list[Split]
    _: KW_ONLY
    model: str
    protocol: str
    fit_options: Callable[[pd.DataFrame], dict[str, Any]] | None = None
    learn_threshold: bool = False
    keep: Callable[[Any, np.ndarray], Any] | None = None


class Validated(NamedTuple):
    """A predictions table with a row for each row that was tested, and what `keep` gave for each fold."""

    predictions: pd.DataFrame
    kept: list[Any]


class _Fit(NamedTuple):
    """One fit of a validation. Those for a threshold train and test within the training rows of their `fold`."""

    validation: Validation
    fold: int
    train: np.ndarray
    test: np.ndarray


def as_predictions(
    rows: pd.DataFrame, model: str, protocol: str, predicted: Any, fold: Any = 0, **more: Any
) -> pd.DataFrame:
    """The table for predictions that were made by other means than `validate`, such as a rule.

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


def _run(fit: _Fit) -> Validated:
    """The predictions of one fit. Trained on one class, it predicts that class and has nothing to keep."""
    from sklearn.base import clone

    validation, fold, train, test = fit
    rows = validation.rows
    features = validation.features
    by_position = features.iloc if isinstance(features, pd.DataFrame) else features
    truth = rows.truth.to_numpy()
    classes, codes = np.unique(truth, return_inverse=True)
    is_yes_or_no = classes.dtype == bool
    if is_yes_or_no:
        # Both classes exist, even where these rows hold one.
        classes = np.array([False, True])
        codes = truth.astype(int)

    kept = []
    seen, labels = np.unique(codes[train], return_inverse=True)
    if len(seen) == 1:
        chosen = np.zeros(len(test), int)
        scores_of_seen = np.ones((len(test), 1))
    else:
        options = validation.fit_options(rows.iloc[train]) if validation.fit_options else {}
        fitted = clone(validation.estimator).fit(by_position[train], labels, **options)
        chosen, scores_of_seen = _predict(fitted, by_position[test], len(seen))
        if validation.keep:
            kept.append(validation.keep(fitted, test))
    scores = np.zeros((len(test), len(classes)))
    scores[:, seen] = scores_of_seen

    if is_yes_or_no:
        columns = {"score": scores[:, 1]}
    else:
        columns = {f"score_{name}": scores[:, number] for number, name in enumerate(classes)}
    predicted = classes[seen[chosen]]
    commonest = classes[np.bincount(codes[train]).argmax()]
    tested = rows.iloc[test]
    table = as_predictions(
        tested, validation.model, validation.protocol, predicted, fold, baseline=commonest, **columns
    )
    return Validated(table, kept)


def _for_a_threshold(fit: _Fit) -> list[_Fit]:
    """A model is too sure of the rows that it was fitted on, so half the training people are held out, in turn."""
    rows = fit.validation.rows.iloc[fit.train]
    if not fit.validation.learn_threshold or rows.person.nunique() < _INNER_FOLDS or rows.truth.nunique() == 1:
        return []
    # Dealt out in order of how much they freeze, both halves get their share.
    halves = by_person(rows, _INNER_FOLDS, 0, strata=rows.groupby("person").truth.transform("sum"))
    keeping_nothing = replace(fit.validation, keep=None)
    return [_Fit(keeping_nothing, fit.fold, fit.train[train], fit.train[test]) for train, test in halves]


def _fits_by_fold(validation: Validation) -> list[list[_Fit]]:
    """For each fold: its own fit, and then any that choose its threshold."""
    people = validation.rows.person
    folds = []
    for fold, (train, test) in enumerate(validation.splits):
        if validation.protocol == "person":
            on_both_sides = set(people.iloc[train].unique()) & set(people.iloc[test].unique())
            if on_both_sides:
                raise ValueError(f"The person protocol would train and test on {sorted(on_both_sides)}.")
        fit = _Fit(validation, fold, np.asarray(train), np.asarray(test))
        folds.append([fit, *_for_a_threshold(fit)])
    return folds


def _put_together(validation: Validation, folds: list[list[Validated]]) -> Validated:
    tables = []
    kept = []
    for (table, own_kept), *halves in folds:
        if halves:
            threshold = best_threshold(pd.concat(half.predictions for half in halves))
            table["learnt"] = table.score >= threshold
        elif validation.learn_threshold:
            table["learnt"] = table.predicted
        tables.append(table)
        kept += own_kept
    return Validated(pd.concat(tables).sort_index(kind="stable").reset_index(drop=True), kept)


def validate(*validations: Validation, parallel: bool = True) -> list[Validated]:
    """Run every fit of these validations, if `parallel` with a process on each core. Gives a result for each."""
    plans = [(validation, _fits_by_fold(validation)) for validation in validations]
    fits = [fit for _, folds in plans for fold in folds for fit in fold]
    # The longest go first, so that no core waits long at the end.
    fits.sort(key=lambda fit: -len(fit.train))
    each = on_cores if parallel else map
    finished = progress(each(_run, fits), "fits", len(fits))
    done = {id(fit): result for result, fit in zip(finished, fits, strict=True)}
    validated = []
    for validation, folds in plans:
        validated.append(_put_together(validation, [[done[id(fit)] for fit in fold] for fold in folds]))
    return validated
