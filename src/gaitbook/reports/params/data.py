"""Where cohorts come from: `data`, `cohorts`, `wisdm`, `mpower` and `yours`."""

from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
)

from gaitbook.models import Strict
from gaitbook.reports.params.common import (
    Name,
)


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


class Mpower(Strict):
    people: Annotated[int, Field(ge=20)] | None


class OwnCohort(Strict):
    folder: str
    manifest: str = "manifest.csv"
    train: bool = False
