"""The key `diagnosis`."""

from pydantic import (
    Field,
    model_validator,
)

from gaitbook.models import Strict
from gaitbook.reports.params.common import (
    Folds,
    GridModel,
    Name,
    Testing,
)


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
