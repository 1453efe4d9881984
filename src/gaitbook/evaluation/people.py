"""Scores in which the unit is the person, not the window."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.metrics import person_weights, ratio, with_intervals


def one_row_each(predictions: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """For a label that belongs to the person: their mean score and majority call, under a new model name."""
    how = {"truth": "first", "score": "mean", "predicted": "mean"}
    people = predictions.groupby(["model", "protocol", "person"], sort=False, as_index=False).agg(how)
    return people.assign(model=people.model + suffix, predicted=people.predicted > 0.5)


def mean_over_people(values: pd.DataFrame, model: str, protocol: str = "person") -> pd.DataFrame:
    """Scores from a row for each person and a column for each metric. A person with NaN is left out of it."""
    tables = []
    for metric, column in values.items():
        known = column.dropna().to_numpy(float)
        weights = person_weights(len(known)) if len(known) else np.zeros((1, 0))
        tables.append(with_intervals({str(metric): ratio(weights @ known, weights.sum(axis=1))}, len(known)))
    return pd.concat(tables, ignore_index=True).assign(model=model, protocol=protocol)


def matched_for_age(people: pd.DataFrame, within_years: float) -> pd.Index:
    """The most pairs of a patient and a control of like age. `people` has `truth` and `age`."""
    patients, controls = (
        list(people[people.truth == side].age.dropna().sort_values().items()) for side in (True, False)
    )
    matched = []
    while patients and controls:
        if abs(patients[-1][1] - controls[-1][1]) <= within_years:
            matched += [patients.pop()[0], controls.pop()[0]]
        else:
            (patients if patients[-1][1] > controls[-1][1] else controls).pop()
    return pd.Index(matched)
