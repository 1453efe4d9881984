import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gaitbook import GaitbookError
from gaitbook.analysis.example import example_recording
from gaitbook.detector import context, model
from gaitbook.detector.episodes import Decision
from gaitbook.detector.model import Learner, is_walking, shipped
from gaitbook.detector.personal import Calibration
from gaitbook.detector.shipping import EXTRAS, MAX_BYTES, ship
from gaitbook.detector.spectra import NAMES
from gaitbook.detector.streaming import Stream
from gaitbook.files import write_json
from gaitbook.signals.cells import frozen_cells
from gaitbook.signals.clock import resample
from gaitbook.signals.live import LiveResampler
from gaitbook.training import network, trees
from gaitbook.training.dataset import Dataset
from gaitbook.training.plan import nested_scores, plan_tests, shrunk

SEGMENT = example_recording().segments[0]
G, T = SEGMENT.acceleration_g, np.arange(len(SEGMENT)) / 50
SLOW = resample(G, 50, 20)


def test_band_powers_of_known_sines():
    t = np.arange(200) / 20
    samples = np.c_[0.1 * np.sin(2 * np.pi * 5 * t), 1 + 0.3 * np.sin(2 * np.pi * 1.5 * t), 0 * t]
    found = dict(zip(NAMES, context.segment_features(samples)[-1], strict=True))
    assert 10 ** found["2s_vertical_stepping"] == pytest.approx(0.3**2 / 2, rel=0.02)
    assert 10 ** found["2s_total_trembling"] == pytest.approx(0.1**2 / 2, rel=0.03)
    assert (found["4s_vertical_peak_hz"], found["4s_horizontal_peak_hz"]) == pytest.approx((1.5, 5), abs=0.02)


@given(st.integers(0, 999))
@settings(max_examples=10)
def test_no_feature_changes_when_the_sensor_is_turned_or_its_signs_flip(seed):
    turned = -SLOW[:800] @ Rotation.random(random_state=seed).as_matrix()
    assert np.allclose(context.segment_features(turned), context.segment_features(SLOW[:800]), atol=2e-3)


def test_the_shipped_detector_finds_trembling_between_walks():
    cells, truth = shipped().cells(SLOW, "trunk"), frozen_cells(SEGMENT.frozen, 50)
    frozen = shipped().decision("offline").frozen(cells.probability, is_walking(cells.activity), "offline")
    assert frozen[truth].mean() > 0.7 and frozen[~truth].mean() < 0.1


def test_blocks_leave_no_mark(monkeypatch):
    samples = np.tile(SLOW, (3, 1))
    weights = dict.fromkeys(context.names("offline"), 0.01)
    head = Calibration(format_version=2, detector="", site=None, labelled_s=1, offset=0, weights=weights, limit=2)
    options = {"original": (np.tile(G, (3, 1)), 50), "setting": model.Setting(calibration=head)}
    whole = shipped().cells(samples, "trunk", **options)
    monkeypatch.setattr(model, "BLOCK_CELLS", 190)
    assert np.allclose(shipped().cells(samples, "trunk", **options).probability, whole.probability, atol=1e-4)


def streamed(cuts, stop=1500):
    stream = Stream("trunk")
    return [update for part in np.split(np.arange(stop), sorted(cuts)) for update in stream.push(T[part], G[part])]


@given(st.lists(st.integers(0, 1500), max_size=40))
@settings(max_examples=8)
def test_streaming_is_the_same_however_it_is_chunked(cuts):
    assert streamed(cuts) == streamed([])


def test_streaming_uses_only_the_past_and_is_what_was_cross_validated():
    updates = streamed([], len(T))
    assert updates[:39] == streamed([], 1000), "later samples changed an earlier verdict"
    cells = shipped().cells(LiveResampler().push(T, G), "trunk", "streaming")
    frozen = shipped().decision("streaming").frozen(cells.probability, is_walking(cells.activity), "streaming")
    assert np.allclose([u.freeze_probability for u in updates], cells.probability, atol=1e-3)
    assert [u.frozen for u in updates] == frozen.tolist() and frozen.any()


@pytest.mark.parametrize("cells", [1, 2, 12, 31, 121, 122, 300])
def test_the_latest_inputs_are_the_last_row_of_all_inputs(cells):
    features = np.random.default_rng(cells).normal(-1, 1, (cells, len(context.NAMES))).astype(np.float32)
    whole = context.inputs(features, "streaming", 1)
    np.testing.assert_allclose(context.latest_inputs(features, 1), whole[-1], atol=1e-5)


def test_a_stream_ignores_old_samples_and_starts_afresh_after_a_pause():
    stream = Stream("trunk")
    first = stream.push(T[:500], G[:500])
    assert stream.push(T[:500], G[:500]) == []
    again = stream.push(T[:500] + 100, G[:500])
    assert [u.time_s - 100 for u in again] == [u.time_s for u in first]
    assert [u.freeze_probability for u in again] == pytest.approx([u.freeze_probability for u in first], abs=1e-4)


@pytest.mark.parametrize(("rate_hz", "jitter"), [(20, 0), (60, 0.3), (128, 0)])
def test_the_live_resampler_keeps_a_tone(rate_hz, jitter):
    t = (
        np.arange(10 * rate_hz) + np.r_[0, np.random.default_rng(0).uniform(-jitter, jitter, 10 * rate_hz - 1)]
    ) / rate_hz
    slow = LiveResampler().push(t, np.c_[0.3 * np.sin(2 * np.pi * 5 * t), 1 + 0 * t, 0 * t])[10:]
    assert np.allclose(slow[:, 0], 0.3 * np.sin(2 * np.pi * 5 * np.arange(10, len(slow) + 10) / 20), atol=0.03)
    assert np.allclose(slow[:, 1], 1, atol=1e-6)


RULE = Decision((), 1, 0, threshold=0.6, gate_s=None, release=0.5, shortest_s=1.5, merge_s=0.5)


def called(digits, rule=RULE, mode="offline", walking="", starts=None):
    """A digit is a cell's probability in tenths."""
    walks = np.array([c == "w" for c in walking.ljust(len(digits))])
    return "".join(".#"[int(f)] for f in rule.frozen(np.array(list(digits), float) / 10, walks, mode, starts))


def test_episodes_by_hand():
    assert called("04474400444009900909900") == ".#####...........####.."
    assert called("04474400444009900909900", mode="streaming") == "...###.......##..#.##.."
    assert called("09999", starts=np.array([1, 0, 0, 1, 0], bool)) == ".....", (
        "two short pieces, one each side of a gap"
    )


def test_gates_by_hand():
    case = {"digits": "009999000000999000", "walking": "www              w"}
    assert called(rule=replace(RULE, gate_s=1.5), **case) == "..####......###..."
    assert called(rule=replace(RULE, gate_s=1.5), mode="streaming", **case) == "..####............"
    assert called(rule=replace(RULE, gate_s=0), mode="streaming", **case) == "..#..............."


def test_a_flicker_is_part_of_a_walk_unless_it_looks_frozen():
    rule = replace(RULE, gate_s=1, walk_s=3)
    assert called("00000000999900", rule, walking=" www www") == "........####.."
    assert called("00000000999900", rule, walking=" ww w ww") == "........####.."
    assert called("09999999999900", rule, walking=" ww w ww") == ".............."


def test_onnx_gives_what_xgboost_and_torch_give():
    values = np.random.default_rng(0).normal(size=(400, 5)).astype(np.float32)
    for classes, truth in {1: values[:, 0] > 0, 3: np.digitize(values[:, 1], [-0.5, 0.5])}.items():
        booster = trees.fit_booster(values, truth, 0, trees=20, depth=3, classes=classes)
        expected = booster.inplace_predict(values, predict_type="margin").reshape(400, -1)
        assert (
            np.allclose(Learner(trees.booster_as_onnx(booster, 5, classes))(values), expected, atol=1e-5)
            and expected.std() > 0.1
        )
    for causal in (False, True):
        net = network.TemporalNetwork(5, 8, causal).eval()
        ours = Learner(network.network_as_onnx(net, np.ones(5, "f"), np.full(5, 2, "f")))(values)[:, 0]
        assert np.allclose(ours[40:-40], net(torch.from_numpy((values.T[None] - 1) / 2)).detach()[0, 40:-40], atol=1e-5)


def test_nested_scores_cannot_recognise_a_person():
    """Each person's label is a coin toss, and the features say only who they are, in every copy."""
    rng = np.random.default_rng(0)
    person = np.repeat(np.arange(60), 40)
    rows = pd.DataFrame({"person": person.astype(str), "group": np.where(person < 30, "a", "b"), "patient": True})
    rows = rows.assign(
        truth=(rng.random(60) < 0.5)[person],
        copy=np.where(rows.index % 40 < 20, "plain", "altered"),
        starts=rows.index % 20 == 0,
    )
    values, truth, trained_on = rng.normal(size=(60, 12)).astype("f")[person], rows.truth.to_numpy(), []

    def fitter(allowed):
        trained_on.append(frozenset(rows.person[allowed]))
        return lambda x: trees.fit_trees(x, truth, allowed / allowed.sum(), 0, cells=4000, trees=30, depth=4)

    tests = plan_tests(rows, 3)
    scores, final = nested_scores(Dataset(rows, values), tests, fitter)
    plain = rows[rows["copy"] == "plain"]
    assert ((Learner(final)(values)[:, 0] > 0) == truth).mean() > 0.95, "it can memorise people"
    assert [test.name for test in tests] == ["fold_0", "fold_1", "fold_2", "unseen_a", "unseen_b"]
    for test in tests:
        assert ((scores[test.name][:, 0] > 0) == plain.truth).mean() < 0.72
        assert all(frozenset(rows.person) - out in trained_on and test.people <= out for out in test.left_out)


def test_a_calibration_corrects_a_detector_that_calls_too_little(tmp_path):
    rng = np.random.default_rng(0)
    logit = rng.normal(0, 2, 4000)
    truth, features = rng.random(4000) < 1 / (1 + np.exp(-logit - 1.5)), rng.normal(3, 1, (4000, len(context.KEY)))
    calibration = Calibration.fit(1 / (1 + np.exp(-logit)), features, truth)
    assert calibration.apply(np.array([0.5]), np.full((1, len(context.KEY)), 3.0)) == pytest.approx(
        1 / (1 + np.exp(-1.5)), abs=0.02
    )
    write_json(tmp_path / "later.json", calibration.model_dump() | {"format_version": 3})
    with pytest.raises(GaitbookError, match="upgrade"):
        Calibration.load(tmp_path / "later.json")


def test_what_ships_is_real_small_and_no_pickle(tmp_path):
    files = list(model.SHIPPED.iterdir())
    assert {file.suffix for file in files} == {".json", ".onnx", ".md"} and sum(
        f.stat().st_size for f in files
    ) < MAX_BYTES
    assert shipped().card["simulated"] is False
    write_json(tmp_path / "data/models/detector_final/detector.json", shipped().card | {"simulated": True})
    for name in EXTRAS:
        write_json(tmp_path / "data/models" / name, {"simulated": False})
    with pytest.raises(GaitbookError, match="stand-ins"):
        ship(tmp_path, tmp_path / "package")
    assert not (tmp_path / "package").exists()


def test_training_on_stand_ins_shrinks_with_the_data_and_never_grows():
    settings = {"cells": 60_000, "trees": 160, "depth": 5}
    assert shrunk(settings, cells=25_000) == {"cells": 6000, "trees": 16, "depth": 5}
    assert shrunk(settings, cells=10**7) == settings
    assert shrunk({"steps": 800, "width": 32}, cells=1) == {"steps": 20, "width": 32}
    assert shrunk({"cells": 500, "trees": 2}, cells=1) == {"cells": 500, "trees": 2}


def test_analysing_needs_nothing_from_the_lab():
    blocked = "['torch', 'xgboost', 'dvc', 'sklearn', 'onnx', 'joblib']"
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({blocked})); del sys.modules['torch']\n"
        "import gaitbook, gaitbook.batch.jobs, gaitbook.adaptation as a, gaitbook.analysis.example as e\n"
        "assert gaitbook.analyze(e.example_recording()).summary['episode_count'] "
        "and a.adapt_to([e.example_recording()], personal=True)\n"
        "assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
