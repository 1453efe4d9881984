"""The key `diagnosis`."""

from pydantic import Field, model_validator

from gaitbook.models import Strict
from gaitbook.params.common import Folds, GridModel, Name, Testing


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
