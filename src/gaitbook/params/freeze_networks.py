"""The key `freeze_networks`."""

import math
from typing import Literal

from pydantic import Field, field_validator

from gaitbook.models import Strict
from gaitbook.params.common import Count, Folds, FreezeWindows, GridModel, Name, ThinnedModel

_SCALOGRAM_COLUMNS = 16
_SMALLEST_IMAGE_PIXELS = 64


class NetworkWindows(FreezeWindows):
    """Windows whose samples can be laid out as a square image."""

    @field_validator("window")
    @classmethod
    def _makes_an_image(cls, window: int) -> int:
        is_square = math.isqrt(window) ** 2 == window
        if not is_square or window % _SCALOGRAM_COLUMNS != 0 or window < _SMALLEST_IMAGE_PIXELS:
            raise ValueError("must fill a square image and 16 columns of a scalogram: 64, 144, 256, 400 and so on")
        return window


class NetworkModel(ThinnedModel):
    """A model, the form of the window that is its `input`, and with how many `seeds` it is trained."""

    input: Literal["raw", "indices", "image", "scalogram"]
    seeds: Count = 1


class Ladder(Strict):
    """The `steps` in samples of the shuffled rungs, the gap around a block of time that is tested, and the `folds`."""

    steps: list[Count] = Field(min_length=1)
    gap_s: float = Field(ge=0)
    folds: Folds = 4


class FreezeNetworks(Strict):
    """Gupta et al.'s study. Each of the `sweeps` varies one setting of its grid at a time."""

    windows: NetworkWindows
    test_share: float = Field(gt=0, lt=1)
    person_folds: Folds
    models: dict[Name, NetworkModel]
    sweeps: list[GridModel] = Field(min_length=1)
    ladder: Ladder

    @field_validator("models")
    @classmethod
    def _has_the_leading_model(cls, models: dict[str, NetworkModel]) -> dict[str, NetworkModel]:
        if "image_cnn" not in models:
            raise ValueError("must include image_cnn, which the leakage ladder tests")
        return models
