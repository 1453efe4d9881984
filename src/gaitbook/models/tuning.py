"""Standardising and grid search as one estimator, so that both happen inside a fold."""

from itertools import product
from typing import Any

from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler

from gaitbook.models import Model


def standardised(estimator: Any) -> Pipeline:
    """The estimator as the last step of a pipeline, which first fills and scales the features.

    Gaps take the training median, and every feature is standardised by the training mean and spread.
    """
    fill = SimpleImputer(strategy="median", keep_empty_features=True)
    return Pipeline([("fill", fill), ("scale", StandardScaler()), ("model", estimator)])


def candidates(grid: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Every combination of the values that `grid` lists for each setting, in the order that `searched` tries them."""
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def searched(model: Model, grid: dict[str, list[Any]], folds: int, seed: int, by_person: bool) -> Any:
    """An unfitted `GridSearchCV` for the most accurate of the `candidates`, each of them `standardised`.

    With `by_person` its folds are whole people, and `fit` needs `groups`.
    """
    options = [model.build(seed, **changes) for changes in candidates(grid)]
    kind = GroupKFold if by_person else KFold
    splitter = kind(folds, shuffle=True, random_state=seed)
    return GridSearchCV(
        standardised(options[0]), {"model": options}, scoring="accuracy", cv=splitter, error_score="raise"
    )
