"""The keys of gaitbook's own studies: `gait`, `detector`, `freeze_ranking` and `review`."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from gaitbook.models import Model, Strict
from gaitbook.params.common import Count, Folds, Name, Positive, Share

_OUR_ENDINGS = ("_learnt_threshold", "_pretrained", "_made_elsewhere")


class Gait(Strict):
    """The windows in which gait measures are compared: ordinary walking is `clear_s` from any freeze."""

    window_s: float = Field(ge=3)
    clear_s: Positive
    least_motion_g: Positive
    most_windows: int = Field(ge=3)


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
    offline_daily_life_cost: float = Field(ge=0)
    walk_s: float = Field(ge=0)
    daily_gates_s: list[Annotated[float, Field(gt=0, le=60)]] = Field(min_length=1)
    daily_keeps: Share
    dips: list[Share]


class Adapting(Strict):
    """The test of `gaitbook adapt`: the numbers of labelled `patients`, the `minutes` of each, and random `draws`."""

    patients: list[Count] = Field(min_length=1)
    minutes: Positive
    draws: Count


class Detector(Strict):
    """How our own detector is trained and tested. docs/detector.md has the method."""

    altered_copies: int = Field(ge=0)
    folds: int = Field(ge=3)
    daily_life_share: float = Field(ge=0, lt=1)
    offline_daily_life_share: float = Field(ge=0, lt=1)
    trees: Trees
    network: TemporalNetwork
    activity: Trees
    decision: Deciding
    personal_minutes: list[Positive]
    shipped_seeds: Count
    ingredient_seeds: Count
    adapting: Adapting


class Papers(Strict):
    """The models of each study that also run in the other laboratories."""

    freeze_index: tuple[Name, ...]
    freeze_tsfresh: tuple[Name, ...]
    freeze_networks: tuple[Name, ...]


class RankingTesting(Strict):
    """A cohort of up to `leave_one_out_up_to` people leaves each out in turn, and a larger one has `person_folds`."""

    person_folds: Folds
    leave_one_out_up_to: Annotated[int, Field(ge=0)]
    max_train: Annotated[int, Field(ge=100)] | None


class OwnMethod(Strict):
    """`window` and `step` are samples at 64 Hz, and `settings` are keywords for the module's `build`.

    `pretrained` says on whom any weights were trained that the method starts from.
    """

    window: int = Field(256, ge=16)
    step: Count = 32
    frozen_share: Share = 0.5
    pretrained: str | None = Field(None, min_length=1)
    settings: dict[str, Any] = Field(default_factory=dict)


class FreezeRanking(Strict):
    """Every freeze method in three laboratories. Each of the `methods` is a module in the project's `methods/`."""

    testing: RankingTesting
    papers: Papers
    baselines: dict[Name, Model]
    methods: dict[Name, OwnMethod]

    @property
    def folders(self) -> list[str]:
        """Each method's folder among the ranking's stored predictions, which is also the name of its page."""
        folders = ["index_rule_fixed"]
        for study, models in self.papers:
            folders += [f"{study.removeprefix('freeze_')}_{model}" for model in models]
        folders += [f"baseline_{model}" for model in self.baselines]
        folders += [f"own_{method}" for method in self.methods]
        return folders

    @field_validator("methods")
    @classmethod
    def _names_are_free(cls, methods: dict[str, OwnMethod]) -> dict[str, OwnMethod]:
        for name in methods:
            if name == "commonest_class" or name.startswith("always_") or name.endswith(_OUR_ENDINGS):
                raise ValueError(f"{name} is the kind of name that the ranking gives its own rows")
        return methods


class Review(Strict):
    """How a sampled review is replayed. Shares run from 0 to 1, and the width is in percentage points."""

    draws: Count
    shares: tuple[Share, ...]
    wanted_width_points: Positive
