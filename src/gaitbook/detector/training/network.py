"""A small dilated convolutional network over cells, fitted by torch and handed over as ONNX."""

import numpy as np
import torch
from onnx import helper, numpy_helper
from torch import nn
from torch.nn import functional

from gaitbook.detector.model import NETWORK_REACH
from gaitbook.detector.training.trees import as_onnx

DILATIONS = (1, 2, 4, 8)
CROP = 64
"""Consecutive cells in one example."""
BATCH = 32
_DROPOUT = 0.1
_WEIGHT_DECAY = 0.05
_PEAK_LEARNING_RATE = 4e-3
_WARM_UP_SHARE = 0.15
_LEAST_SPREAD = np.float32(0.02)
"""Added to each feature's standard deviation, so that one that hardly varies is not blown up."""
OFFSET_NOISE = 0.2
"""Each crop's features are shifted at random by this many standard deviations, as another person's would be."""


class TemporalNetwork(nn.Module):
    """From inputs (batch, features, cells) to log odds (batch, cells). A `causal` one looks only back."""

    def __init__(self, features: int, width: int, causal: bool):
        super().__init__()
        self.pads = [(2 * d, 0) if causal else (d, d) for d in DILATIONS]
        self.first = nn.Conv1d(features, width, 1)
        self.last = nn.Conv1d(width, 1, 1)
        self.middle = nn.ModuleList(nn.Conv1d(width, width, 3, dilation=d) for d in DILATIONS)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        state = self.first(inputs).relu()
        for layer, pad in zip(self.middle, self.pads, strict=True):
            thinned = functional.dropout1d(state, _DROPOUT, self.training)
            state = state + layer(functional.pad(thinned, pad)).relu()
        return self.last(state)[:, 0]


def network_as_onnx(network: TemporalNetwork, mean: np.ndarray, spread: np.ndarray) -> bytes:
    """The network as a `Learner`'s file, with the standardising of its features by `mean` and `spread` in front."""
    node = helper.make_node
    arrays = {"mean": mean, "spread": spread, "batch": np.array([0])}
    arrays |= {name: weights.numpy() for name, weights in network.state_dict().items()}
    nodes = [
        node("Sub", ["inputs", "mean"], ["centred"]),
        node("Div", ["centred", "spread"], ["scaled"]),
        node("Transpose", ["scaled"], ["series"]),
        node("Unsqueeze", ["series", "batch"], ["batched"]),
        node("Conv", ["batched", "first.weight", "first.bias"], ["entry"]),
        node("Relu", ["entry"], ["state0"]),
    ]
    for i, (dilation, pad) in enumerate(zip(DILATIONS, network.pads, strict=True)):
        nodes += [
            node(
                "Conv",
                [f"state{i}", f"middle.{i}.weight", f"middle.{i}.bias"],
                [f"mixed{i}"],
                dilations=[dilation],
                pads=pad,
            ),
            node("Relu", [f"mixed{i}"], [f"change{i}"]),
            node("Add", [f"state{i}", f"change{i}"], [f"state{i + 1}"]),
        ]
    nodes += [
        node("Conv", [f"state{len(DILATIONS)}", "last.weight", "last.bias"], ["exit"]),
        node("Squeeze", ["exit", "batch"], ["row"]),
        node("Transpose", ["row"], ["scores"]),
    ]
    tensors = [numpy_helper.from_array(array, name) for name, array in arrays.items()]
    return as_onnx(nodes, tensors, len(mean), 1, NETWORK_REACH)


def fit_network(
    values: np.ndarray,
    truth: np.ndarray,
    weights: np.ndarray,
    seed: int,
    *,
    starts: np.ndarray,
    causal: bool,
    steps: int,
    width: int,
) -> bytes:
    """The ONNX file of a network fitted to `values` (cells, features), with `truth`, `weights` and `starts` (cells,).

    It trains on crops around cells drawn by weight. A crop stays inside its stretch, and so with its person.
    """
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    batches = np.random.default_rng(seed).choice(len(values), (steps, BATCH), p=weights)
    sample = values[batches.ravel()]
    mean = sample.mean(axis=0)
    spread = sample.std(axis=0) + _LEAST_SPREAD
    stretch_of_cell = np.cumsum(starts) - 1
    edges = np.r_[np.flatnonzero(starts), len(starts)]
    network = TemporalNetwork(values.shape[1], width, causal)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _PEAK_LEARNING_RATE, total_steps=steps, pct_start=_WARM_UP_SHARE
    )
    for centres in batches:
        wanted = centres[:, None] + np.arange(CROP) - CROP // 2
        stretch = stretch_of_cell[centres, None]
        # Beyond its stretch, a crop repeats the end cell. Those repeats are not scored.
        cells = wanted.clip(edges[stretch], edges[stretch + 1] - 1)
        real = torch.from_numpy(wanted == cells)
        inputs = torch.from_numpy((values[cells] - mean) / spread).transpose(1, 2)
        scores = network(inputs + OFFSET_NOISE * torch.randn(*inputs.shape[:2], 1))
        target = torch.from_numpy(truth[cells]).float()
        loss = functional.binary_cross_entropy_with_logits(scores[real], target[real])
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return network_as_onnx(network, mean, spread)
