"""Working in blocks, on threads and from disk leaves no mark."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from forms import EPOCH, csv, frame
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

import gaitbook
from gaitbook import spool
from gaitbook.analysis.example import example_recording, write_example
from gaitbook.cli import progress
from gaitbook.detector import model
from gaitbook.gait import rhythm
from gaitbook.readers import text
from gaitbook.recording import Recording, Segment
from gaitbook.signals.clock import resample

G = np.concatenate([example_recording(seed).segments[0].acceleration_g for seed in range(3)])
T = EPOCH + np.arange(len(G)) / 50


@given(st.floats(16, 400), st.sampled_from([20, 32, 64]), st.integers(2, 900), st.sampled_from([1000, spool.BLOCK]))
def test_resampling_is_scipys(from_hz, to_hz, count, block):
    g, ratio = G[2000:][:count], Fraction(to_hz / from_hz).limit_denominator(1000)
    level = g.mean(axis=0)
    expected = resample_poly(g - level, ratio.numerator, ratio.denominator, padtype="edge") + level
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spool, "BLOCK", block)
        np.testing.assert_allclose(resample(g, from_hz, to_hz), expected, atol=1e-5)


def faulty():
    table = frame(T + np.random.default_rng(0).uniform(0, 0.014, len(T)) + 60 * (np.arange(len(T)) > 11_000), G)
    table.iloc[2999, 2] = np.nan
    return table.iloc[sorted([*range(len(table)), 5999, 6000])]


@pytest.mark.parametrize(
    "table",
    [frame(T, G), faulty(), frame(pd.to_datetime(T, unit="s").round("ms").strftime("%m/%d/%Y %H:%M:%S.%f"), G)],
    ids=["clean", "faulty", "dates"],
)
def test_small_blocks_on_disk_give_the_same_result(tmp_path, monkeypatch, table):
    (file := tmp_path / "walk.csv").write_text(csv(table))
    whole = gaitbook.analyze(gaitbook.read(file, site="trunk"), sensor_height_m=1)
    sizes = {(spool, "BLOCK"): 3000, (spool, "IN_MEMORY_BYTES"): 10_000, (text, "BLOCK_CHARS"): 50_000}
    for (module, name), size in (sizes | {(rhythm, "BLOCK_S"): 47, (model, "BLOCK_CELLS"): 150}).items():
        monkeypatch.setattr(module, name, size)
    blocked = gaitbook.analyze(gaitbook.read(file, site="trunk"), sensor_height_m=1)
    assert len(whole.episodes) > 3 and len(whole.bouts) > 3
    for name in ("timeline", "episodes", "bouts", "signal"):
        pd.testing.assert_frame_equal(getattr(blocked, name), getattr(whole, name), atol=2e-4, check_exact=False)
    assert all(blocked.summary[key] == whole.summary[key] for key in ("warnings", "clock", "duration_s"))


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    def full():
        raise OSError(28, "No space left on device")

    (file := tmp_path / "walk.csv").write_text(csv(frame(T, G)))
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 10_000)
    monkeypatch.setattr(spool.tempfile, "TemporaryFile", full)
    with pytest.raises(gaitbook.GaitbookError, match=r"walk\.csv.*No space left.*TMPDIR"):
        gaitbook.read(file)


def test_no_learner_runs_where_the_sensor_is_not_worn_and_the_result_is_the_same(monkeypatch):
    walk = resample(example_recording().segments[0].acceleration_g, 50, 20)
    on_a_table = np.random.default_rng(0).normal([0, 0, 1], 0.002, (20 * 3600 * 3, 3)).astype(np.float32)
    recording = Recording("night", 20, (Segment(0, np.concatenate([walk, on_a_table, walk])),), site="trunk")
    scored = []
    from_features = model.Detector.from_features

    def counting(detector, features, *arguments, **options):
        scored.append(len(features))
        return from_features(detector, features, *arguments, **options)

    monkeypatch.setattr(model.Detector, "from_features", counting)
    spared = gaitbook.analyze(recording)
    assert len(scored) == 2 and len(spared.episodes) > 5
    monkeypatch.setattr("gaitbook.analysis.analyze._is_not_worn", lambda features: False)
    pd.testing.assert_frame_equal(spared.timeline, gaitbook.analyze(recording).timeline)
    assert len(scored) == 2 + 3


def test_a_long_file_says_how_far_it_is(tmp_path, monkeypatch, capsys):
    write_example(tmp_path / "walk.csv")
    monkeypatch.setattr(model, "BLOCK_CELLS", 180)
    monkeypatch.setattr(progress, "LOG_EVERY_S", 0)
    list(progress.tracked((gaitbook.analyze(gaitbook.read(file)) for file in tmp_path.glob("*.csv")), 1, "Analysing"))
    said = [line.removeprefix("Analysing: ") for line in capsys.readouterr().err.splitlines()]
    assert said == ["reading, 9,000 rows", "finding freezes, 50%", "finding freezes, 100%", "measuring gait"]
