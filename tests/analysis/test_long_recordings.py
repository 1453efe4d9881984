"""Working in blocks, on threads and from disk leaves no mark."""

import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from conftest import run
from forms import EPOCH, csv, frame
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator
from scipy.signal import resample_poly
from threadpoolctl import threadpool_info, threadpool_limits

import gaitbook
from gaitbook import progress, spool
from gaitbook.analysis.example import example_recording, write_example
from gaitbook.analysis.result import save_result
from gaitbook.detector import model
from gaitbook.gait import measures, rhythm
from gaitbook.readers.files import text
from gaitbook.recording import Recording, Segment
from gaitbook.signals import clock
from gaitbook.signals.clock import resample
from gaitbook.signals.kernels import monotone_curve

G = np.concatenate([example_recording(seed).segments[0].acceleration_g for seed in range(3)])
T = EPOCH + np.arange(len(G)) / 50


@pytest.mark.parametrize("compiled_from", [0, clock.COMPILED_FROM_SAMPLES], ids=["numba", "numpy"])
@given(st.floats(16, 400), st.sampled_from([20, 32, 64]), st.integers(2, 900), st.sampled_from([1000, spool.BLOCK]))
def test_resampling_is_scipys(compiled_from, from_hz, to_hz, count, block):
    g, ratio = G[2000:][:count], Fraction(to_hz / from_hz).limit_denominator(1000)
    level = g.mean(axis=0)
    expected = resample_poly(g - level, ratio.numerator, ratio.denominator, padtype="edge") + level
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spool, "BLOCK", block)
        patch.setattr(clock, "COMPILED_FROM_SAMPLES", compiled_from)
        np.testing.assert_allclose(resample(g, from_hz, to_hz), expected, atol=1e-5)


@given(st.integers(0, 999), st.integers(3, 200), st.sampled_from([0, 1, 6]), st.sampled_from([(), (1,), (3,)]))
def test_the_compiled_curve_is_scipys(seed, points, decimals, columns):
    rng = np.random.default_rng(seed)
    known = np.cumsum(rng.uniform(0.01, 3, points))
    # A coarse sensor holds its value, and there the curve must be flat.
    values = rng.normal(size=(points, *columns)).round(decimals).astype(np.float32)
    wanted = np.sort(np.r_[known, rng.uniform(known[0] - 0.01, known[-1] + 0.01, 300)])
    expected = PchipInterpolator(known, values)(wanted)
    np.testing.assert_allclose(monotone_curve(known, values, wanted), expected, atol=1e-9, strict=True)


def test_the_compiled_curve_refuses_what_it_would_read_beyond():
    for known, values in [(np.arange(2), np.ones(2)), (np.arange(5), np.ones(4))]:
        with pytest.raises(ValueError, match="3 points or more"):
            monotone_curve(known, values, np.zeros(1))


def test_kernels_run_where_no_compiled_code_can_be_kept():
    program = (
        "import numpy as np; from gaitbook.signals.kernels import filtered\n"
        "ones, first = np.ones((1, 2)), np.zeros(1, int)\n"
        "print(filtered(ones, first, ones, first), filtered.stats.cache_path)"
    )
    # Outside IPython, this leaves numba with no folder.
    nowhere = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    assert subprocess.check_output([sys.executable, "-c", program], env=nowhere, text=True).strip() == "[[2.]] None"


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
    sizes |= {(rhythm, "BLOCK_S"): 47, (model, "BLOCK_CELLS"): 150, (measures, "_BOUTS_AT_ONCE"): 1}
    sizes[clock, "COMPILED_FROM_SAMPLES"] = 0
    for (module, name), size in sizes.items():
        monkeypatch.setattr(module, name, size)
    blocked = gaitbook.analyze(gaitbook.read(file, site="trunk"), sensor_height_m=1)
    assert len(whole.episodes) > 3 and len(whole.bouts) > 3
    for name in ("timeline", "episodes", "bouts", "signal"):
        pd.testing.assert_frame_equal(getattr(blocked, name), getattr(whole, name), atol=2e-4, check_exact=False)
    assert all(blocked.summary[key] == whole.summary[key] for key in ("warnings", "clock", "duration_s"))


@pytest.mark.parametrize(("written", "said"), [("%m/%d", None), ("%d/%m", None), ("%m/%d", "mdy"), ("%d/%m", "dmy")])
def test_day_and_month_that_differ_only_after_midnight(tmp_path, monkeypatch, written, said):
    times = pd.Timestamp("2026-03-03 23:56") + pd.to_timedelta(20 * np.arange(len(G)), "ms")
    (file := tmp_path / "walk.csv").write_text(csv(frame(times.strftime(f"{written}/%Y %H:%M:%S.%f"), G)))
    monkeypatch.setattr(text, "BLOCK_CHARS", 50_000)
    recording = gaitbook.read(file, date_order=said)
    assert recording.start_time == times[0] and [len(segment) for segment in recording.segments] == [len(G)]


def test_threads_count_every_ragged_line_and_leave_blas_as_it_was(tmp_path, monkeypatch):
    lines = csv(frame(T, G)).splitlines()
    for number in range(1000, 21_000, 1000):
        lines[number] += ",7"
    lines[15_500] = ",".join(f'"{cell}"' for cell in lines[15_500].split(","))
    (file := tmp_path / "walk.csv").write_text("\n".join(lines))
    monkeypatch.setattr(text, "BLOCK_CHARS", 50_000)
    with threadpool_limits(2, "blas"):
        before = [pool["num_threads"] for pool in threadpool_info()]
        warnings = gaitbook.read(file).info["warnings"]
        assert [pool["num_threads"] for pool in threadpool_info()] == before
    assert warnings == ["Rows skipped: 20 with the wrong number of cells."]


def test_the_timeline_is_written_as_pandas_would(tmp_path):
    result = gaitbook.analyze(example_recording())
    result.timeline.loc[:3, "freeze_probability"] = [0, 0.0001, 0.1, 1]
    result.timeline.loc[:3, "time_s"] = [0, 0.5, 864_000, 31_536_000.5]
    save_result(result, tmp_path)
    assert (tmp_path / "timeline.csv").read_bytes() == result.timeline.to_csv(index=False, lineterminator="\n").encode()


def test_a_short_file_and_its_report_load_nothing_slow(tmp_path):
    program = (
        "import sys; from gaitbook.cli import app\n"
        "app(['analyze', 'walk.csv', '--out', 'results'], standalone_mode=False)\n"
        "print('loaded:', *[name for name in ('numba', 'onnx', 'rfc3987_syntax') if sys.modules.get(name)])"
    )
    (tmp_path / "walk.csv").write_text(csv(faulty()))
    said = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert (tmp_path / "results/walk/report.html").exists() and said.splitlines()[-1] == "loaded:"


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


def test_a_long_file_says_how_far_it_is(tmp_path, monkeypatch):
    write_example(tmp_path / "walk.csv")
    monkeypatch.setattr(model, "BLOCK_CELLS", 180)
    monkeypatch.setattr(progress, "_EVERY_S", 0)
    printed = run("gaitbook", "analyze", "walk.csv", "--out", "results", "--no-report", cwd=tmp_path).stderr
    *said, last = [line.removeprefix("Analysing: ") for line in printed.splitlines()]
    assert said == ["reading, 9,000 rows", "finding freezes, 50%", "finding freezes, 100%", "measuring gait"]
    assert last == "writing the results"
