"""k nearest neighbours."""

from typing import Any, Literal

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """With `weights: distance`, a nearer neighbour's vote counts for more."""

    neighbours: int = Field(5, ge=1)
    weights: Literal["uniform", "distance"] = "uniform"
    distance: Literal["euclidean", "manhattan"] = "euclidean"


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `KNeighborsClassifier`, which needs no seed."""
    from sklearn.neighbors import KNeighborsClassifier

    return KNeighborsClassifier(settings.neighbours, weights=settings.weights, metric=settings.distance)
