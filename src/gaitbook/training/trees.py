"""Boosted trees, fitted by XGBoost and handed over as ONNX."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
from onnx import TensorProto, helper

_TOTAL_LEARNING_RATE = 12
"""Shared out over the trees, so that fewer of them learn as much."""
_FASTEST_LEARNING_RATE = 0.5
_FEATURE_SHARE = 0.25
_LEAST_LEAF_WEIGHT = 20
_BINS = 32


def as_onnx(nodes: list[Any], tensors: list[Any], width: int, outputs: int, reach: int) -> bytes:
    """A graph from `inputs` (cells, width) to `scores` (cells, outputs) that looks `reach` cells away."""
    inputs = helper.make_tensor_value_info("inputs", TensorProto.FLOAT, [None, width])
    scores = helper.make_tensor_value_info("scores", TensorProto.FLOAT, [None, outputs])
    graph = helper.make_graph(nodes, "gaitbook", [inputs], [scores], tensors)
    versions = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 3)]
    model = helper.make_model(graph, opset_imports=versions, ir_version=8)
    helper.set_model_props(model, {"reach": str(reach)})
    return model.SerializeToString()


def booster_as_onnx(booster: Any, width: int, outputs: int) -> bytes:
    """An XGBoost booster of `width` features, whose base margin is 0, as a `Learner`'s file."""
    model = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]["model"]
    # ONNX describes all nodes, and all leaves, by lists that run side by side.
    lists: dict[str, list[Any]] = defaultdict(list)
    for number, (tree, output) in enumerate(zip(model["trees"], model["tree_info"], strict=True)):
        for node, left in enumerate(tree["left_children"]):
            is_leaf = left < 0
            # XGBoost keeps a leaf's value where a split has its threshold.
            value = float(tree["split_conditions"][node])
            lists["nodes_treeids"].append(number)
            lists["nodes_nodeids"].append(node)
            lists["nodes_modes"].append("LEAF" if is_leaf else "BRANCH_LT")
            lists["nodes_featureids"].append(tree["split_indices"][node])
            lists["nodes_values"].append(value)
            lists["nodes_truenodeids"].append(max(left, 0))
            lists["nodes_falsenodeids"].append(max(tree["right_children"][node], 0))
            if is_leaf:
                lists["target_treeids"].append(number)
                lists["target_nodeids"].append(node)
                lists["target_ids"].append(output)
                lists["target_weights"].append(value)
    attributes: dict[str, Any] = {"n_targets": outputs, **lists}
    ensemble = helper.make_node("TreeEnsembleRegressor", ["inputs"], ["scores"], domain="ai.onnx.ml", **attributes)
    return as_onnx([ensemble], [], width, outputs, reach=0)


def fit_booster(values: np.ndarray, truth: np.ndarray, seed: int, *, trees: int, depth: int, classes: int = 1) -> Any:
    """An XGBoost booster fitted on one core to `values` (cells, features).

    `truth` (cells,) is yes or no, or with more `classes` than one, the number of a class.
    """
    import xgboost

    if classes > 1:
        task = {"objective": "multi:softprob", "num_class": classes, "base_score": 0}
    else:
        task = {"objective": "binary:logistic", "base_score": 0.5}
    settings = {
        "eta": min(_FASTEST_LEARNING_RATE, _TOTAL_LEARNING_RATE / trees),
        "max_depth": depth,
        "colsample_bytree": _FEATURE_SHARE,
        "min_child_weight": _LEAST_LEAF_WEIGHT,
        "max_bin": _BINS,
    }
    data = xgboost.QuantileDMatrix(values, truth, max_bin=_BINS, nthread=1)
    return xgboost.train({**task, **settings, "seed": seed, "nthread": 1}, data, trees)


def fit_trees(
    values: np.ndarray,
    truth: np.ndarray,
    weights: np.ndarray,
    seed: int,
    *,
    cells: int,
    trees: int,
    depth: int,
    classes: int = 1,
) -> bytes:
    """The ONNX file of `fit_booster`'s trees, fitted on this many `cells` drawn by `weights`, which sum to 1.

    Neighbouring cells are so alike that such a sample teaches as much as all of them.
    """
    drawn = np.sort(np.random.default_rng(seed).choice(len(values), cells, p=weights))
    booster = fit_booster(values[drawn], truth[drawn], seed, trees=trees, depth=depth, classes=classes)
    return booster_as_onnx(booster, values.shape[1], classes)
