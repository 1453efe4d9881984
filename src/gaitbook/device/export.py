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
_LARGEST_INT16 = 32767
_LEAST_SCALE = 1e-9
_SINE_STEPS = 320
"""Four for each sample of the longest window, so that one table serves every taper and frequency."""
_VALUES_A_LINE = 8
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
    lines = [", ".join(cells[first : first + _VALUES_A_LINE]) for first in range(0, len(cells), _VALUES_A_LINE)]
    body = ",\n    ".join(lines)
    return f"static const {kind} {name}[] = {{\n    {body}}};"


def _sixteen_bit(name: str, values: np.ndarray) -> list[str]:
    """Half the flash of floats, for an error of one part in 65,000 of the largest."""
    scale = max(float(np.abs(values).max()), _LEAST_SCALE) / _LARGEST_INT16
    return [_array("int16_t", name, np.round(values / scale)), *_defines(**{f"{name}_SCALE": scale})]


def _forest(name: str, file: Path) -> list[str]:
    """The trees of an ONNX file as full binary trees of one depth, stored a level at a time."""
    (ensemble,) = onnx.load(file).graph.node
    found = {attribute.name: helper.get_attribute_value(attribute) for attribute in ensemble.attribute}
    # A node is named by its tree and its number there.
    nodes = zip(found["nodes_treeids"], found["nodes_nodeids"], strict=True)
    position = {node: at for at, node in enumerate(nodes)}
    leaf_nodes = zip(found["target_treeids"], found["target_nodeids"], strict=True)
    leaves = dict(zip(leaf_nodes, found["target_weights"], strict=True))
    outputs = dict(zip(found["target_treeids"], found["target_ids"], strict=True))

    def children(node: tuple[int, int]) -> list[tuple[int, int]]:
        # A leaf above the last level becomes a split with itself on both sides.
        if node in leaves:
            return [node, node]
        tree, _ = node
        return [(tree, found["nodes_truenodeids"][position[node]]), (tree, found["nodes_falsenodeids"][position[node]])]

    features = []
    thresholds = []
    level = [(tree, 0) for tree in outputs]
    while not all(node in leaves for node in level):
        positions = np.reshape([position[node] for node in level], (len(outputs), -1))
        features.append(np.take(found["nodes_featureids"], positions))
        thresholds.append(np.take(found["nodes_values"], positions))
        level = [child for node in level for child in children(node)]
    return [
        _array("uint8_t", f"{name}_OUTPUT", list(outputs.values())),
        _array("uint8_t", f"{name}_FEATURE", np.hstack(features) if features else 0),
        _array("float", f"{name}_THRESHOLD", np.hstack(thresholds) if thresholds else 0),
        *_sixteen_bit(f"{name}_LEAF", np.array([leaves[node] for node in level])),
        f"static const forest {name} = {{{len(outputs)}, {len(features)}, {name}_LEAF_SCALE,",
        f"    {name}_OUTPUT, {name}_FEATURE, {name}_THRESHOLD, {name}_LEAF}};",
    ]


def _network(file: Path) -> tuple[list[str], dict[str, int]]:
    """The lines that hold the network's weights, and the sizes that its state needs."""
    graph = onnx.load(file).graph
    weights = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
    dilations = [a.ints[0] for node in graph.node for a in node.attribute if a.name == "dilations"]
    middle_weights = np.stack([weights[f"middle.{layer}.weight"] for layer in range(len(dilations))])
    middle_biases = np.stack([weights[f"middle.{layer}.bias"] for layer in range(len(dilations))])
    floats = {
        "MEAN": weights["mean"],
        "SPREAD": weights["spread"],
        "FIRST_BIAS": weights["first.bias"],
        "MIDDLE_BIAS": middle_biases,
        "LAST": weights["last.weight"],
    }
    lines = [
        *_defines(NETWORK_INPUTS=len(weights["mean"]), LAST_BIAS=weights["last.bias"][0]),
        _array("uint8_t", "DILATIONS", dilations),
        *(_array("float", name, values) for name, values in floats.items()),
        *_sixteen_bit("FIRST", weights["first.weight"]),
        *_sixteen_bit("MIDDLE", middle_weights),
    ]
    return lines, {"GAITBOOK_WIDTH": len(weights["first.bias"]), "GAITBOOK_STATES": sum(2 * d + 1 for d in dilations)}


def _svm(svm: dict[str, Any]) -> list[str]:
    hz = np.fft.rfftfreq(svm["window"], 1 / SVM_RATE_HZ)
    angle = 2 * np.pi * np.arange(svm["window"]) / svm["window"]
    # The first and last bin of each band.
    bins = [np.flatnonzero((hz >= low) & (hz <= high))[[0, -1]] for low, high in (LOCOMOTOR_HZ, FREEZE_HZ)]
    floats = {"COSINE": np.cos(angle), "SINE": np.sin(angle), "VECTORS": svm["vectors"], "WEIGHTS": svm["weights"]}
    numbers = {name.upper(): float(svm[name]) for name in ("min_power_g2", "gamma", "intercept")}
    return [
        *_defines(STEP=min(svm["step"], svm["window"]), **numbers),
        _array("int", "BINS", bins),
        *(_array("float", n, v) for n, v in floats.items()),
    ]


def _detector(detector: Detector) -> tuple[list[str], dict[str, int]]:
    """The lines that hold the streaming detector, and the sizes that its state needs."""
    decision = detector.decision("streaming")
    names = context.names("streaming")
    # Each span of context, as how many cells back it begins and ends.
    spans = []
    for name in names:
        if span := re.fullmatch(rf"context_-(\d+)_-(\d+)_{context.KEY[0]}", name):
            spans.append((int(span[1]), int(span[2])))
    nearby = [int(name.removeprefix("nearby_walking_")) for name in names if name.startswith("nearby_walking_")]
    has_trees = "trees" in decision.learners
    has_network = "network" in decision.learners

    lines = [
        *_defines(**{f"AT_{name.upper().replace('.', '_')}": at for at, name in enumerate(NAMES)}),
        *_defines(INPUTS=len(names), FLOOR_G2=FLOOR_G2, LEAST_GRAVITY_G=LEAST_GRAVITY_G),
        *_defines(SLOPE=float(decision.slope), OFFSET=float(decision.offset)),
        *_defines(THRESHOLD=float(decision.threshold), RELEASE=float(decision.release)),
        *_defines(HAS_GATE=decision.gate_s is not None, GATE_CELLS=int((decision.gate_s or 0) / CELL_S)),
        *_defines(HAS_TREES=has_trees, HAS_NETWORK=has_network),
        _array("float", "SINE", np.sin(2 * np.pi * np.arange(_SINE_STEPS) / _SINE_STEPS)),
        _array("uint8_t", "KEYS", [NAMES.index(name) for name in context.KEY]),
        _array("uint8_t", "NEARBY", nearby),
        _array("uint8_t", "SPANS", spans),
        _FOREST,
        *_forest("ACTIVITY", detector.folder / "streaming_activity.onnx"),
    ]
    if has_trees:
        lines += _forest("TREES", detector.folder / "streaming_trees.onnx")
    # C has no arrays of no length.
    sizes = {"GAITBOOK_WIDTH": 1, "GAITBOOK_STATES": 1}
    if has_network:
        network_lines, sizes = _network(detector.folder / "streaming_network.onnx")
        lines += network_lines
    sizes["GAITBOOK_FEATURES"] = len(NAMES)
    sizes["GAITBOOK_BASELINE"] = context.BASELINE_CELLS + 1
    sizes["GAITBOOK_KEYS"] = len(context.KEY)
    sizes["GAITBOOK_KEY_CELLS"] = max(farthest for farthest, _ in spans) + 1
    return lines, sizes


def _files(detector: Detector, svm: dict[str, Any]) -> dict[str, str]:
    """The text of every file of the export, by its path."""
    model, sizes = _detector(detector)
    sizes["GAITBOOK_SVM_WINDOW"] = svm["window"]
    headers = {"gaitbook_sizes.h": _defines(**sizes), "gaitbook_model.h": model, "gaitbook_svm_model.h": _svm(svm)}
    notice = f"/* Written by `gaitbook export-c` from detector {detector.name}. */"
    files = {name: "\n".join([notice, *lines, ""]) for name, lines in headers.items()}
    for name in ("gaitbook.c", "gaitbook.h", "gaitbook_svm.c", "gaitbook_svm.h", "replay.c"):
        files[name] = _source(name)
    # The Arduino tools build only what lies in the sketch's own folder.
    for name in _DETECTOR_FILES:
        files[f"{SKETCH}/{name}"] = files[name]
    files[f"{SKETCH}/{SKETCH}.ino"] = _source(f"{SKETCH}.ino")
    return files


def write_export(detector: Detector, svm: dict[str, Any], out: Path) -> None:
    """Make `out` a folder of C for the streaming detector, and for the SVM that device_svm.json describes."""
    with whole_folder(out) as draft:
        for name, text in _files(detector, svm).items():
            write_text(draft / name, text)
