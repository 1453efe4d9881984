"""Writing the models' numbers as C headers, beside the C that runs them."""

import re
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from gaitbook.detector import context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import Detector
from gaitbook.detector.spectra import FLOOR_G2, NAMES
from gaitbook.features.freeze_index import FREEZE_HZ, LOCOMOTOR_HZ
from gaitbook.files import whole_folder, write_text
from gaitbook.signals.gravity import LEAST_GRAVITY_G

SVM_RATE_HZ = 64
SKETCH = "freeze_led"
_DETECTOR_FILES = ("gaitbook.c", "gaitbook.h", "gaitbook_model.h", "gaitbook_sizes.h")
_FOREST = """typedef struct {
    int count, depth;
    float scale;
    const uint8_t *output, *feature;
    const float *threshold;
    const int16_t *leaf;
} forest;"""


def _source(name: str) -> str:
    return resources.files("gaitbook.device").joinpath("c", name).read_text(encoding="utf-8")


def _literal(value: Any) -> str:
    return f"{value:.8e}f" if isinstance(value, float | np.floating) else str(int(value))


def _defines(**values: Any) -> list[str]:
    return [f"#define {name} ({_literal(value)})" for name, value in values.items()]


def _array(kind: str, name: str, values: Any) -> str:
    cells = [_literal(value) for value in np.ravel(values).astype(np.float32 if kind == "float" else int)]
    lines = ",\n    ".join(", ".join(cells[i : i + 8]) for i in range(0, len(cells), 8))
    return f"static const {kind} {name}[] = {{\n    {lines}}};"


def _sixteen_bit(name: str, values: np.ndarray) -> list[str]:
    """Half the flash of floats, for an error of one part in 65,000 of the largest."""
    scale = max(float(np.abs(values).max()), 1e-9) / 32767
    return [_array("int16_t", name, np.round(values / scale)), *_defines(**{f"{name}_SCALE": scale})]


def _forest(name: str, file: Path) -> list[str]:
    found = {a.name: helper.get_attribute_value(a) for a in onnx.load(file).graph.node[0].attribute}
    nodes = {key: at for at, key in enumerate(zip(found["nodes_treeids"], found["nodes_nodeids"], strict=True))}
    leaves = dict(
        zip(zip(found["target_treeids"], found["target_nodeids"], strict=True), found["target_weights"], strict=True)
    )
    outputs = dict(zip(found["target_treeids"], found["target_ids"], strict=True))
    features: list[np.ndarray] = []
    thresholds: list[np.ndarray] = []
    level = [(tree, 0) for tree in outputs]
    while not all(node in leaves for node in level):
        for into, values in ((features, found["nodes_featureids"]), (thresholds, found["nodes_values"])):
            into.append(np.reshape([values[nodes[node]] for node in level], (len(outputs), -1)))
        # A leaf above the last level becomes a split with itself on both sides.
        sides = (found["nodes_truenodeids"], found["nodes_falsenodeids"])
        level = [node if node in leaves else (node[0], side[nodes[node]]) for node in level for side in sides]
    return [
        _array("uint8_t", f"{name}_OUTPUT", list(outputs.values())),
        _array("uint8_t", f"{name}_FEATURE", np.hstack(features) if features else 0),
        _array("float", f"{name}_THRESHOLD", np.hstack(thresholds) if thresholds else 0),
        *_sixteen_bit(f"{name}_LEAF", np.array([leaves[node] for node in level])),
        f"static const forest {name} = {{{len(outputs)}, {len(features)}, {name}_LEAF_SCALE,",
        f"    {name}_OUTPUT, {name}_FEATURE, {name}_THRESHOLD, {name}_LEAF}};",
    ]


def _network(file: Path) -> tuple[list[str], dict[str, int]]:
    graph = onnx.load(file).graph
    weights = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
    dilations = [a.ints[0] for node in graph.node for a in node.attribute if a.name == "dilations"]
    middle = {
        kind: np.stack([weights[f"middle.{i}.{kind}"] for i in range(len(dilations))]) for kind in ("weight", "bias")
    }
    floats = {
        "MEAN": weights["mean"],
        "SPREAD": weights["spread"],
        "FIRST_BIAS": weights["first.bias"],
        "MIDDLE_BIAS": middle["bias"],
        "LAST": weights["last.weight"],
    }
    lines = [
        *_defines(NETWORK_INPUTS=len(weights["mean"]), LAST_BIAS=weights["last.bias"][0]),
        _array("uint8_t", "DILATIONS", dilations),
        *(_array("float", name, values) for name, values in floats.items()),
        *_sixteen_bit("FIRST", weights["first.weight"]),
        *_sixteen_bit("MIDDLE", middle["weight"]),
    ]
    return lines, {"GAITBOOK_WIDTH": len(weights["first.bias"]), "GAITBOOK_STATES": sum(2 * d + 1 for d in dilations)}


def _svm(svm: dict[str, Any]) -> list[str]:
    hz, angle = np.fft.rfftfreq(svm["window"], 1 / SVM_RATE_HZ), 2 * np.pi * np.arange(svm["window"]) / svm["window"]
    bins = [np.flatnonzero((hz >= low) & (hz <= high))[[0, -1]] for low, high in (LOCOMOTOR_HZ, FREEZE_HZ)]
    floats = {"COSINE": np.cos(angle), "SINE": np.sin(angle), "VECTORS": svm["vectors"], "WEIGHTS": svm["weights"]}
    numbers = {name.upper(): float(svm[name]) for name in ("min_power_g2", "gamma", "intercept")}
    return [
        *_defines(STEP=min(svm["step"], svm["window"]), **numbers),
        _array("int", "BINS", bins),
        *(_array("float", n, v) for n, v in floats.items()),
    ]


def _files(detector: Detector, svm: dict[str, Any]) -> dict[str, str]:
    """The text of every file of the export, by its path."""
    decision, names = detector.decision("streaming"), context.names("streaming")
    spans = [
        (int(m[1]), int(m[2]))
        for name in names
        if (m := re.fullmatch(rf"context_-(\d+)_-(\d+)_{context.KEY[0]}", name))
    ]
    nearby = [int(name.rsplit("_", 1)[1]) for name in names if name.startswith("nearby_walking")]
    has = {name: name in decision.learners for name in ("trees", "network")}
    network, sizes = (
        _network(detector.folder / "streaming_network.onnx")
        if has["network"]
        else ([], {"GAITBOOK_WIDTH": 1, "GAITBOOK_STATES": 1})
    )
    sizes |= {
        "GAITBOOK_FEATURES": len(NAMES),
        "GAITBOOK_BASELINE": context.BASELINE_CELLS + 1,
        "GAITBOOK_KEYS": len(context.KEY),
        "GAITBOOK_KEY_CELLS": max(spans)[0] + 1,
        "GAITBOOK_SVM_WINDOW": svm["window"],
    }
    model = [
        *_defines(**{f"AT_{name.upper().replace('.', '_')}": at for at, name in enumerate(NAMES)}),
        *_defines(INPUTS=len(names), FLOOR_G2=FLOOR_G2, LEAST_GRAVITY_G=LEAST_GRAVITY_G),
        *_defines(
            **{name.upper(): float(getattr(decision, name)) for name in ("slope", "offset", "threshold", "release")}
        ),
        *_defines(HAS_GATE=decision.gate_s is not None, GATE_CELLS=int((decision.gate_s or 0) / CELL_S)),
        *_defines(HAS_TREES=has["trees"], HAS_NETWORK=has["network"]),
        _array("float", "SINE", np.sin(2 * np.pi * np.arange(320) / 320)),
        _array("uint8_t", "KEYS", [NAMES.index(name) for name in context.KEY]),
        _array("uint8_t", "NEARBY", nearby),
        _array("uint8_t", "SPANS", spans),
        _FOREST,
        *_forest("ACTIVITY", detector.folder / "streaming_activity.onnx"),
        *(_forest("TREES", detector.folder / "streaming_trees.onnx") if has["trees"] else ()),
        *network,
    ]
    headers = {"gaitbook_sizes.h": _defines(**sizes), "gaitbook_model.h": model, "gaitbook_svm_model.h": _svm(svm)}
    files = {
        name: "\n".join([f"/* Written by `gaitbook export-c` from detector {detector.name}. */", *lines, ""])
        for name, lines in headers.items()
    }
    files |= {
        name: _source(name) for name in ("gaitbook.c", "gaitbook.h", "gaitbook_svm.c", "gaitbook_svm.h", "replay.c")
    }
    # The Arduino tools build only what lies in the sketch's own folder.
    return (
        files
        | {f"{SKETCH}/{name}": files[name] for name in _DETECTOR_FILES}
        | {f"{SKETCH}/{SKETCH}.ino": _source(f"{SKETCH}.ino")}
    )


def write_export(detector: Detector, svm: dict[str, Any], out: Path) -> None:
    with whole_folder(out) as draft:
        for name, text in _files(detector, svm).items():
            write_text(draft / name, text)
