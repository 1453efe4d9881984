"""Logistic regression."""

from typing import Any

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """`c` is scikit-learn's `C`: the smaller, the stronger the ridge penalty."""

    c: float = Field(1.0, gt=0)


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `LogisticRegression`, with enough iterations for raw windows."""
    from sklearn.linear_model import LogisticRegression

    return LogisticRegression(C=settings.c, max_iter=1000, random_state=seed)
