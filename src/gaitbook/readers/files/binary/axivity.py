"""Axivity's .cwa, from the AX3 and AX6, as Open Movement's `Docs/ax3/cwa.h` describes it."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from gaitbook.readers.files.binary.samples import Samples, damage_warning, signed, table_of_samples
from gaitbook.readers.files.table import Opener, Table, check_total_size

START = b"MD\xfc\x03"
_HEADER_BYTES = 1024
_DATA_BYTES = 480
_BLOCK = np.dtype(
    [
        ("mark", "S2"),
        ("length", "<u2"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("light_and_scales", "<u2"),
        ("temperature", "<u2"),
        ("events", "u1"),
        ("battery", "u1"),
        ("rate_code", "u1"),
        ("layout", "u1"),
        ("stamp_at", "<i2"),
        ("count", "<u2"),
        ("data", "u1", _DATA_BYTES),
        ("checksum", "<u2"),
    ]
)
_PACKED = 0x30
_SAMPLE_BYTES = {_PACKED: 4, 0x32: 6, 0x62: 12, 0x92: 18}
"""By a block's layout, whose first digit is the number of axes."""
_HAS_FRACTION = 0x8000
_BLOCKS_AT_ONCE = 2048
_JUMP_S = 0.25
_COARSE_MEAN_S = 120
_RATE_TOLERANCE = 0.15
"""The true rate is some percent off the nominal one. Beyond that, the clock has jumped."""


def _stamp_s(stamp: np.ndarray) -> np.ndarray:
    """From the bits YYYYYYMM MMDDDDDh hhhhmmmm mmssssss. NaN where that is no date."""
    stamp = stamp.astype(np.int64)
    dates = {"year": 2000 + (stamp >> 26), "month": stamp >> 22 & 15, "day": stamp >> 17 & 31}
    midnight_s = (pd.to_datetime(dates, errors="coerce") - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    return midnight_s + 3600 * (stamp >> 12 & 31) + 60 * (stamp >> 6 & 63) + (stamp & 63)


def _is_very_old(blocks: np.ndarray) -> np.ndarray:
    """Such blocks have no checksum, and their rate stands in `stamp_at`. In a newer file, the mark is damage."""
    lacks_code = blocks["rate_code"] == 0
    return lacks_code & (lacks_code.mean() > 0.5)


def _is_whole(blocks: np.ndarray) -> np.ndarray:
    sums = blocks.view("<u2").reshape(len(blocks), -1).sum(axis=1, dtype=np.uint16)
    fits = np.zeros(len(blocks), bool)
    for layout, sample_bytes in _SAMPLE_BYTES.items():
        fits |= (blocks["layout"] == layout) & (blocks["count"] <= _DATA_BYTES // sample_bytes)
    is_sound = np.where(_is_very_old(blocks), blocks["stamp_at"] > 0, sums == 0)
    return (blocks["mark"] == b"AX") & is_sound & fits & (blocks["count"] > 0) & ~np.isnan(_stamp_s(blocks["stamp"]))


def _whole_blocks(opener: Opener) -> Iterator[tuple[np.ndarray, int]]:
    """Some whole blocks at a time, and how many among them were not."""
    with opener() as stream:
        stream.read(_HEADER_BYTES)
        while content := stream.read(_BLOCKS_AT_ONCE * _BLOCK.itemsize):
            check_total_size(stream.tell())
            count, left_over = divmod(len(content), _BLOCK.itemsize)
            blocks = np.frombuffer(content, _BLOCK, count)
            whole = blocks[_is_whole(blocks)] if count else blocks
            yield whole, count - len(whole) + bool(left_over)


def _stamps(blocks: np.ndarray) -> pd.DataFrame:
    """For each block, its time stamp and the sample that this belongs to, counted from the block's first."""
    is_old = blocks["rate_code"] == 0
    rate_hz = np.where(is_old, blocks["stamp_at"], 3200 / 2.0 ** (15 - (blocks["rate_code"] & 15)))
    stamp_at = np.where(is_old, 0, blocks["stamp_at"])
    has_fraction = (blocks["fraction"] >= _HAS_FRACTION) & ~is_old
    fraction_s = np.where(has_fraction, blocks["fraction"] / _HAS_FRACTION - 1, 0)
    return pd.DataFrame(
        {
            "sequence": blocks["sequence"].astype(np.int64),
            "samples": blocks["count"].astype(np.int64),
            "rate_hz": rate_hz,
            # A very old block says only in which second it began.
            "is_coarse": is_old,
            "time_s": _stamp_s(blocks["stamp"]) + fraction_s,
            # The device moved the sample back to the whole second, for readers that know no fraction.
            "at_sample": stamp_at + np.floor(fraction_s * rate_hz),
            "nominal_start_s": _stamp_s(blocks["stamp"]) - stamp_at / rate_hz,
        }
    )


def _smoothed(stamped: np.ndarray, stamps_s: np.ndarray, step_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Stamps in whole seconds are believed only as means over some minutes. With less, the nominal rate holds."""
    groups = np.clip(int((stamped[-1] - stamped[0]) * step_s / _COARSE_MEAN_S), 1, len(stamped))
    samples, seconds = ([part.mean() for part in np.array_split(own, groups)] for own in (stamped, stamps_s))
    return np.array(samples), np.array(seconds)


def _edges_s(run: pd.DataFrame) -> np.ndarray:
    """When each of some consecutive blocks begins, and the last ends."""
    edges = np.r_[0, run.samples.cumsum()]
    stamped, first_stamps = np.unique(edges[:-1] + run.at_sample, return_index=True)
    stamps_s = np.maximum.accumulate(run.time_s.to_numpy()[first_stamps])
    step_s = 1 / run.rate_hz.iloc[0]
    if run.is_coarse.any():
        stamped, stamps_s = _smoothed(stamped, stamps_s, step_s)
    if stamps_s[-1] > stamps_s[0]:
        step_s = (stamps_s[-1] - stamps_s[0]) / (stamped[-1] - stamped[0])
    # Before the first stamp and after the last, the samples go on at their mean rate.
    edges_s = edges * step_s + np.interp(edges, stamped, stamps_s - stamped * step_s)
    # Other software starts at the nominal time, which is a sample or so away. Labels made there then fit.
    return edges_s - edges_s[0] + run.nominal_start_s.iloc[0]


def _block_times(stamps: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """When each block begins, and the seconds from one of its samples to the next."""
    stamped = stamps.samples.cumsum() - stamps.samples + stamps.at_sample
    expected_s = stamped.diff() / stamps.rate_hz
    allowed_s = _JUMP_S + _RATE_TOLERANCE * expected_s.abs() + stamps.is_coarse
    has_jumped = (stamps.time_s.diff() - expected_s).abs() > allowed_s
    firsts = np.flatnonzero((stamps.sequence.diff() != 1) | has_jumped)
    starts_s = np.empty(len(stamps))
    lengths_s = np.empty(len(stamps))
    for first, stop in pairwise([*firsts, len(stamps)]):
        edges_s = _edges_s(stamps.iloc[first:stop])
        starts_s[first:stop] = edges_s[:-1]
        lengths_s[first:stop] = np.diff(edges_s)
    return starts_s, lengths_s / stamps.samples.to_numpy()


def _acceleration_g(blocks: np.ndarray, layout: int) -> np.ndarray:
    """Shape (blocks, places for samples, 3)."""
    sample_bytes = _SAMPLE_BYTES[layout]
    data = blocks["data"][:, : _DATA_BYTES // sample_bytes * sample_bytes].copy()
    if layout == _PACKED:
        # Ten bits for each axis, and two of an exponent.
        words = data.view("<u4")
        counts = np.stack([signed(words >> shift, 10) for shift in (0, 10, 20)], axis=-1)
        return (counts << (words >> 30).astype(np.int32)[..., None]) / 256
    counts = data.view("<i2").reshape(len(blocks), -1, sample_bytes // 2)
    has_gyroscope = counts.shape[-1] > 3
    if has_gyroscope:
        counts = counts[..., 3:6]
    one_g = 2.0 ** (8 + (blocks["light_and_scales"] >> 13))
    return counts / one_g[:, None, None]


def _samples(opener: Opener, warnings: list[str]) -> Iterator[Samples]:
    stamps = []
    damaged = 0
    for blocks, not_whole in _whole_blocks(opener):
        stamps.append(_stamps(blocks))
        damaged += not_whole
    warnings += damage_warning(damaged)
    if not stamps:
        return
    starts_s, steps_s = _block_times(pd.concat(stamps, ignore_index=True))

    done = 0
    for blocks, _ in _whole_blocks(opener):
        changes = np.flatnonzero(np.diff(blocks["layout"].astype(int), prepend=-1))
        for first, stop in pairwise([*changes, len(blocks)]):
            alike = blocks[first:stop]
            acceleration_g = _acceleration_g(alike, int(alike["layout"][0]))
            places = np.arange(acceleration_g.shape[1])
            own = slice(done + first, done + stop)
            time_s = starts_s[own, None] + steps_s[own, None] * places
            is_filled = places < alike["count"][:, None]
            yield time_s[is_filled], acceleration_g[is_filled]
        done += len(blocks)


def open_cwa(opener: Opener) -> Table:
    """Its acceleration, timed by the device's clock and not by its nominal rate."""
    return table_of_samples("Axivity", partial(_samples, opener))
