"""One recording as the detector's cells, in every copy that is trained or tested on."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbook.detector import context
from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.guard import ruled_out
from gaitbook.detector.high_band import HIGH_NAMES, LEAST_RATE_HZ
from gaitbook.detector.model import ACTIVITIES
from gaitbook.detector.spectra import CELL, HISTORY, NAMES
from gaitbook.features.freeze_index import index_and_power
from gaitbook.recording import Recording, Segment, only_scored
from gaitbook.signals.cells import frozen_cells
from gaitbook.signals.gravity import RATE_HZ
from gaitbook.signals.windows import runs, sliding
from gaitbook.training.activities import UNKNOWN_ACTIVITY, activities, is_beyond_walking, is_restless, is_shaking
from gaitbook.training.copies import altered, altered_high_band, tested, tested_high_band, with_fainter_freezes
from gaitbook.training.handling import handling, knocks

SCORED = {"offline": "plain", "streaming": "live"}
"""The copy that each mode is scored on."""
AWKWARD = ("turned", "at_20_hz", "without_gravity", "without_site")
PIECE_S = 120
"""Each piece of a long segment is altered in its own way."""
_DAILY_LIFE_COPIES = {"trunk": 2}
"""Healthy daily life is plentiful, so at any other site it gets one altered copy."""
_SITE_SHARES = (0.3, 0.4, 0.3)
"""Of altered copies that are told their site, no site, and for daily life the trunk."""
_HANDLED_SHARE = 0.15
"""Of altered pieces, which also give a copy in which the sensor is taken off, and if healthy one with knocks."""
_KNOCKED_S = 20
_FAINT_SHARE = 0.4
"""Of altered pieces with a freeze, which also give copies in which it is fainter."""
_LONG_FREEZE_S = 8
_WORN_S = (0, 30)
_HANDLED_S = (15, 60)
_ONE_SITE_COHORTS = ("tdcsfog", "wisdm", "saopaulo", "hapt")


class _Copy(NamedTuple):
    """A stretch of cells: the columns that describe them, their features (cells, `NAMES`) and their high band."""

    columns: dict[str, Any]
    features: np.ndarray
    high: np.ndarray


def _index_columns(slow: np.ndarray, cells: int) -> dict[str, np.ndarray]:
    """The freeze index of the 4 s around each cell, on the axis nearest to the vertical."""
    vertical = slow[:, np.abs(np.median(slow, axis=0)).argmax()]
    margin = (HISTORY - CELL) // 2
    padded = np.pad(vertical, (margin, margin + CELL), mode="symmetric")
    index, power = index_and_power(sliding(padded, HISTORY, CELL)[:cells], RATE_HZ)
    return {"index": index, "index_power_g2": power}


def _labels(segment: Segment) -> np.ndarray:
    return np.zeros(len(segment), bool) if segment.frozen is None else segment.frozen


def _kinds(segment: Segment, rate_hz: float, cells: int) -> np.ndarray:
    """Each cell's kind of freeze, or "". A cohort gives a kind as a channel that is set only within freezes."""
    kinds = np.full(cells, "", object)
    for name, values in segment.channels.items():
        if segment.frozen is not None and not values[~segment.frozen].any():
            kinds[frozen_cells(values > 0, rate_hz)[:cells]] = name
    return kinds


def _awkward(recording: Recording, segment: Segment) -> tuple[str, ...]:
    if segment.frozen is not None:
        return AWKWARD
    if recording.sampling_rate_hz >= LEAST_RATE_HZ and recording.site == "trunk":
        return ("at_20_hz", "without_site")
    return ("without_site",)


def _scored_copies(recording: Recording, segment: Segment, rng: np.random.Generator) -> list[_Copy]:
    """The copies that are tested on. The plain one comes first."""
    rate_hz = recording.sampling_rate_hz
    truth = frozen_cells(_labels(segment), rate_hz)
    every_cell = np.ones(len(truth), bool)
    guarded = ruled_out(segment.acceleration_g, rate_hz, every_cell)
    activity = np.empty(0, int)
    copies = []
    for copy in (*SCORED.values(), *_awkward(recording, segment)):
        slow = tested(copy, segment.acceleration_g, rate_hz, rng)
        features = context.segment_features(slow)[: len(truth)]
        cells = len(features)
        columns: dict[str, Any] = {"copy": copy, "truth": truth[:cells]}
        columns["start_s"] = segment.start_s + CELL_S * np.arange(cells)
        if copy == "plain":
            activity = activities(recording, segment, slow, features, truth[:cells])
            columns |= _index_columns(slow, cells)
            columns["kind"] = _kinds(segment, rate_hz, cells)
        columns["activity"] = activity[:cells]
        if copy == "at_20_hz":
            columns["ruled_out"] = ruled_out(slow, RATE_HZ, every_cell[:cells])
        elif copy != SCORED["streaming"]:
            columns["ruled_out"] = guarded[:cells]
        columns["site"] = context.site_code(None if copy == "without_site" else recording.site)
        copies.append(_Copy(columns, features, tested_high_band(copy, segment.acceleration_g, rate_hz, cells)))
    return copies


def _altered_copy(piece: Segment, rate_hz: float, site: int, rng: np.random.Generator, faint: bool = False) -> _Copy:
    """`piece` has the channels `activity` and `handled`."""
    g = piece.acceleration_g
    slow, label_hz = altered(g, rate_hz, rng)
    truth = frozen_cells(_labels(piece), label_hz)
    features = context.segment_features(slow)[: len(truth)]
    cells = len(features)
    # Time was stretched, so each cell takes the labels of the sample that it came from.
    source = (np.arange(cells) * CELL_S * label_hz).astype(int)
    columns = {name: values[source] for name, values in piece.channels.items()}
    columns |= {"copy": "altered", "site": site, "truth": truth[:cells], "faint": faint}
    return _Copy(columns, features, altered_high_band(g, label_hz, slow, cells, rng))


def _with_faint_freezes(piece: Segment, rate_hz: float, rng: np.random.Generator) -> Iterator[Segment]:
    """The piece with fainter freezes, and then each long one alone, as in a trial with no step in it."""
    frozen = _labels(piece)
    g = with_fainter_freezes(piece.acceleration_g, rate_hz, frozen, rng)
    yield Segment(0, g, frozen, piece.channels)
    for first, stop in runs(frozen):
        if stop - first > _LONG_FREEZE_S * rate_hz:
            channels = {name: values[first:stop] for name, values in piece.channels.items()}
            yield Segment(0, g[first:stop], frozen[first:stop], channels)


def _taken_off(piece: Segment, rate_hz: float, rng: np.random.Generator) -> Segment:
    """The start of a piece and made-up handling, in either order, as when a sensor is taken off or put on."""
    worn = slice(1 + int(rng.uniform(*_WORN_S) * rate_hz))
    up = piece.acceleration_g[worn].mean(axis=0) + rng.normal(0, 0.1, 3)
    made_up = handling(rng, rng.uniform(*_HANDLED_S), rate_hz, up)
    order = rng.choice([1, -1])

    def joined(own: np.ndarray, more: Any) -> np.ndarray:
        return np.concatenate([own[worn], np.broadcast_to(more, (len(made_up), *own.shape[1:]))][::order])

    channels = {
        "activity": joined(piece.channels["activity"], UNKNOWN_ACTIVITY),
        "handled": joined(piece.channels["handled"], True),
    }
    return Segment(0, joined(piece.acceleration_g, made_up), joined(_labels(piece), False), channels)


def _knocked(piece: Segment, rate_hz: float, rng: np.random.Generator) -> Segment:
    """The start of a healthy person's piece, with made-up knocks added."""
    g = piece.acceleration_g[: int(_KNOCKED_S * rate_hz)]
    channels = {"activity": np.full(len(g), UNKNOWN_ACTIVITY), "handled": np.ones(len(g), bool)}
    return Segment(0, g + knocks(rng, len(g), rate_hz), None, channels)


def _pieces(segment: Segment, rate_hz: float, activity: np.ndarray) -> Iterator[Segment]:
    """`activity` is that of the plain copy's cells."""
    cell_of_sample = (np.arange(len(segment)) / rate_hz / CELL_S).astype(int).clip(max=len(activity) - 1)
    count = int(len(segment) / rate_hz / PIECE_S) + 1
    for first, stop in pairwise(np.linspace(0, len(segment), count + 1).astype(int)):
        channels = {"activity": activity[cell_of_sample[first:stop]], "handled": np.zeros(stop - first, bool)}
        yield Segment(0, segment.acceleration_g[first:stop], _labels(segment)[first:stop], channels)


def _altered_copies(
    recording: Recording, segment: Segment, activity: np.ndarray, count: int, rng: np.random.Generator
) -> Iterator[_Copy]:
    """The copies that are only trained on. `activity` is that of the plain copy's cells."""
    rate_hz = recording.sampling_rate_hz
    sites = [recording.site, None, recording.site]
    if segment.frozen is None:
        count = min(count, _DAILY_LIFE_COPIES.get(str(recording.site), 1))
        # No cohort has typing or clapping from the trunk, so some from a leg stands in for it.
        sites = [recording.site, None, "trunk"]
    for piece in _pieces(segment, rate_hz, activity):
        for _ in range(count):
            told_site = rng.choice([context.site_code(site) for site in sites], p=_SITE_SHARES)
            yield _altered_copy(piece, rate_hz, told_site, rng)
            if _labels(piece).any() and rng.random() < _FAINT_SHARE:
                for faint in _with_faint_freezes(piece, rate_hz, rng):
                    yield _altered_copy(faint, rate_hz, told_site, rng, faint=True)
            if rng.random() < _HANDLED_SHARE:
                yield _altered_copy(_taken_off(piece, rate_hz, rng), rate_hz, told_site, rng)
                if segment.frozen is None:
                    yield _altered_copy(_knocked(piece, rate_hz, rng), rate_hz, told_site, rng)


def _table(copy: _Copy) -> pd.DataFrame:
    table = pd.DataFrame({"handled": False, "faint": False, "ruled_out": False, "kind": ""} | copy.columns)
    table["starts"] = table.index == 0
    table["shaking"] = is_shaking(copy.features, table.activity.to_numpy())
    table["restless"] = is_restless(copy.features)
    # Shaking by hand must not open the gate of the task `daily`. Slow shaking is too like a smooth walk to teach that.
    shaken_fast = table.handled & table.shaking & is_beyond_walking(copy.features)
    table.loc[shaken_fast, "activity"] = ACTIVITIES.index("other")
    return pd.concat([table, pd.DataFrame(copy.high, columns=HIGH_NAMES)], axis=1)


def recording_cells(recording: Recording, group: str, copies: int, seed: list[int]) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows and values of a `Dataset` for every copy of one recording, of which `copies` are altered ones.

    `group` is the name of its cohort. Time that no rater scored is left out.
    """
    rng = np.random.default_rng(seed)
    tables = []
    features = []
    for number, segment in enumerate(only_scored(recording).segments):
        if len(segment) < HISTORY / RATE_HZ * recording.sampling_rate_hz:
            continue
        scored = _scored_copies(recording, segment, rng)
        activity = scored[0].columns["activity"]
        for copy in [*scored, *_altered_copies(recording, segment, activity, copies, rng)]:
            tables.append(_table(copy).assign(segment=number, patient=segment.frozen is not None))
            features.append(copy.features)
    if not tables:
        return pd.DataFrame(), np.empty((0, len(NAMES)), np.float32)
    whose = {
        "group": group,
        "cohort": group if group in _ONE_SITE_COHORTS else f"{group}-{recording.site}",
        "person": f"{group}/{recording.person}",
        "recording": recording.name,
        "worn_at": recording.site,
        "doing": recording.info.get("activity", ""),
    }
    return pd.concat(tables, ignore_index=True).assign(**whose), np.concatenate(features)
