"""Where cohorts come from: `data`, `cohorts`, `wisdm`, `mpower` and `yours`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from gaitbook.models import Strict
from gaitbook.params.common import Name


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
