"""The key `activity`."""

from typing import Literal

from pydantic import Field, model_validator

from gaitbook.models import Model, Strict
from gaitbook.params.common import Folds, Name, Positive


class ActivityWindows(Strict):
    """One set of features: the paper's or ours, on windows of this many samples."""

    kind: Literal["paper", "unoriented"]
    window: int = Field(ge=8)


class ActivityModel(Model):
    """A model, and the name of the set of `features` that it learns from."""

    features: Name


class Activity(Strict):
    """WISDM's activities to tell apart, the rate they are brought to, and the sets of features and models."""

    classes: list[Name] = Field(min_length=2)
    sampling_rate_hz: Positive
    features: dict[Name, ActivityWindows]
    folds: Folds
    models: dict[Name, ActivityModel] = Field(min_length=1)

    @model_validator(mode="after")
    def _features_exist(self) -> "Activity":
        for name, model in self.models.items():
            if model.features not in self.features:
                raise ValueError(f"models.{name}.features is '{model.features}', not one of {list(self.features)}")
        return self
