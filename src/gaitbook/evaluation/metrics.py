"""Metrics of a predictions table, with intervals that resample people.

Each metric is computed from sums kept for each person. A resample is then only a row of weights, and
all resamples are one matrix product.
"""

import warnings

import numpy as np
import pandas as pd

RESAMPLES = 1000
SCORE_LEVELS = 1000
Values = dict[str, np.ndarray]


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """`top / bottom`, and NaN where that is undefined."""
    return top / np.where(bottom != 0, bottom, np.nan)


def person_weights(people: int) -> np.ndarray:
    """How often each person counts: once each in row 0, then as drawn in each resample."""
    draws = np.random.default_rng(0).multinomial(people, np.full(people, 1 / people), RESAMPLES)
    return np.vstack([np.ones(people), draws])


def with_intervals(values: Values, people: int) -> pd.DataFrame:
    """A row a metric, from its values under `person_weights`. One person gives no interval."""
    rows = []
    for metric, value in values.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            bounded = people > 1 and np.isfinite(value[0])
            low, high = np.nanquantile(value[1:], [0.025, 0.975]) if bounded else (np.nan, np.nan)
        rows.append({"metric": metric, "value": value[0], "ci_low": low, "ci_high": high, "n_people": people})
    return pd.DataFrame(rows)


def _sums(person: np.ndarray, level: np.ndarray, weights: np.ndarray, levels: int) -> np.ndarray:
    people = weights.shape[1]
    return weights @ np.bincount(person * levels + level, minlength=people * levels).reshape(people, levels)


def _rates(truth: np.ndarray, called: np.ndarray, person: np.ndarray, weights: np.ndarray) -> Values:
    tn, fp, fn, tp = _sums(person, 2 * truth + called, weights, 4).T
    sensitivity, specificity = ratio(tp, tp + fn), ratio(tn, tn + fp)
    return {
        "accuracy": ratio(tp + tn, tp + tn + fp + fn),
        "sensitivity": sensitivity,
        "specificity": specificity,
        "precision": ratio(tp, tp + fp),
        "f1": ratio(2 * tp, 2 * tp + fp + fn),
        "balanced_accuracy": (sensitivity + specificity) / 2,
    }


def _areas(truth: np.ndarray, level: np.ndarray, person: np.ndarray, weights: np.ndarray) -> Values:
    yes, no = (_sums(person[m], level[m], weights, level.max() + 1) for m in (truth, ~truth))
    found, false = yes.cumsum(axis=1), no.cumsum(axis=1)
    precision = found / np.maximum(found + false, 1)
    return {
        "auroc": ratio((no * (found - yes / 2)).sum(axis=1), found[:, -1] * false[:, -1]),
        "average_precision": ratio((yes * precision).sum(axis=1), found[:, -1]),
    }


def _ranking(truth: np.ndarray, score: np.ndarray, person: np.ndarray, weights: np.ndarray) -> Values:
    level = np.unique(-score, return_inverse=True)[1]
    exact = _areas(truth, level, np.zeros_like(person), np.ones((1, 1)))
    if len(weights) == 1:
        return exact
    # Merging neighbouring scores keeps the resamples small, and moves an interval by far less than .001.
    rough = _areas(truth, level * min(SCORE_LEVELS, level.max() + 1) // (level.max() + 1), person, weights[1:])
    return {name: np.concatenate([exact[name], rough[name]]) for name in exact}


def _values(table: pd.DataFrame, person: np.ndarray, weights: np.ndarray) -> Values:
    truth, predicted = table.truth.to_numpy(), table.predicted.to_numpy()
    if "score" in table:
        truth, predicted = truth.astype(bool), predicted.astype(bool)
        return _rates(truth, predicted, person, weights) | _ranking(truth, table.score.to_numpy(), person, weights)
    classes = sorted(set(truth))
    f1 = {f"f1_{c}": _rates(truth == c, predicted == c, person, weights)["f1"] for c in classes}
    auroc = [_ranking(truth == c, table[f"score_{c}"].to_numpy(), person, weights)["auroc"] for c in classes]
    wrong, right = _sums(person, (truth == predicted).astype(int), weights, 2).T
    macro = {"f1": np.mean(list(f1.values()), axis=0), "auroc": np.mean(auroc, axis=0)}
    return {"accuracy": ratio(right, right + wrong), **macro, **f1}


def point_metrics(table: pd.DataFrame) -> dict[str, float]:
    """The metrics of one model's predictions, without intervals."""
    values = _values(table, np.zeros(len(table), int), np.ones((1, 1)))
    return {name: float(value[0]) for name, value in values.items()}


def score(predictions: pd.DataFrame) -> pd.DataFrame:
    """Every metric of each model and protocol, pooled over folds, with a 95% interval over people."""
    tables = []
    for (model, protocol), table in predictions.groupby(["model", "protocol"], sort=False):
        person, names = pd.factorize(table.person, sort=True)
        values = _values(table, person, person_weights(len(names)))
        tables.append(with_intervals(values, len(names)).assign(model=model, protocol=protocol))
    return pd.concat(tables, ignore_index=True)


def per_person(table: pd.DataFrame) -> pd.DataFrame:
    """One model's metrics for each person. What needs a class that the person lacks is NaN."""
    rows = {person: {"windows": len(own), **point_metrics(own)} for person, own in table.groupby("person")}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("person")


def confusion(table: pd.DataFrame) -> pd.DataFrame:
    """Counts of windows: the truth down the side, the prediction along the top."""
    classes = [False, True] if "score" in table else sorted({*table.truth, *table.predicted})
    return pd.crosstab(table.truth, table.predicted).reindex(index=classes, columns=classes, fill_value=0)


def curves(truth: np.ndarray, scores: np.ndarray) -> pd.DataFrame:
    """The ROC and precision-recall curves: a row for each threshold, from the highest down."""
    levels, level = np.unique(-np.asarray(scores), return_inverse=True)
    truth = np.asarray(truth, bool)
    found, false = (np.bincount(level[m], minlength=len(levels)).cumsum() for m in (truth, ~truth))
    return pd.DataFrame(
        {
            "threshold": -levels,
            "sensitivity": ratio(found, found[-1]),
            "false_positive_rate": ratio(false, false[-1]),
            "precision": ratio(found, found + false),
        }
    )
