"""The key `activity`."""

from typing import Literal

from pydantic import (
    Field,
    model_validator,
)

from gaitbook.models import Model, Strict
from gaitbook.reports.params.common import (
    Folds,
    Name,
    Positive,
)


class ActivityWindows(Strict):
    kind: Literal["paper", "unoriented"]
    window: int = Field(ge=8)


class ActivityModel(Model):
    features: Name


class Activity(Strict):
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
