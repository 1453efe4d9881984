"""Scores in which the unit is the person, not the window."""

import numpy as np
import pandas as pd

from gaitbook.evaluation.metrics import person_weights, ratio, with_intervals


def one_row_each(predictions: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """For a label that belongs to the person: a row with their mean `score` and the majority of `predicted`.

    Takes a yes-or-no predictions table, and adds `suffix` to each model's name.
    """
    how = {"truth": "first", "score": "mean", "predicted": "mean"}
    if "fold" in predictions:
        how["fold"] = "first"
    people = predictions.groupby(["model", "protocol", "person"], sort=False, as_index=False).agg(how)
    return people.assign(model=people.model + suffix, predicted=people.predicted > 0.5)


def mean_over_people(values: pd.DataFrame, model: str, protocol: str = "person") -> pd.DataFrame:
    """Each column's mean with its 95% interval, in the shape that `metrics.score` gives.

    `values` has a row for each person and a column for each metric. A person with NaN is left out of that metric.
    """
    tables = []
    for metric, column in values.items():
        known = column.dropna().to_numpy(float)
        weights = person_weights(len(known)) if len(known) else np.zeros((1, 0))
        means = ratio(weights @ known, weights.sum(axis=1))
        tables.append(with_intervals({str(metric): means}, len(known)))
    return pd.concat(tables, ignore_index=True).assign(model=model, protocol=protocol)


def matched_for_age(people: pd.DataFrame, within_years: float) -> pd.Index:
    """The people in the most pairs of a patient and a control of like age.

    `people` has a row for each, with `age` in years and `truth`, which is true for a patient.
    """
    is_patient = people.truth.eq(True)
    is_control = people.truth.eq(False)
    patients = list(people.age[is_patient].dropna().sort_values().items())
    controls = list(people.age[is_control].dropna().sort_values().items())
    matched = []
    # From the oldest down: the older of two who are too far apart can match nobody.
    while patients and controls:
        patient, patient_age = patients[-1]
        control, control_age = controls[-1]
        if abs(patient_age - control_age) <= within_years:
            matched += [patient, control]
            patients.pop()
            controls.pop()
        elif patient_age > control_age:
            patients.pop()
        else:
            controls.pop()
    return pd.Index(matched)
