"""The key `medication`."""

from pydantic import Field, field_validator, model_validator

from gaitbook.gait import MEASURES
from gaitbook.models import Model, Strict
from gaitbook.params.common import Count, Name, Positive, Testing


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
    def _measures_exist(cls, measures: list[str]) -> list[str]:
        if unknown := set(measures) - set(MEASURES):
            raise ValueError(f"{sorted(unknown)} are not among {MEASURES}")
        return measures


class Medication(Strict):
    """The Inje University study, and our own paired question."""

    features: MedicationFeatures
    testing: Testing
    models: dict[Name, Model] = Field(min_length=1)
    paired: Paired
