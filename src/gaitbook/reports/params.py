"""What params.yaml may hold. Every stage checks the whole file before it starts."""

import difflib
import math
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import (
    BeforeValidator,
    Field,
    StringConstraints,
    ValidationError,
    field_validator,
    model_validator,
)

from gaitbook.errors import GaitbookError
from gaitbook.gait import MEASURES
from gaitbook.models import Model, Strict

Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$")]
Count = Annotated[int, Field(ge=1)]
Folds = Annotated[int, Field(ge=2)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, le=1)]
Site = Literal["ankle", "thigh", "trunk"]


class StandIn(Strict):
    people: int = Field(ge=5, le=99)
    minutes: float = Field(ge=1)


class Data(Strict):
    mirror: str | None
    download: bool
    fallback: Literal["simulate", "fail"]
    stand_in: StandIn


class CohortEntry(Strict):
    explore: Name


class Wisdm(Strict):
    release: Annotated[Literal["2019", "v1.1"], BeforeValidator(str)]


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


class FreezeWindows(Strict):
    site: Site
    window: int = Field(ge=16)
    step: Count
    frozen_share: Share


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


class ThinnedModel(Model):
    max_train: Annotated[int, Field(ge=100)] | None = None


class FreezeIndex(Strict):
    windows: IndexWindows
    sensor: Sensor
    tolerance_s: float = Field(ge=0)
    published_folds: Folds
    person_folds: Folds
    models: dict[Name, ThinnedModel] = Field(min_length=1)


class NetworkWindows(FreezeWindows):
    @field_validator("window")
    @classmethod
    def _makes_an_image(cls, window: int) -> int:
        if math.isqrt(window) ** 2 != window or window % 16 or window < 64:
            raise ValueError("must fill a square image and 16 columns of a scalogram: 64, 144, 256, 400 and so on")
        return window


class NetworkModel(ThinnedModel):
    input: Literal["raw", "indices", "image", "scalogram"]


class GridModel(Model):
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _each_value_is_possible(self) -> "GridModel":
        for setting, values in self.grid.items():
            for value in values:
                Model(estimator=self.estimator, settings=self.settings | {setting: value})
        return self


class Ladder(Strict):
    steps: list[Count] = Field(min_length=1)
    gap_s: float = Field(ge=0)


class FreezeNetworks(Strict):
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


class Mpower(Strict):
    people: Annotated[int, Field(ge=20)] | None


class Gait(Strict):
    window_s: float = Field(ge=3)
    clear_s: Positive
    least_motion_g: Positive
    most_windows: int = Field(ge=3)


class Testing(Strict):
    test_share: float = Field(gt=0, lt=1)
    person_folds: Folds


class DiagnosisFeatures(Strict):
    record_s: float = Field(ge=5)
    upright_only: bool


class DiagnosisTesting(Testing):
    search_folds: Folds


class DiagnosisChecks(Strict):
    model: Name
    within_years: float = Field(ge=0)


class Diagnosis(Strict):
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
    measures: list[Name] = Field(min_length=1)
    c: Positive

    @field_validator("measures")
    @classmethod
    def _measures_exist(cls, measures: list[str]) -> list[str]:
        if unknown := set(measures) - set(MEASURES):
            raise ValueError(f"{sorted(unknown)} are not among {MEASURES}")
        return measures


class Medication(Strict):
    features: MedicationFeatures
    testing: Testing
    models: dict[Name, Model] = Field(min_length=1)
    paired: Paired


class Trees(Strict):
    cells: int = Field(ge=500)
    trees: Count
    depth: int = Field(ge=1, le=10)


class TemporalNetwork(Strict):
    steps: int = Field(ge=20)
    width: Count


class Deciding(Strict):
    release: Share
    shortest_s: float = Field(ge=0)
    merge_s: float = Field(ge=0)
    gates_s: list[Annotated[float, Field(ge=0, le=60)] | None] = Field(min_length=1)
    daily_life_cost: float = Field(ge=0)


class Detector(Strict):
    altered_copies: int = Field(ge=0)
    folds: int = Field(ge=3)
    daily_life_share: float = Field(ge=0, lt=1)
    trees: Trees
    network: TemporalNetwork
    activity: Trees
    decision: Deciding
    ingredients: Trees
    personal_minutes: list[Positive]


class OwnCohort(Strict):
    folder: str
    manifest: str = "manifest.csv"
    train: bool = False


class Params(Strict):
    seed: int = Field(ge=0, lt=2**31)
    data: Data
    cohorts: dict[Name, CohortEntry]
    wisdm: Wisdm
    mpower: Mpower
    sensor_height_m: float = Field(ge=0.4, le=1.6)
    activity: Activity
    freeze_tsfresh: FreezeTsfresh
    freeze_rule: FreezeRule
    freeze_index: FreezeIndex
    freeze_networks: FreezeNetworks
    gait: Gait
    diagnosis: Diagnosis
    medication: Medication
    detector: Detector
    yours: dict[Name, OwnCohort]

    @model_validator(mode="after")
    def _names_are_free(self) -> "Params":
        if taken := set(self.yours) & {*self.cohorts, "mpower"}:
            raise ValueError(f"yours.{min(taken)} has the name of a public cohort")
        return self

    @field_validator("cohorts")
    @classmethod
    def _cohorts_exist(cls, cohorts: dict[str, CohortEntry]) -> dict[str, CohortEntry]:
        for name in cohorts:
            if not (Path(__file__).parents[1] / "cohorts" / f"{name}.py").exists():
                raise ValueError(f"there is no cohort '{name}' in gaitbook/cohorts")
        return cohorts


def _explain(error: ValidationError) -> list[str]:
    problems = {".".join(map(str, problem["loc"])): problem for problem in error.errors()}
    missing = [key for key, problem in problems.items() if problem["type"] == "missing"]
    lines = []
    for key, problem in problems.items():
        if problem["type"] == "extra_forbidden":
            near = difflib.get_close_matches(key, missing, 1, cutoff=0.8)
            lines.append(f"{key}: no such key" + (f"; did you mean {near[0]}?" if near else ""))
        elif problem["type"] == "missing":
            lines.append(f"{key}: missing")
        elif problem["type"] == "value_error":
            lines.append(f"{key}: {problem['ctx']['error']}")
        else:
            lines.append(f"{key}: {problem['msg']}, not {problem['input']!r}")
    return lines


def load_params(root: Path) -> Params:
    try:
        values: Any = yaml.safe_load((root / "params.yaml").read_bytes())
        return Params.model_validate(values)
    except yaml.YAMLError as error:
        raise GaitbookError(f"params.yaml is not valid YAML: {error}") from None
    except ValidationError as error:
        raise GaitbookError("\n  ".join(["params.yaml needs mending:", *_explain(error)])) from None


def find_root(start: Path) -> Path:
    """The project folder at or above `start`."""
    for folder in (start.resolve(), *start.resolve().parents):
        if (folder / "params.yaml").is_file():
            return folder
    raise GaitbookError("There is no params.yaml here or in a folder above. Run this inside a gaitbook project.")
