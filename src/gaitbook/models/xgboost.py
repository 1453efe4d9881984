"""Gradient-boosted trees."""

from typing import Any

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """Each tree sees `feature_share` of the features, each of them cut into `bins` levels."""

    trees: int = Field(100, ge=1)
    depth: int = Field(6, ge=1)
    learning_rate: float = Field(0.3, gt=0, le=1)
    feature_share: float = Field(1.0, gt=0, le=1)
    bins: int = Field(64, ge=2)


def build(settings: Settings, seed: int) -> Any:
    """An `XGBClassifier` whose importances are each feature's share of the total gain."""
    from xgboost import XGBClassifier

    return XGBClassifier(
        n_estimators=settings.trees,
        max_depth=settings.depth,
        learning_rate=settings.learning_rate,
        colsample_bytree=settings.feature_share,
        max_bin=settings.bins,
        importance_type="total_gain",
        random_state=seed,
        n_jobs=1,  # folds run side by side
    )
