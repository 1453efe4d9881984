"""The detector's cells: a table that says whose each is, beside their trailing features."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.detector import context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import ACTIVITIES, is_walking
from gaitbook.detector.spectra import CELL, HISTORY, NAMES
from gaitbook.detector.training.copies import altered, tested
from gaitbook.evaluation.grid import frozen_cells
from gaitbook.features.freeze_index import freeze_index
from gaitbook.gait.measures import walking_bouts
from gaitbook.recording import Recording, Segment
from gaitbook.signals.gravity import RATE_HZ
from gaitbook.signals.windows import sliding

SCORED = {"offline": "plain", "streaming": "live"}
"""The copy that each mode is scored on."""
AWKWARD = ("turned", "at_20_hz", "without_gravity", "without_site")
PIECE_S = 120
"""Each piece of a long segment is altered in its own way."""
SHAKING_WEIGHT = 3
"""How much more a cell of daily life counts if it could be mistaken for a freeze."""
UNKNOWN_ACTIVITY = -1
_STILL_G = 0.02
_PLAIN_WALK_STEPS = 8
_PLAIN_WALK_G = 0.1
_SETTLING_CELLS = 2
"""The first second of a bout is not taught as walking, since its windows mostly hold what came before."""
_SHAKING_G = 0.012
_SHAKING_LOG_INDEX = -0.2
"""A freeze index of about 0.6."""
_DAILY_LIFE_COPIES = 2
"""Healthy daily life is plentiful, so it needs no more altered copies than this."""
_SITE_SHARES = (0.3, 0.4, 0.3)
"""Of altered copies that are told their site, no site, and for daily life the trunk."""
_ENOUGH_FROZEN_CELLS = 400
_ENOUGH_OTHER_CELLS = 1600
"""About 3 and 13 minutes. Beyond them, a person's weight grows only as the square root of their time."""
_SEATED = ["sitting", "standing", "typing", "writing", "soup", "chips", "pasta", "drinking", "sandwich"]
_WISDM = dict.fromkeys(_SEATED, "still") | dict.fromkeys(["walking", "stairs", "upstairs", "downstairs"], "walking")
_TEXT = ["cohort", "group", "person", "recording", "copy"]


def _activities(recording: Recording, slow: np.ndarray, features: np.ndarray, frozen: np.ndarray) -> np.ndarray:
    """WISDM's own labels. For patients, model-labelled: our gait bouts are walking, and no motion is still."""
    name = recording.info.get("activity")
    if name:
        kind = name if name in ACTIVITIES else _WISDM.get(name, "other")
        return np.full(len(frozen), ACTIVITIES.index(kind))
    is_still = features[: len(frozen), NAMES.index("1s_total")] < np.log10(_STILL_G**2)
    labels = np.where(is_still, ACTIVITIES.index("still"), UNKNOWN_ACTIVITY)
    # Only plain walking: taught that the faintest shuffle is walking, the model says so of typing too.
    bouts = walking_bouts(slow, recording.site)
    is_plain = (bouts.steps >= _PLAIN_WALK_STEPS) & (bouts.intensity_g > _PLAIN_WALK_G)
    for bout in bouts[is_plain].itertuples():
        first = int(bout.start_s / CELL_S) + _SETTLING_CELLS
        labels[first : int(bout.end_s / CELL_S)] = ACTIVITIES.index("walking")
    return np.where(frozen, UNKNOWN_ACTIVITY, labels)


def _index_columns(slow: np.ndarray, cells: int) -> dict[str, np.ndarray]:
    """The freeze index of the 4 s around each cell, on the axis nearest to the vertical."""
    vertical = slow[:, np.abs(np.median(slow, axis=0)).argmax()]
    margin = (HISTORY - CELL) // 2
    padded = np.pad(vertical, (margin, margin + CELL), mode="symmetric")
    index, power = freeze_index(sliding(padded, HISTORY, CELL)[:cells], RATE_HZ)
    return {"index": index, "index_power_g2": power}


def _shaking(features: np.ndarray, activity: np.ndarray) -> np.ndarray:
    """Cells of daily life that could be mistaken for a freeze: motion at 3 to 8 Hz that is not walking."""
    log_trembling = features[:, NAMES.index("2s_total_trembling")]
    log_index = features[:, NAMES.index("2s_total_index")]
    return (log_trembling > np.log10(_SHAKING_G**2)) & (log_index > _SHAKING_LOG_INDEX) & ~is_walking(activity)


Copy = tuple[dict[str, Any], np.ndarray]
"""The columns that describe a stretch's cells, and their features (cells, `NAMES`)."""


def _labels(segment: Segment) -> np.ndarray:
    return np.zeros(len(segment), bool) if segment.frozen is None else segment.frozen


def _scored_copies(recording: Recording, segment: Segment, rng: np.random.Generator) -> list[Copy]:
    """The copies that are tested on. The plain one comes first."""
    truth = frozen_cells(_labels(segment), recording.sampling_rate_hz)
    awkward = ("without_site",) if segment.frozen is None else AWKWARD
    activity = np.empty(0, int)
    copies = []
    for copy in (*SCORED.values(), *awkward):
        slow = tested(copy, segment.acceleration_g, recording.sampling_rate_hz, rng)
        features = context.segment_features(slow)[: len(truth)]
        cells = len(features)
        columns = {"copy": copy, "truth": truth[:cells], "start_s": segment.start_s + CELL_S * np.arange(cells)}
        if copy == "plain":
            activity = _activities(recording, slow, features, truth[:cells])
            columns |= _index_columns(slow, cells)
        columns["activity"] = activity[:cells]
        columns["site"] = context.site_code(None if copy == "without_site" else recording.site)
        copies.append((columns, features))
    return copies


def _altered_copies(
    recording: Recording, segment: Segment, activity: np.ndarray, count: int, rng: np.random.Generator
) -> Iterator[Copy]:
    """The copies that are only trained on. `activity` is that of the plain copy's cells."""
    rate_hz = recording.sampling_rate_hz
    frozen = _labels(segment)
    sites = [recording.site, None, recording.site]
    if segment.frozen is None:
        count = min(count, _DAILY_LIFE_COPIES)
        # Daily life exists only from a pocket, so some of it stands in for the trunk's.
        sites = [recording.site, None, "trunk"]
    pieces = int(len(segment) / rate_hz / PIECE_S) + 1
    edges = np.linspace(0, len(segment), pieces + 1).astype(int)
    for _ in range(count):
        for first, stop in pairwise(edges):
            slow, label_hz = altered(segment.acceleration_g[first:stop], rate_hz, rng)
            told_site = rng.choice([context.site_code(site) for site in sites], p=_SITE_SHARES)
            truth = frozen_cells(frozen[first:stop], label_hz)
            features = context.segment_features(slow)[: len(truth)]
            # Time was stretched, so each cell takes the activity of the plain cell that it came from.
            source_sample = first + np.arange(len(features)) * CELL_S * label_hz
            source_cell = (source_sample / rate_hz / CELL_S).astype(int).clip(max=len(activity) - 1)
            columns = {
                "copy": "altered",
                "site": told_site,
                "truth": truth[: len(features)],
                "activity": activity[source_cell],
            }
            yield columns, features


def recording_cells(recording: Recording, group: str, copies: int, seed: list[int]) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows and values of a `Dataset` for every copy of one recording, of which `copies` are altered ones.

    `group` is the name of its cohort.
    """
    rng = np.random.default_rng(seed)
    tables = []
    features = []
    for number, segment in enumerate(recording.segments):
        if len(segment) < HISTORY / RATE_HZ * recording.sampling_rate_hz:
            continue
        scored = _scored_copies(recording, segment, rng)
        plain_columns, _ = scored[0]
        for columns, values in [*scored, *_altered_copies(recording, segment, plain_columns["activity"], copies, rng)]:
            more = {
                "segment": number,
                "starts": np.arange(len(values)) == 0,
                "patient": segment.frozen is not None,
                "shaking": _shaking(values, columns["activity"]),
            }
            tables.append(pd.DataFrame(columns | more))
            features.append(values)
    if not tables:
        return pd.DataFrame(), np.empty((0, len(NAMES)), np.float32)
    cohort = group if group in ("tdcsfog", "wisdm") else f"{group}-{recording.site}"
    whose = {"group": group, "cohort": cohort, "person": f"{group}/{recording.person}", "recording": recording.name}
    return pd.concat(tables, ignore_index=True).assign(**whose), np.concatenate(features)


@dataclass(frozen=True)
class Dataset:
    """Half-second cells: `rows` says whose each is, and `values` (cells, features) is what is measured in it.

    The rows have `group` (the cohort), `cohort` (with the site), `person`, `recording`, `segment`, `start_s`, `copy`,
    `site` (a `site_code`), `truth`, `activity` (an index into `ACTIVITIES`, or -1), `patient`, `shaking`, and `starts`,
    which marks the first cell of each unbroken stretch.
    """

    rows: pd.DataFrame
    values: np.ndarray

    def save(self, folder: Path) -> None:
        """Write rows.parquet and features.npy into a folder that exists."""
        self.rows.astype(dict.fromkeys(_TEXT, "category")).to_parquet(folder / "rows.parquet")
        np.save(folder / "features.npy", self.values)

    @classmethod
    def load(cls, folder: Path, copies: list[str], mode: str | None = None) -> "Dataset":
        """These copies from a folder that `save` filled. The rows keep their index.

        The values are the trailing features, or with `mode` the columns of `context.names(mode)`.
        """
        rows = pd.read_parquet(folder / "rows.parquet")
        rows = rows[rows["copy"].isin(copies)]
        features = np.load(folder / "features.npy", mmap_mode="r")[rows.index]
        if mode is None:
            return cls(rows, features)
        values = np.empty((len(rows), len(context.names(mode))), np.float32)
        sites = rows.site.to_numpy()
        for part in stretches(rows.starts.to_numpy()):
            values[part] = context.inputs(features[part], mode, sites[part.start])
        return cls(rows, values)


def stretches(starts: np.ndarray) -> list[slice]:
    """The rows of each unbroken stretch, from the mask of their first cells."""
    return [slice(a, b) for a, b in pairwise([*np.flatnonzero(starts), len(starts)])]


def cell_weights(rows: pd.DataFrame, daily_life_share: float, by_person: bool = True) -> np.ndarray:
    """A weight for each of a `Dataset`'s rows. They sum to 1, of which daily life has its share (0 to 1).

    Patient cohorts count alike. With `by_person`, a person's weight grows slowly past a few minutes.
    """
    weight = pd.Series(1.0, rows.index)
    if by_person:
        own_cells = rows.groupby(["person", "truth"], observed=True).truth.transform("size").to_numpy()
        copies = len(rows) / max(1, (rows["copy"] != "altered").sum())
        enough = np.where(rows.truth, _ENOUGH_FROZEN_CELLS, _ENOUGH_OTHER_CELLS) * copies
        weight = pd.Series(np.minimum(1, np.sqrt(enough / own_cells)), rows.index)
    weight[rows.shaking & ~rows.patient] *= SHAKING_WEIGHT

    patient_cohorts = max(1, rows.group[rows.patient].nunique())
    cohort_share = np.where(rows.patient, (1 - daily_life_share) / patient_cohorts, daily_life_share)
    cohort_total = weight.groupby(rows.group, observed=True).transform("sum")
    weights = (weight / cohort_total * cohort_share).to_numpy()
    return weights / weights.sum()
