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
    """Boosted trees, fitted on this many half-second `cells` drawn by weight."""

    cells: int = Field(ge=500)
    trees: Count
    depth: int = Field(ge=1, le=10)


class TemporalNetwork(Strict):
    """`steps` is the batches that it trains on, and `width` the channels of each layer."""

    steps: int = Field(ge=20)
    width: Count


class Deciding(Strict):
    """The fixed parts of a `Decision`, the gates to try, and the cost in F1 of calling all of daily life frozen."""

    release: Share
    shortest_s: float = Field(ge=0)
    merge_s: float = Field(ge=0)
    gates_s: list[Annotated[float, Field(ge=0, le=60)] | None] = Field(min_length=1)
    daily_life_cost: float = Field(ge=0)


class Detector(Strict):
    """How our own detector is trained and tested. docs/detector.md has the method."""

    altered_copies: int = Field(ge=0)
    folds: int = Field(ge=3)
    daily_life_share: float = Field(ge=0, lt=1)
    trees: Trees
    network: TemporalNetwork
    activity: Trees
    decision: Deciding
    ingredients: Trees
    personal_minutes: list[Positive]
