"""Kinds of value and of model that several studies share."""

from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints, ValidationInfo, model_validator

from gaitbook.models import Model, Strict

Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$")]
Count = Annotated[int, Field(ge=1)]
Folds = Annotated[int, Field(ge=2)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, le=1)]
Site = Literal["ankle", "thigh", "trunk"]


class Testing(Strict):
    """The share (0 to 1) that the published protocol holds out, and the folds of people."""

    test_share: float = Field(gt=0, lt=1)
    person_folds: Folds


class FreezeWindows(Strict):
    """`window` and `step` are samples at 64 Hz. A window is frozen from `frozen_share` (0 to 1) of it."""

    site: Site
    window: int = Field(ge=16)
    step: Count
    frozen_share: Share


class ThinnedModel(Model):
    """A model whose folds each train on at most `max_train` random windows, or with None on all."""

    max_train: Annotated[int, Field(ge=100)] | None = None


class GridModel(Model):
    """A model with a `grid`: for some of its settings, the values to try."""

    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _each_value_is_possible(self, info: ValidationInfo) -> "GridModel":
        for setting, values in self.grid.items():
            for value in values:
                changed = {"estimator": self.estimator, "settings": self.settings | {setting: value}}
                Model.model_validate(changed, context=info.context)
        return self
