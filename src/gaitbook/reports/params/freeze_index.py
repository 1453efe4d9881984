"""The keys `freeze_index` and `freeze_rule`."""

from typing import Literal

from pydantic import (
    Field,
)

from gaitbook.models import Strict
from gaitbook.reports.params.common import (
    Count,
    Folds,
    Name,
    Positive,
    Share,
    Site,
    ThinnedModel,
)


class FreezeRule(Strict):
    min_index: Positive
    min_power_g2: Positive


class IndexWindows(Strict):
    window: int = Field(ge=64)
    step: Count
    frozen_share: Share


class Sensor(Strict):
    site: Site
    axis: Literal["x", "y", "z"]


class FreezeIndex(Strict):
    windows: IndexWindows
    sensor: Sensor
    tolerance_s: float = Field(ge=0)
    published_folds: Folds
    person_folds: Folds
    models: dict[Name, ThinnedModel] = Field(min_length=1)
