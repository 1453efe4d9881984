"""The detector's cells: a table that says whose each is, beside their trailing features."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook.detector import context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.model import ACTIVITIES, is_walking
from gaitbook.detector.spectra import NAMES
from gaitbook.detector.training.copies import altered, tested
from gaitbook.evaluation.grid import frozen_cells
from gaitbook.features.freeze_index import freeze_index
from gaitbook.gait.measures import walking_bouts
from gaitbook.recording import Recording
from gaitbook.signals.gravity import RATE_HZ
from gaitbook.signals.windows import sliding

SCORED = {"offline": "plain", "streaming": "live"}
"""The copy that each mode is scored on."""
AWKWARD = ("turned", "at_20_hz", "without_gravity", "without_site")
PIECE_S = 120
"""Each piece of a long segment is altered in its own way."""
SHAKING_WEIGHT = 3
_SEATED = ["sitting", "standing", "typing", "writing", "soup", "chips", "pasta", "drinking", "sandwich"]
_WISDM = dict.fromkeys(_SEATED, "still") | dict.fromkeys(["walking", "stairs", "upstairs", "downstairs"], "walking")
_TEXT = ["cohort", "group", "person", "recording", "copy"]


def _activities(recording: Recording, slow: np.ndarray, features: np.ndarray, frozen: np.ndarray) -> np.ndarray:
    """WISDM's own labels. For patients, model-labelled: our gait bouts are walking, and no motion is still."""
    if name := recording.info.get("activity"):
        return np.full(len(frozen), ACTIVITIES.index(name if name in ACTIVITIES else _WISDM.get(name, "other")))
    labels = np.where(
        features[: len(frozen), NAMES.index("1s_total")] < np.log10(0.02**2), ACTIVITIES.index("still"), -1
    )
    # Only plain walking: taught that the faintest shuffle is walking, the model says so of typing too.
    for bout in walking_bouts(slow, recording.site).query("steps >= 8 and intensity_g > 0.1").itertuples():
        labels[int(bout.start_s / CELL_S) + 2 : int(bout.end_s / CELL_S)] = ACTIVITIES.index("walking")
    return np.where(frozen, -1, labels)


def _index_columns(slow: np.ndarray, cells: int) -> dict[str, np.ndarray]:
    """The freeze index of the 4 s around each cell, on the axis nearest to the vertical."""
    vertical = np.pad(slow[:, np.abs(np.median(slow, axis=0)).argmax()], (35, 45), mode="symmetric")
    index, power = freeze_index(sliding(vertical, 80, 10)[:cells], RATE_HZ)
    return {"index": index, "index_power_g2": power}


def _shaking(features: np.ndarray, activity: np.ndarray) -> np.ndarray:
    """Cells of daily life that could be mistaken for a freeze: motion at 3 to 8 Hz that is not walking."""
    trembling, index = (features[:, NAMES.index(f"2s_total_{name}")] for name in ("trembling", "index"))
    return (trembling > np.log10(0.012**2)) & (index > -0.2) & ~is_walking(activity)


def _copies(
    recording: Recording, number: int, copies: int, rng: np.random.Generator
) -> Iterator[tuple[dict, np.ndarray]]:
    segment, rate_hz = recording.segments[number], recording.sampling_rate_hz
    g, labelled = segment.acceleration_g, segment.frozen is not None
    frozen = np.zeros(len(g), bool) if segment.frozen is None else segment.frozen
    truth = frozen_cells(frozen, rate_hz)
    activity, site = np.empty(0, int), context.site_code(recording.site)
    for copy in (*SCORED.values(), *(AWKWARD if labelled else ["without_site"])):
        slow = tested(copy, g, rate_hz, rng)
        features = context.segment_features(slow)[: len(truth)]
        columns = {
            "copy": copy,
            "truth": truth[: len(features)],
            "start_s": segment.start_s + CELL_S * np.arange(len(features)),
        }
        if copy == "plain":
            activity = _activities(recording, slow, features, truth[: len(features)])
            columns |= _index_columns(slow, len(features))
        yield columns | {"activity": activity[: len(features)], "site": site * (copy != "without_site")}, features
    edges = np.linspace(0, len(g), int(len(g) / rate_hz / PIECE_S) + 2).astype(int)
    # Healthy daily life is plentiful, so it needs fewer copies.
    for _ in range(copies if labelled else min(2, copies)):
        for first, stop in pairwise(edges):
            slow, label_hz = altered(g[first:stop], rate_hz, rng)
            # Daily life exists only from a pocket, so some of it stands in for the trunk's.
            told = rng.choice([site, 0, site if labelled else 1], p=[0.3, 0.4, 0.3])
            own = frozen_cells(frozen[first:stop], label_hz)
            features = context.segment_features(slow)[: len(own)]
            source = ((first + np.arange(len(features)) * CELL_S * label_hz) / rate_hz / CELL_S).astype(int)
            yield (
                {
                    "copy": "altered",
                    "site": told,
                    "truth": own[: len(features)],
                    "activity": activity[source.clip(max=len(activity) - 1)],
                },
                features,
            )


def recording_cells(recording: Recording, group: str, copies: int, seed: list[int]) -> tuple[pd.DataFrame, np.ndarray]:
    """Every copy of a recording. `group` is its cohort, and `starts` marks the first cell of each stretch."""
    rng, tables, features = np.random.default_rng(seed), [], []
    for number, segment in enumerate(recording.segments):
        if len(segment) >= 4 * recording.sampling_rate_hz:
            for columns, values in _copies(recording, number, copies, rng):
                extra = {
                    "segment": number,
                    "starts": np.arange(len(values)) == 0,
                    "patient": segment.frozen is not None,
                }
                tables.append(pd.DataFrame(columns | extra | {"shaking": _shaking(values, columns["activity"])}))
                features.append(values)
    if not tables:
        return pd.DataFrame(), np.empty((0, len(NAMES)), np.float32)
    cohort = group if group in ("tdcsfog", "wisdm") else f"{group}-{recording.site}"
    whose = {"group": group, "cohort": cohort, "person": f"{group}/{recording.person}", "recording": recording.name}
    return pd.concat(tables, ignore_index=True).assign(**whose), np.concatenate(features)


@dataclass(frozen=True)
class Dataset:
    rows: pd.DataFrame
    values: np.ndarray

    def save(self, folder: Path) -> None:
        self.rows.astype(dict.fromkeys(_TEXT, "category")).to_parquet(folder / "rows.parquet")
        np.save(folder / "features.npy", self.values)

    @classmethod
    def load(cls, folder: Path, copies: list[str], mode: str | None = None) -> "Dataset":
        """These copies, with trailing features, or with `mode` that mode's inputs. The index is kept."""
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
    return [slice(a, b) for a, b in pairwise([*np.flatnonzero(starts), len(starts)])]


def cell_weights(rows: pd.DataFrame, daily_life_share: float, by_person: bool = True) -> np.ndarray:
    """Weights that sum to 1. Patient cohorts count alike, and a person's weight grows slowly past a few minutes."""
    cells = rows.groupby(["person", "truth"], observed=True).truth.transform("size").to_numpy()
    copies = len(rows) / max(1, (rows["copy"] != "altered").sum())
    enough = np.where(rows.truth, 400, 1600) * copies
    weight = pd.Series(np.minimum(1, np.sqrt(enough / cells)) if by_person else 1.0, rows.index)
    weight[rows.shaking & ~rows.patient] *= SHAKING_WEIGHT
    share = np.where(
        rows.patient, (1 - daily_life_share) / max(1, rows.group[rows.patient].nunique()), daily_life_share
    )
    weight = (weight / weight.groupby(rows.group, observed=True).transform("sum") * share).to_numpy()
    return weight / weight.sum()
