"""A support vector machine."""

from typing import Any, Literal

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """`c` is scikit-learn's `C`. With `balanced`, the rarer class weighs as much in all as the other."""

    kernel: Literal["linear", "rbf"] = "rbf"
    c: float = Field(1.0, gt=0)
    balanced: bool = False
    gamma: Literal["scale", "auto"] = "scale"
    """`auto` is one over the number of features, as in libsvm, and `scale` divides that by their variance."""
    precompute: bool = False
    """For RBF on hundreds of features: the same model several times sooner, for 8 bytes a pair of training rows."""
    primal: bool = False
    """For a linear kernel on a few features and many rows: the same model, far sooner."""


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's `SVC`, which gives margins and no probabilities."""
    from sklearn.svm import SVC

    weights = "balanced" if settings.balanced else None
    if settings.precompute and settings.kernel == "rbf":
        from gaitbook.models.svm_kernel import PrecomputedRbf

        return PrecomputedRbf(settings.c, weights, settings.gamma)
    if settings.primal and settings.kernel == "linear":
        from gaitbook.models.svm_linear import PrimalLinear

        return PrimalLinear(settings.c, weights)
    return SVC(
        kernel=settings.kernel,
        C=settings.c,
        gamma=settings.gamma,
        class_weight=weights,
        cache_size=500,
        random_state=seed,
    )
