"""AdaBoost over random forests, as Gyawali et al. used for freezes."""

from typing import Any

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """At most `rounds` forests, each of `trees` trees. A `depth` of None grows them out."""

    rounds: int = Field(50, ge=1)
    trees: int = Field(100, ge=1)
    depth: int | None = Field(None, ge=1)


def build(settings: Settings, seed: int) -> Any:
    """scikit-learn's AdaBoost, with a `RandomForestClassifier` as its weak learner."""
    from sklearn.ensemble import RandomForestClassifier

    from gaitbook.models.soft_boosting import SoftAdaBoost

    forest = RandomForestClassifier(settings.trees, max_depth=settings.depth, n_jobs=-1)
    return SoftAdaBoost(forest, n_estimators=settings.rounds, random_state=seed)
