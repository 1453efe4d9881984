"""k nearest neighbours."""

from typing import Any, Literal

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    neighbours: int = Field(5, ge=1)
    weights: Literal["uniform", "distance"] = "uniform"
    distance: Literal["euclidean", "manhattan"] = "euclidean"


def build(settings: Settings, seed: int) -> Any:
    from sklearn.neighbors import KNeighborsClassifier

    return KNeighborsClassifier(settings.neighbours, weights=settings.weights, metric=settings.distance)
