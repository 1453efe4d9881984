"""Running a trained detector. It needs onnxruntime, and neither torch nor XGBoost."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gaitbook.detector import context
from gaitbook.detector.episodes import Decision
from gaitbook.detector.spectra import CELL, HISTORY, NAMES
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json
from gaitbook.parallel import threaded

FORMAT_VERSION = 1
SHIPPED = Path(__file__).parent / "shipped"
ACTIVITIES = ("still", "walking", "jogging", "other")
NETWORK_REACH = 32
"""Cells that the network sees to either side, or behind it when streaming."""
REACH = context.BASELINE_CELLS + NETWORK_REACH + HISTORY // CELL
"""No cell's result depends on samples farther away than this many cells."""
BLOCK_CELLS = 8192


class Learner:
    """A fitted model as ONNX. It takes the first columns of `context.inputs`, and gives scores for each cell."""

    def __init__(self, onnx: bytes):
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self._session = onnxruntime.InferenceSession(onnx, options, providers=["CPUExecutionProvider"])
        self._width = self._session.get_inputs()[0].shape[1]
        self._reach = int(self._session.get_modelmeta().custom_metadata_map["reach"])

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        """Scores (cells, outputs) of the consecutive cells of one segment. Beyond its ends, the end cell goes on."""
        cells = len(inputs)
        with_margins = np.arange(-self._reach, cells + self._reach).clip(0, cells - 1)
        (scores,) = self._session.run(None, {"inputs": inputs[with_margins, : self._width]})
        return scores[self._reach : self._reach + cells]


def is_walking(activity: np.ndarray) -> np.ndarray:
    """Whether each cell is walking or jogging, from its index into `ACTIVITIES`."""
    return (activity == ACTIVITIES.index("walking")) | (activity == ACTIVITIES.index("jogging"))


@dataclass(frozen=True)
class Cells:
    """The detector's view of each half second of a segment."""

    probability: np.ndarray
    activity: np.ndarray
    """Indices into `ACTIVITIES`."""
    features: np.ndarray
    """The columns of `context.KEY`, which a personal calibration works on."""


@dataclass(frozen=True)
class Detector:
    """A trained detector: a folder with detector.json, and an ONNX file for each learner."""

    folder: Path

    @cached_property
    def card(self) -> dict[str, Any]:
        """detector.json: the decisions, and the cross-validated figures."""
        card = read_json(self.folder / "detector.json")
        if card["format_version"] != FORMAT_VERSION or card["features"] != list(NAMES):
            raise GaitbookError("This detector was trained for another version of gaitbook. Train and ship it again.")
        return card

    @cached_property
    def name(self) -> str:
        """Changes whenever the detector does."""
        files = [self.folder / "detector.json", *sorted(self.folder.glob("*.onnx"))]
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]

    @cached_property
    def _learners(self) -> Mapping[str, Learner]:
        return {file.stem: Learner(file.read_bytes()) for file in self.folder.glob("*.onnx")}

    def decision(self, mode: str) -> Decision:
        """The calibration, threshold and gate of the mode `offline` or `streaming`."""
        return Decision(**self.card["decisions"][mode])

    def from_features(self, features: np.ndarray, mode: str, site: str | None, last: int | None = None) -> Cells:
        """The cells of a segment, from its `context.segment_features`. With `last`, just that many at its end."""
        inputs = context.inputs(features, mode, context.site_code(site))
        if last is not None:
            inputs = inputs[-last:]
        decision = self.decision(mode)
        scores = [self._learners[f"{mode}_{learner}"](inputs)[:, 0] for learner in decision.learners]
        activity_scores = self._learners[f"{mode}_activity"](inputs)
        return Cells(
            probability=decision.probability(np.mean(scores, axis=0)),
            activity=activity_scores.argmax(axis=1).astype(np.int8),
            features=inputs[:, [NAMES.index(name) for name in context.KEY]],
        )

    def cells(self, samples: np.ndarray, site: str | None, mode: str = "offline") -> Cells:
        """The cells of a segment (samples, 3) in g at 20 Hz, which must fill at least one."""

        def block(first: int) -> Cells:
            # Blocks overlap by `REACH`, so they leave no mark.
            margin = min(first, REACH)
            own_samples = samples[(first - margin) * CELL : (first + BLOCK_CELLS + REACH) * CELL]
            found = self.from_features(context.segment_features(own_samples), mode, site)
            own = slice(margin, margin + BLOCK_CELLS)
            return Cells(found.probability[own], found.activity[own], found.features[own])

        blocks = list(threaded(block, range(0, len(samples) // CELL, BLOCK_CELLS)))
        return Cells(
            probability=np.concatenate([one.probability for one in blocks]),
            activity=np.concatenate([one.activity for one in blocks]),
            features=np.concatenate([one.features for one in blocks]),
        )


@cache
def shipped() -> Detector:
    """The detector inside the package, which `gaitbook.analyze` uses."""
    return Detector(SHIPPED)
