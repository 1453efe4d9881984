"""The key `freeze_tsfresh`."""

from typing import Literal

from pydantic import (
    Field,
)

from gaitbook.models import Model, Strict
from gaitbook.reports.params.common import (
    Folds,
    FreezeWindows,
    Name,
)


class TsfreshFeatures(FreezeWindows):
    engine: Literal["auto", "tsfresh-rs", "tsfresh"]


class TsfreshTraining(Strict):
    patient: str
    min_correlation: float = Field(ge=0, lt=1)
    published_folds: Folds | Literal["leave_one_out"]
    person_folds: Folds


class FreezeTsfresh(Strict):
    features: TsfreshFeatures
    training: TsfreshTraining
    models: dict[Name, Model] = Field(min_length=1)
