"""The papers' neural networks: a perceptron, with or without convolutions in front.

Functions import torch themselves, since a check of params.yaml loads `Settings`.
"""

import copy
import math
from typing import Any, Literal

import numpy as np
from pydantic import Field, PositiveInt
from sklearn.base import BaseEstimator, ClassifierMixin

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


ACTIVATIONS = {"relu": "ReLU", "swish": "SiLU", "tanh": "Tanh", "sigmoid": "Sigmoid"}
OPTIMISERS = {"adam": "Adam", "sgd": "SGD", "rmsprop": "RMSprop", "adagrad": "Adagrad"}
CURVE_ROWS = 1000
"""Held-out rows that a learning curve is measured on, at most."""
_SCORED_AT_ONCE = 512


def _as_an_image(layer: Any, given: tuple[Any]) -> Any:
    import torch

    return given[0].unsqueeze(2).contiguous(memory_format=torch.channels_last)


def _as_a_signal(layer: Any, given: tuple[Any], pooled: Any) -> Any:
    return pooled.squeeze(2).contiguous()


def _pooling_of_a_signal() -> Any:
    """Gives exactly what `MaxPool1d(2)` gives. Pooled as an image one row high, a signal takes far less time."""
    from torch import nn

    pooling = nn.MaxPool2d((1, 2))
    pooling.register_forward_pre_hook(_as_an_image)
    pooling.register_forward_hook(_as_a_signal)
    return pooling


def _layers(shape: tuple[int, ...], settings: dict[str, Any]) -> Any:
    """For rows of this shape: (features,), a signal (channels, samples) or an image (channels, height, width)."""
    import torch
    from torch import nn

    activation = getattr(nn, ACTIVATIONS[settings["activation"]])
    is_image = len(shape) == 3
    layers = nn.Sequential()
    channels = shape[0]
    for filters in settings["filters"]:
        if is_image:
            layers.extend([nn.Conv2d(channels, filters, kernel_size=3, padding=1), nn.MaxPool2d(2)])
        else:
            layers.extend([nn.Conv1d(channels, filters, kernel_size=7, stride=2, padding=3), _pooling_of_a_signal()])
        layers.append(activation())
        channels = filters
    layers.append(nn.Flatten())
    width = layers(torch.zeros(1, *shape)).shape[1]
    for depth, units in enumerate(settings["hidden"]):
        dropout = settings["dropout"] if depth == 0 else 0
        layers.extend([nn.Linear(width, units), activation(), nn.Dropout(dropout)])
        width = units
    return layers.extend([nn.Linear(width, 1), nn.Flatten(0)])


def _logits(layers: Any, inputs: Any) -> Any:
    import torch

    with torch.no_grad():
        return torch.cat([layers.eval()(batch) for batch in inputs.split(_SCORED_AT_ONCE)])


class Network(ClassifierMixin, BaseEstimator):
    """Trains for a fixed number of epochs: nothing stops it early, so no held-out data shapes it."""

    def __init__(self, settings: dict[str, Any], seed: int):
        self.settings = settings
        self.seed = seed

    def _inputs(self, features: np.ndarray) -> Any:
        import torch

        inputs = torch.from_numpy(np.array(features, np.float32))
        # Channels last is several times faster for small images on a CPU.
        return inputs.contiguous(memory_format=torch.channels_last) if inputs.ndim == 4 else inputs

    def fit(self, features: np.ndarray, truth: np.ndarray) -> "Network":
        """Train on features (rows, ...) and a truth (rows,) of 0 and 1."""
        import torch
        from torch.nn.functional import binary_cross_entropy_with_logits

        # These networks are too small to gain from threads, and one thread gives the same sums everywhere.
        torch.set_num_threads(1)
        inputs = self._inputs(features)
        target = torch.tensor(np.asarray(truth), dtype=torch.float32)
        generator = torch.manual_seed(self.seed)
        self.layers_ = _layers(inputs.shape[1:], self.settings)
        self.classes_ = np.array([0, 1])
        self.losses_: list[float] = []
        self.epochs_: list[Any] = []
        kind = getattr(torch.optim, OPTIMISERS[self.settings["optimiser"]])
        optimiser = kind(self.layers_.parameters(), lr=self.settings["learning_rate"], foreach=True)
        for _ in range(self.settings["epochs"]):
            total = 0.0
            for batch in torch.randperm(len(inputs), generator=generator).split(self.settings["batch"]):
                optimiser.zero_grad()
                loss = binary_cross_entropy_with_logits(self.layers_(inputs[batch]), target[batch])
                loss.backward()
                optimiser.step()
                total += loss.item() * len(batch)
            self.losses_.append(total / len(inputs))
            self.epochs_.append(copy.deepcopy(self.layers_))
        return self

    def predict_proba(self, features: np.ndarray) -> np.ndarray:
        """The probabilities of no and yes, shape (rows, 2)."""
        yes = _logits(self.layers_, self._inputs(features)).double().sigmoid().numpy()
        return np.column_stack([1 - yes, yes])

    def predict(self, features: np.ndarray) -> np.ndarray:
        """0 or 1 for each row, whichever is likelier."""
        return self.predict_proba(features).argmax(axis=1)

    def learning_curve(self, features: np.ndarray, truth: np.ndarray) -> dict[str, list[float]]:
        """The loss after each epoch: in training, and on an even sample of these held-out rows."""
        import torch
        from torch.nn.functional import binary_cross_entropy_with_logits

        every = math.ceil(len(truth) / CURVE_ROWS)
        inputs = self._inputs(features[::every])
        target = torch.tensor(truth[::every], dtype=torch.float32)
        held = [binary_cross_entropy_with_logits(_logits(layers, inputs), target).item() for layers in self.epochs_]
        return {"training": self.losses_, "test": held}


def build(settings: Settings, seed: int) -> Any:
    """A `Network`, which trains with torch on one core."""
    return Network(settings.model_dump(), seed)
