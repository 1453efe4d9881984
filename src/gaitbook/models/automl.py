"""FLAML's search over models, for a fixed number of trials."""

from typing import Any, Literal

from pydantic import Field

from gaitbook.models import Strict


class Settings(Strict):
    """`trials` is how many candidates are fitted, and `learners` are FLAML's names for their kinds."""

    trials: int = Field(20, ge=1)
    learners: list[Literal["xgboost", "rf", "extra_tree"]] = Field(["xgboost", "rf", "extra_tree"], min_length=1)


def build(settings: Settings, seed: int) -> Any:
    """A `Search`, whose `fit` takes `groups` to judge candidates on held-out people."""
    from gaitbook.models.automl_search import Search

    return Search(settings.trials, [*settings.learners], seed)
