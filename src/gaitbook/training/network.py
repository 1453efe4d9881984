"""A small dilated convolutional network over cells, fitted by torch and handed over as ONNX."""

from typing import Any

import numpy as np
import onnx
import torch
from onnx import compose, helper, numpy_helper
from torch import nn
from torch.nn import functional

from gaitbook.detector.model import NETWORK_REACH
from gaitbook.training.trees import as_onnx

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
BASE = 0
TURNING = 1
"""The numbers of the two outputs that are exported. Further ones are other laboratories' heads."""
_OWN_HEAD_SHARE = 0.6
"""Of a patient's cell's loss, this much falls on their laboratory's head, and the rest on the base."""
_TURNING_NO_FREEZE_WEIGHT = 0.3
"""The turning head also learns from healthy people, or it would take any stillness for a freeze."""


def _product(taps: torch.Tensor, weight: Any, bias: Any) -> torch.Tensor:
    """A convolution's `weight` (outputs, channels, taps) applied to each cell's taps, which lie side by side."""
    return functional.linear(taps, weight.transpose(1, 2).flatten(1), bias)


class TemporalNetwork(nn.Module):
    """From inputs (batch, features, cells) to log odds (batch, cells). A `causal` one looks only back.

    Each of its `heads` adds its own linear correction to those log odds, which `every_output` gives.
    """

    def __init__(self, features: int, width: int, causal: bool, heads: int = 0):
        super().__init__()
        self.pads = [(2 * d, 0) if causal else (d, d) for d in DILATIONS]
        self.first = nn.Conv1d(features, width, 1)
        self.last = nn.Conv1d(width, 1, 1)
        self.middle = nn.ModuleList(nn.Conv1d(width, width, 3, dilation=d) for d in DILATIONS)
        self.head_weight = nn.Parameter(torch.zeros(heads, width, 1))
        self.head_bias = nn.Parameter(torch.zeros(heads))

    def output_layer(self) -> tuple[torch.Tensor, torch.Tensor]:
        """The weights (1 + heads, width, 1) and biases of the base, and of the base with each head."""
        assert self.last.bias is not None
        weight = torch.cat([self.last.weight, self.last.weight + self.head_weight])
        bias = torch.cat([self.last.bias, self.last.bias + self.head_bias])
        return weight, bias

    def every_output(self, inputs: torch.Tensor) -> torch.Tensor:
        """Log odds of shape (batch, 1 + heads, cells)."""
        # The layers' convolutions, written as products with the channels last, train a quarter faster.
        state = _product(inputs.transpose(1, 2), self.first.weight, self.first.bias).relu()
        cells = state.shape[1]
        for layer, pad, dilation in zip(self.middle, self.pads, DILATIONS, strict=True):
            kept_channels = functional.dropout(torch.ones_like(state[:, :1]), _DROPOUT, self.training)
            padded = functional.pad(state * kept_channels, (0, 0, *pad))
            taps = torch.cat([padded[:, at : at + cells] for at in (0, dilation, 2 * dilation)], dim=2)
            state = state + _product(taps, layer.weight, layer.bias).relu()
        return _product(state, *self.output_layer()).transpose(1, 2)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return self.every_output(inputs)[:, BASE]


def network_as_onnx(
    network: TemporalNetwork, mean: np.ndarray, spread: np.ndarray, columns: np.ndarray | None = None
) -> bytes:
    """The network as a `Learner`'s file, with the standardising of its features by `mean` and `spread` in front.

    `columns` are the rising numbers of the inputs that are its features. The default is the first ones.
    """
    node = helper.make_node
    if columns is None:
        columns = np.arange(len(mean))
    arrays = {"mean": mean, "spread": spread, "batch": np.array([0]), "cell_axis": np.array([1]), "columns": columns}
    for name, weights in network.state_dict().items():
        if not name.startswith("head"):
            arrays[name] = weights.numpy()
    for name, layer in zip(("last.weight", "last.bias"), network.output_layer(), strict=True):
        arrays[name] = layer[: TURNING + 1].detach().numpy()
    nodes = [
        # onnxruntime gathers rows whole, but columns a number at a time, which takes as long as all the layers.
        node("Transpose", ["inputs"], ["rows"]),
        node("Gather", ["rows", "columns"], ["features"], axis=0),
        node("Unsqueeze", ["mean", "cell_axis"], ["mean_of_row"]),
        node("Unsqueeze", ["spread", "cell_axis"], ["spread_of_row"]),
        node("Sub", ["features", "mean_of_row"], ["centred"]),
        node("Div", ["centred", "spread_of_row"], ["series"]),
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
    return as_onnx(nodes, tensors, int(columns[-1]) + 1, len(arrays["last.bias"]), NETWORK_REACH)


def mean_of_networks(files: list[bytes]) -> bytes:
    """One `Learner`'s file that gives the mean of these networks' scores."""
    graphs = [onnx.load_from_string(file).graph for file in files]
    width = graphs[0].input[0].type.tensor_type.shape.dim[1].dim_value
    outputs = graphs[0].output[0].type.tensor_type.shape.dim[1].dim_value
    nodes = []
    tensors = []
    for number, graph in enumerate(graphs):
        member = compose.add_prefix_graph(graph, f"{number}/")
        nodes.append(helper.make_node("Identity", ["inputs"], [f"{number}/inputs"]))
        nodes += member.node
        tensors += member.initializer
    nodes.append(helper.make_node("Mean", [f"{number}/scores" for number in range(len(files))], ["scores"]))
    return as_onnx(nodes, tensors, width, outputs, NETWORK_REACH)


def _loss_weights(heads: int, teaches_turning: bool) -> np.ndarray:
    """How much each output's error counts, shape (a cell's head, outputs). Head 0 is no laboratory's."""
    weights = _OWN_HEAD_SHARE * np.eye(1 + heads, dtype=np.float32)
    weights[:, BASE] = 1 - _OWN_HEAD_SHARE
    weights[0, BASE] = 1
    if teaches_turning:
        weights[0, TURNING] = _TURNING_NO_FREEZE_WEIGHT
    return weights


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
    heads: np.ndarray | None = None,
    columns: np.ndarray | None = None,
) -> bytes:
    """The ONNX file of a network fitted to `values` (cells, features), with `truth`, `weights` and `starts` (cells,).

    It trains on crops around cells drawn by weight. A crop stays inside its stretch, and so with its person.
    `heads` (cells,) numbers each cell's laboratory from `TURNING` up, or is 0. With a head to take up each one's own
    idea of a freeze, the base keeps what they share. `columns` are those of `values` to use, and by default all.
    """
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    batches = np.random.default_rng(seed).choice(len(values), (steps, BATCH), p=weights)
    if heads is None:
        heads = np.zeros(len(values), int)
    if columns is None:
        columns = np.arange(values.shape[1])
    loss_weights = _loss_weights(int(heads.max()), teaches_turning=bool(weights[heads == TURNING].any()))
    sample = values[batches.ravel()][:, columns]
    mean = sample.mean(axis=0)
    spread = sample.std(axis=0) + _LEAST_SPREAD
    stretch_of_cell = np.cumsum(starts) - 1
    edges = np.r_[np.flatnonzero(starts), len(starts)]
    network = TemporalNetwork(len(columns), width, causal, int(heads.max()))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _PEAK_LEARNING_RATE, total_steps=steps, pct_start=_WARM_UP_SHARE
    )
    for centres in batches:
        wanted = centres[:, None] + np.arange(CROP) - CROP // 2
        stretch = stretch_of_cell[centres, None]
        # Beyond its stretch, a crop repeats the end cell. Those repeats are not scored.
        cells = wanted.clip(edges[stretch], edges[stretch + 1] - 1)
        real = wanted == cells
        inputs = torch.from_numpy((values[cells].take(columns, axis=2) - mean) / spread).transpose(1, 2)
        scores = network.every_output(inputs + OFFSET_NOISE * torch.randn(*inputs.shape[:2], 1)).transpose(1, 2)
        target = torch.from_numpy(truth[cells]).float()[:, :, None].expand_as(scores)
        counts = torch.from_numpy(loss_weights[heads[cells]] * real[:, :, None])
        loss = functional.binary_cross_entropy_with_logits(scores, target, counts, reduction="sum") / int(real.sum())
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return network_as_onnx(network, mean, spread, columns)
