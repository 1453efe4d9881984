"""The whole of params.yaml: its keys on cohorts, and finding it, reading it and saying what is wrong with it."""

import difflib
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator

from gaitbook.errors import GaitbookError
from gaitbook.files import read_yaml
from gaitbook.models import WITHOUT_ESTIMATORS, Strict
from gaitbook.params import papers
from gaitbook.params.common import Name
from gaitbook.params.own_studies import Detector, FreezeRanking, Gait, Review


class StandIn(Strict):
    """The size of a simulated cohort, with `minutes` for each person."""

    people: int = Field(ge=5, le=99)
    minutes: float = Field(ge=1)


class Data(Strict):
    """Where cohorts are looked for after data/external/, and what happens when one cannot be had."""

    mirror: str | None
    download: bool
    fallback: Literal["simulate", "fail"]
    stand_in: StandIn


class CohortEntry(Strict):
    """`explore` names the notebook in notebooks/data/ that describes a public cohort."""

    explore: Name


class Wisdm(Strict):
    """Which of its two releases is used. They have different people and phones."""

    release: Annotated[Literal["2019", "v1.1"], BeforeValidator(str)]


class Mpower(Strict):
    """How many `people` are fetched at random, or None for all."""

    people: Annotated[int, Field(ge=20)] | None


class OwnCohort(Strict):
    """A user's `folder` with its `manifest`. With `train`, the detector also learns from it."""

    folder: str
    manifest: str = "manifest.csv"
    train: bool = False


class Params(Strict):
    """All of params.yaml. Its values are kept there alone, so the keys have no defaults here."""

    seed: int = Field(ge=0, lt=2**31)
    data: Data
    cohorts: dict[Name, CohortEntry]
    wisdm: Wisdm
    mpower: Mpower
    sensor_height_m: float = Field(ge=0.4, le=1.6)
    activity: papers.Activity
    freeze_tsfresh: papers.FreezeTsfresh
    freeze_rule: papers.FreezeRule
    freeze_index: papers.FreezeIndex
    freeze_networks: papers.FreezeNetworks
    gait: Gait
    diagnosis: papers.Diagnosis
    medication: papers.Medication
    detector: Detector
    freeze_ranking: FreezeRanking
    review: Review
    yours: dict[Name, OwnCohort]

    @model_validator(mode="after")
    def _names_are_free(self) -> "Params":
        if taken := set(self.yours) & {*self.cohorts, "mpower"}:
            raise ValueError(f"yours.{min(taken)} has the name of a public cohort")
        return self

    @model_validator(mode="after")
    def _ranked_models_exist(self) -> "Params":
        for study, names in self.freeze_ranking.papers:
            if unknown := set(names) - set(getattr(self, study).models):
                raise ValueError(f"freeze_ranking.papers.{study} names {min(unknown)}, which is not in {study}.models")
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
            alike = difflib.get_close_matches(key, missing, n=1, cutoff=0.8)
            if alike:
                lines.append(f"{key}: no such key; did you mean {alike[0]}?")
            else:
                lines.append(f"{key}: no such key")
        elif problem["type"] == "missing":
            lines.append(f"{key}: missing")
        elif problem["type"] == "value_error":
            lines.append(f"{key}: {problem['ctx']['error']}")
        else:
            lines.append(f"{key}: {problem['msg']}, not {problem['input']!r}")
    return lines


def load_params(root: Path, estimators: bool = True) -> Params:
    """The checked params.yaml of the project in `root`. One error names every key that is wrong.

    Checking the settings of `estimators` imports scikit-learn, which takes seconds. A run does that once, as it begins.
    """
    try:
        values: Any = read_yaml(root / "params.yaml")
        return Params.model_validate(values, context=None if estimators else WITHOUT_ESTIMATORS)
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
