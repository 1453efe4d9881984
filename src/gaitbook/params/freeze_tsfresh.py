"""The key `freeze_tsfresh`."""

from typing import Literal

from pydantic import Field

from gaitbook.models import Model, Strict
from gaitbook.params.common import Folds, FreezeWindows, Name


class TsfreshFeatures(FreezeWindows):
    """The windows, and the `engine` that computes tsfresh's features on them."""

    engine: Literal["auto", "tsfresh-rs", "tsfresh"]


class TsfreshTraining(Strict):
    """The one `patient` of the published protocol, and the |r| with freezing that a feature must pass."""

    patient: str
    min_correlation: float = Field(ge=0, lt=1)
    published_folds: Folds | Literal["leave_one_out"]
    person_folds: Folds


class FreezeTsfresh(Strict):
    """Gyawali et al.'s study of freezes."""

    features: TsfreshFeatures
    training: TsfreshTraining
    models: dict[Name, Model] = Field(min_length=1)
