"""The papers' neural networks: a perceptron, with or without convolutions in front."""

from typing import Any, Literal

from pydantic import Field, PositiveInt

from gaitbook.models import Strict

Activation = Literal["relu", "swish", "tanh", "sigmoid"]
Optimiser = Literal["adam", "sgd", "rmsprop", "adagrad"]


class Settings(Strict):
    """`filters` and `hidden` have a width for each layer, and `batch` is in rows."""

    filters: tuple[PositiveInt, ...] = ()
    """Convolutions, each followed by pooling: 1D on a signal and 2D on an image."""
    hidden: tuple[PositiveInt, ...] = (64,)
    dropout: float = Field(0, ge=0, lt=1)
    """After the first hidden layer."""
    activation: Activation = "relu"
    optimiser: Optimiser = "adam"
    learning_rate: float = Field(0.001, gt=0)
    epochs: int = Field(20, ge=1)
    batch: int = Field(128, ge=1)


def build(settings: Settings, seed: int) -> Any:
    """A `Network`, which trains with torch on one core."""
    from gaitbook.models.network_training import Network

    return Network(settings.model_dump(), seed)
