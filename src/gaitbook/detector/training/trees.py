"""Boosted trees, fitted by XGBoost and handed over as ONNX."""

import json
from typing import Any

import numpy as np
from onnx import TensorProto, helper


def as_onnx(nodes: list[Any], tensors: list[Any], width: int, outputs: int, reach: int) -> bytes:
    """A graph from `inputs` (cells, width) to `scores` (cells, outputs) that looks `reach` cells away."""
    ends = [
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, [None, size])]
        for name, size in (("inputs", width), ("scores", outputs))
    ]
    versions = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 3)]
    model = helper.make_model(
        helper.make_graph(nodes, "gaitbook", ends[0], ends[1], tensors), opset_imports=versions, ir_version=8
    )
    helper.set_model_props(model, {"reach": str(reach)})
    return model.SerializeToString()


def booster_as_onnx(booster: Any, width: int, outputs: int) -> bytes:
    """For a booster whose base margin is 0."""
    model = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]["model"]
    nodes, leaves = [], []
    for number, (tree, output) in enumerate(zip(model["trees"], model["tree_info"], strict=True)):
        columns = (tree[name] for name in ("left_children", "right_children", "split_indices", "split_conditions"))
        for node, (left, right, feature, value) in enumerate(zip(*columns, strict=True)):
            nodes.append(
                (number, node, "LEAF" if left < 0 else "BRANCH_LT", feature, float(value), max(left, 0), max(right, 0))
            )
            if left < 0:
                leaves.append((number, node, output, float(value)))
    node_names = ("treeids", "nodeids", "modes", "featureids", "values", "truenodeids", "falsenodeids")
    attributes = {f"nodes_{name}": values for name, values in zip(node_names, zip(*nodes, strict=True), strict=True)}
    leaf_names = ("treeids", "nodeids", "ids", "weights")
    attributes |= {f"target_{name}": values for name, values in zip(leaf_names, zip(*leaves, strict=True), strict=True)}
    ensemble = helper.make_node(
        "TreeEnsembleRegressor", ["inputs"], ["scores"], domain="ai.onnx.ml", n_targets=outputs, **attributes
    )
    return as_onnx([ensemble], [], width, outputs, reach=0)


def fit_booster(values: np.ndarray, truth: np.ndarray, seed: int, *, trees: int, depth: int, classes: int = 1) -> Any:
    import xgboost

    task = (
        {"objective": "multi:softprob", "num_class": classes, "base_score": 0}
        if classes > 1
        else {"objective": "binary:logistic", "base_score": 0.5}
    )
    settings = {
        "eta": min(0.5, 12 / trees),
        "max_depth": depth,
        "colsample_bytree": 0.25,
        "min_child_weight": 20,
        "max_bin": 32,
    }
    data = xgboost.QuantileDMatrix(values, truth, max_bin=32, nthread=1)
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
    """Neighbouring cells are so alike that a sample drawn by weight teaches as much as all of them."""
    drawn = np.sort(np.random.default_rng(seed).choice(len(values), cells, p=weights))
    booster = fit_booster(values[drawn], truth[drawn], seed, trees=trees, depth=depth, classes=classes)
    return booster_as_onnx(booster, values.shape[1], classes)
