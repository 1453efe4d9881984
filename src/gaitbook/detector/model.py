"""Running a trained detector. It needs onnxruntime, and neither torch nor XGBoost."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gaitbook import spool
from gaitbook.detector import context
from gaitbook.detector.episodes import Decision
from gaitbook.detector.guard import ruled_out
from gaitbook.detector.high_band import high_band
from gaitbook.detector.personal import Calibration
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
_SUSPECT = 0.08
"""No decision holds a freeze at a lower probability, so the guard need not look there."""
HEADS = {"turning": ("network", 1)}
"""Scores that are a further output of a learner, with its name and that output's number."""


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

    def latest(self, inputs: np.ndarray) -> np.ndarray:
        """Scores (outputs,) of the last cell alone, from a learner that looks only back."""
        seen = np.maximum(np.arange(-self._reach - 1, 0) + len(inputs), 0)
        (scores,) = self._session.run(None, {"inputs": inputs[seen, : self._width]})
        return scores[-1]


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
    """Some of the learners' inputs: those of `context.KEY`, unless others were asked for."""


@dataclass(frozen=True)
class Setting:
    """What the offline detector can use besides the samples at 20 Hz."""

    task: str = "general"
    calibration: Calibration | None = None
    features: Sequence[str] = context.KEY
    """The inputs to keep in `Cells.features`."""
    is_not_worn: Callable[[np.ndarray], bool] | None = None
    """Given a block's features (cells, `NAMES`), whether it is so surely not worn that no learner need run."""
    progress: Callable[[int], None] | None = None
    """Is told how many more cells are done."""


_PLAIN = Setting()


def decision_name(task: str, site: str | None) -> str:
    """Which of the offline mode's decisions serves this task at this site."""
    if task != "general":
        return task
    if site in ("ankle", "thigh"):
        return "leg"
    if site == "pocket":
        return "pocket"
    return "offline"


def _columns(inputs: np.ndarray, mode: str, wanted: Sequence[str]) -> np.ndarray:
    names = context.names(mode)
    return inputs[:, [names.index(name) for name in wanted]]


def _still_cells(features: np.ndarray, mode: str, site: str | None, setting: Setting) -> Cells:
    inputs = context.inputs(features, mode, context.site_code(site))
    activity = np.full(len(inputs), ACTIVITIES.index("still"), np.int8)
    return Cells(np.zeros(len(inputs), np.float32), activity, _columns(inputs, mode, setting.features))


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

    def decision(self, mode: str, task: str = "general", site: str | None = None) -> Decision:
        """The calibration, threshold and gate of the mode `streaming`, or of `offline` for a task and a site."""
        decisions = self.card["decisions"]
        name = decision_name(task, site) if mode == "offline" else mode
        if name in decisions:
            return Decision(**decisions[name])
        if task != "general":
            raise GaitbookError(f"This detector was trained without the task {task}. Train and ship it again.")
        return Decision(**decisions[mode])

    def from_features(
        self,
        features: np.ndarray,
        mode: str,
        site: str | None,
        high: np.ndarray | None = None,
        setting: Setting = _PLAIN,
    ) -> Cells:
        """The cells of a segment, from its `context.segment_features`.

        `high` is their `high_band`, if there is one.
        """
        inputs = context.inputs(features, mode, context.site_code(site), high)
        decision = self.decision(mode, setting.task, site)
        scores = []
        for name in decision.learners:
            learner, output = HEADS.get(name, (name, 0))
            scores.append(self._learners[f"{mode}_{learner}"](inputs)[:, output])
        probability = decision.probability(np.mean(scores, axis=0))
        if setting.calibration:
            probability = setting.calibration.apply(probability, _columns(inputs, mode, setting.calibration.inputs))
        activity = self._learners[f"{mode}_activity"](inputs).argmax(axis=1).astype(np.int8)
        return Cells(probability, activity, _columns(inputs, mode, setting.features))

    def latest(self, inputs: np.ndarray, decision: Decision) -> tuple[float, int]:
        """The last cell's probability and index into `ACTIVITIES`, from the streaming inputs up to it."""
        scores = [self._learners[f"streaming_{name}"].latest(inputs)[:1] for name in decision.learners]
        (probability,) = decision.probability(np.mean(scores, axis=0))
        activity = self._learners["streaming_activity"].latest(inputs).argmax()
        return float(probability), int(activity)

    def cells(
        self,
        samples: np.ndarray,
        site: str | None,
        mode: str = "offline",
        original: tuple[np.ndarray, float] | None = None,
        setting: Setting = _PLAIN,
    ) -> Cells:
        """The cells of a segment (samples, 3) in g at 20 Hz, which must fill at least one.

        `original` is the same segment as it was recorded, and its rate in Hz. It gives the power above 9 Hz,
        and lets the guard rule out knocks and shaking.
        """

        def block(first: int) -> Cells:
            # Blocks overlap by `REACH`, so they leave no mark.
            margin = min(first, REACH)
            own_samples = samples[(first - margin) * CELL : (first + BLOCK_CELLS + REACH) * CELL]
            features = context.segment_features(own_samples)
            if setting.is_not_worn and setting.is_not_worn(features):
                found = _still_cells(features, mode, site, setting)
            elif original is None:
                found = self.from_features(features, mode, site, setting=setting)
            else:
                high = high_band(*original, cells=len(features), first=first - margin)
                found = self.from_features(features, mode, site, high=high, setting=setting)
                found.probability[ruled_out(*original, found.probability > _SUSPECT, first - margin)] = 0
                spool.release(original[0])
            own = slice(margin, margin + BLOCK_CELLS)
            return Cells(found.probability[own], found.activity[own], found.features[own])

        blocks = []
        for done in threaded(block, range(0, len(samples) // CELL, BLOCK_CELLS)):
            blocks.append(done)
            if setting.progress:
                setting.progress(len(done.probability))
        return Cells(
            probability=np.concatenate([one.probability for one in blocks]),
            activity=np.concatenate([one.activity for one in blocks]),
            features=np.concatenate([one.features for one in blocks]),
        )


@cache
def shipped() -> Detector:
    """The detector inside the package, which `gaitbook.analyze` uses."""
    return Detector(SHIPPED)
