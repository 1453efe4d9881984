"""The further models that a predictions table implies: trivial guesses, and decisions by a learnt threshold."""

import numpy as np
import pandas as pd

BASELINE = "commonest_class"
ALWAYS_FROZEN = "always_frozen"
LEARNT = "_learnt_threshold"
"""Ends the name of a model that decides by a threshold chosen on its training people."""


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


def with_guesses(predictions: pd.DataFrame, name: str) -> pd.DataFrame:
    """A predictions table with two trivial models, which are tested on the windows of its first model.

    `BASELINE` always says the class that was commonest in training. `name` makes the guess that suits F1: always yes,
    or with named classes each in turn.
    """
    own = predictions[predictions.model == predictions.model.iloc[0]]
    flat = {column: 0.0 for column in predictions if column.startswith("score")}
    commonest = own.assign(model=BASELINE, predicted=own.baseline, **flat)
    guess = True if "score" in own else np.resize(np.unique(own.truth), len(own))
    return pd.concat([predictions, commonest, own.assign(model=name, predicted=guess, **flat)], ignore_index=True)
