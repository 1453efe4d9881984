"""The key `detector`."""

from typing import Annotated

from pydantic import Field

from gaitbook.models import Strict
from gaitbook.params.common import Count, Positive, Share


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
    """The fixed parts of a `Decision`, the gates to try, and the cost in F1 of calling all of daily life frozen.

    The task `daily` tries `daily_gates_s`, and keeps the share `daily_keeps` of the freezes that `general` finds.
    At the trunk, a split at each of `dips` is tried.
    """

    release: Share
    shortest_s: float = Field(ge=0)
    merge_s: float = Field(ge=0)
    gates_s: list[Annotated[float, Field(ge=0, le=60)] | None] = Field(min_length=1)
    daily_life_cost: float = Field(ge=0)
    offline_daily_life_cost: float = Field(default=5, ge=0)
    walk_s: float = Field(default=3, ge=0)
    daily_gates_s: list[Annotated[float, Field(gt=0, le=60)]] = Field(default=[3, 5, 10, 30], min_length=1)
    daily_keeps: Share = 0.87
    dips: list[Share] = Field(default=[0.1, 0.15, 0.2, 0.3])


class Adapting(Strict):
    """The test of `gaitbook adapt`: the numbers of labelled `patients`, the `minutes` of each, and random `draws`."""

    patients: list[Count] = Field(default=[1, 3, 5, 10], min_length=1)
    minutes: Positive = 6
    draws: Count = 30


class Detector(Strict):
    """How our own detector is trained and tested. docs/detector.md has the method."""

    altered_copies: int = Field(ge=0)
    folds: int = Field(ge=3)
    daily_life_share: float = Field(ge=0, lt=1)
    offline_daily_life_share: float = Field(default=0.22, ge=0, lt=1)
    trees: Trees
    network: TemporalNetwork
    activity: Trees
    decision: Deciding
    ingredients: Trees | None = None
    """Read only by earlier releases' notebooks."""
    personal_minutes: list[Positive]
    shipped_seeds: Count = 4
    ingredient_seeds: Count = 3
    adapting: Adapting = Adapting()
