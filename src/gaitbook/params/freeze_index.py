"""The keys `freeze_index` and `freeze_rule`."""

from typing import Literal

from pydantic import Field

from gaitbook.models import Strict
from gaitbook.params.common import Count, Folds, Name, Positive, Share, Site, ThinnedModel


class FreezeRule(Strict):
    """Bächlin's rule calls a window frozen when its index and its power are both above these."""

    min_index: Positive
    min_power_g2: Positive


class IndexWindows(Strict):
    """As `FreezeWindows`, but for every site at once."""

    window: int = Field(ge=64)
    step: Count
    frozen_share: Share


class Sensor(Strict):
    """Where the rule looks. x is forward, y vertical and z lateral."""

    site: Site
    axis: Literal["x", "y", "z"]


class FreezeIndex(Strict):
    """Nallapuraju et al.'s study. The lenient scores forgive `tolerance_s` at a freeze's edges."""

    windows: IndexWindows
    sensor: Sensor
    tolerance_s: float = Field(ge=0)
    published_folds: Folds
    person_folds: Folds
    models: dict[Name, ThinnedModel] = Field(min_length=1)
