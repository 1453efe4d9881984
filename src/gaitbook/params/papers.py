"""The keys of the five papers' studies."""

import math
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from gaitbook.models import WITHOUT_ESTIMATORS, Model, Strict
from gaitbook.params.common import (
    Count,
    Folds,
    FreezeWindows,
    GridModel,
    Name,
    Positive,
    Share,
    Site,
    Testing,
    ThinnedModel,
)

_SCALOGRAM_COLUMNS = 16
_SMALLEST_IMAGE_PIXELS = 64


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


class NetworkWindows(FreezeWindows):
    """Windows whose samples can be laid out as a square image."""

    @field_validator("window")
    @classmethod
    def _makes_an_image(cls, window: int) -> int:
        is_square = math.isqrt(window) ** 2 == window
        if not is_square or window % _SCALOGRAM_COLUMNS != 0 or window < _SMALLEST_IMAGE_PIXELS:
            raise ValueError("must fill a square image and 16 columns of a scalogram: 64, 144, 256, 400 and so on")
        return window


class NetworkModel(ThinnedModel):
    """A model, the form of the window that is its `input`, and with how many `seeds` it is trained."""

    input: Literal["raw", "indices", "image", "scalogram"]
    seeds: Count = 1


class Ladder(Strict):
    """The `steps` in samples of the shuffled rungs, the gap around a block of time that is tested, and the `folds`."""

    steps: list[Count] = Field(min_length=1)
    gap_s: float = Field(ge=0)
    folds: Folds


class FreezeNetworks(Strict):
    """Gupta et al.'s study. Each of the `sweeps` varies one setting of its grid at a time."""

    windows: NetworkWindows
    test_share: float = Field(gt=0, lt=1)
    person_folds: Folds
    models: dict[Name, NetworkModel]
    sweeps: list[GridModel] = Field(min_length=1)
    ladder: Ladder

    @field_validator("models")
    @classmethod
    def _has_the_leading_model(cls, models: dict[str, NetworkModel]) -> dict[str, NetworkModel]:
        if "image_cnn" not in models:
            raise ValueError("must include image_cnn, which the leakage ladder tests")
        return models


class DiagnosisFeatures(Strict):
    """The length of a record, and whether mPower's are dropped where the phone lay the wrong way."""

    record_s: float = Field(ge=5)
    upright_only: bool


class DiagnosisTesting(Testing):
    """`search_folds` are those of the grid search inside each split."""

    search_folds: Folds


class DiagnosisChecks(Strict):
    """The `model` that is rerun for confounders, and how near in age a matched pair must be."""

    model: Name
    within_years: float = Field(ge=0)


class Diagnosis(Strict):
    """Pittman et al.'s study, which runs with these values on both gaitpdb and mPower."""

    features: DiagnosisFeatures
    testing: DiagnosisTesting
    checks: DiagnosisChecks
    models: dict[Name, GridModel]

    @model_validator(mode="after")
    def _checked_model_exists(self) -> "Diagnosis":
        if self.checks.model not in self.models:
            raise ValueError(f"checks.model is {self.checks.model!r}, not one of {list(self.models)}")
        return self


class MedicationFeatures(Strict):
    """The rate that trials are brought to, the Butterworth filter, and the length of a window."""

    sampling_rate_hz: float = Field(ge=20)
    cutoff_hz: Positive
    filter_order: Count
    window_s: float = Field(ge=4)

    @model_validator(mode="after")
    def _cutoff_is_possible(self) -> "MedicationFeatures":
        if self.cutoff_hz >= self.sampling_rate_hz / 2:
            raise ValueError("cutoff_hz must be under half of sampling_rate_hz")
        return self


class Paired(Strict):
    """The gait measures whose difference tells off from on, and scikit-learn's `C` for their weights."""

    measures: list[Name] = Field(min_length=1)
    c: Positive

    @field_validator("measures")
    @classmethod
    def _measures_exist(cls, measures: list[str], info: ValidationInfo) -> list[str]:
        if info.context == WITHOUT_ESTIMATORS:
            return measures
        from gaitbook.gait.measures import MEASURES

        if unknown := set(measures) - set(MEASURES):
            raise ValueError(f"{sorted(unknown)} are not among {MEASURES}")
        return measures


class Medication(Strict):
    """The Inje University study, and our own paired question."""

    features: MedicationFeatures
    testing: Testing
    models: dict[Name, Model] = Field(min_length=1)
    paired: Paired
