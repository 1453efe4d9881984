"""A decision tree."""

from typing import Any, Literal

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """`min_split` and `min_leaf` are counts of rows. A `depth` of None sets no limit."""

    criterion: Literal["gini", "entropy"] = "entropy"
    depth: int | None = Field(None, ge=1)
    min_split: int = Field(2, ge=2)
    min_leaf: int = Field(1, ge=1)


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `DecisionTreeClassifier`."""
    from sklearn.tree import DecisionTreeClassifier

    return DecisionTreeClassifier(
        criterion=settings.criterion,
        max_depth=settings.depth,
        min_samples_split=settings.min_split,
        min_samples_leaf=settings.min_leaf,
        random_state=seed,
    )
