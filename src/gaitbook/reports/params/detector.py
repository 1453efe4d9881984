"""The key `detector`."""

from typing import Annotated

from pydantic import (
    Field,
)

from gaitbook.models import Strict
from gaitbook.reports.params.common import (
    Count,
    Positive,
    Share,
)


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
