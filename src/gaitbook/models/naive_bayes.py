"""Gaussian naive Bayes."""

from typing import Any

from gaitbook.models import Strict


class Settings(Strict):
    """It has none."""


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `GaussianNB`, which needs no seed."""
    from sklearn.naive_bayes import GaussianNB

    return GaussianNB()
