"""A support vector machine."""

from typing import Any, Literal

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """`c` is scikit-learn's `C`. With `balanced`, the rarer class weighs as much in all as the other."""

    kernel: Literal["linear", "rbf"] = "rbf"
    c: float = Field(1.0, gt=0)
    balanced: bool = False


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `SVC`, which gives margins and no probabilities."""
    from sklearn.svm import SVC

    weights = "balanced" if settings.balanced else None
    return SVC(kernel=settings.kernel, C=settings.c, class_weight=weights, cache_size=500, random_state=seed)
