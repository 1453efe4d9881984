"""The parts of training that are new to a laboratory: the high band, heads, weights and each task's decision."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import torch
from scipy.signal import butter, sosfiltfilt
from scipy.spatial.transform import Rotation

from gaitbook.analysis.example import example_recording
from gaitbook.detector import context
from gaitbook.detector.episodes import Decision
from gaitbook.detector.guard import ruled_out
from gaitbook.detector.high_band import HIGH_NAMES, high_band
from gaitbook.detector.model import Learner
from gaitbook.signals.cells import freezes_caught
from gaitbook.signals.clock import resample
from gaitbook.training import network, new_laboratory
from gaitbook.training.cells import recording_cells
from gaitbook.training.copies import altered, altered_high_band
from gaitbook.training.dataset import cell_weights
from gaitbook.training.tasks import apply_task, choose_tasks

EXAMPLE = example_recording()
G = EXAMPLE.segments[0].acceleration_g


@pytest.mark.parametrize("rate_hz", [40, 64, 98.4, 500])
def test_the_high_band_of_known_sines_is_the_same_at_any_rate(rate_hz):
    t = np.arange(int(10 * rate_hz)) / rate_hz
    up = 1 + 0.2 * np.sin(2 * np.pi * 6 * t) + 0.1 * np.sin(2 * np.pi * 11 * t)
    g = np.c_[0.3 * np.sin(2 * np.pi * 15 * t), up, 0.3 * np.sin(2 * np.pi * 5 * t)]
    found = dict(
        zip(HIGH_NAMES, high_band(g @ Rotation.random(random_state=0).as_matrix(), rate_hz, 20)[9], strict=True)
    )
    assert 10 ** found["high_vertical_9"] == pytest.approx(0.25, rel=0.03)
    assert 10 ** found["high_horizontal_13"] == pytest.approx(1, rel=0.03)
    assert 10 ** found["high_level"] / 1000 == pytest.approx((0.1**2 + 0.3**2) / 2, rel=0.03)


def test_the_high_band_lies_around_its_cell_and_is_unknown_in_a_slow_file():
    g = np.tile([0, 1.0, 0], (1000, 1))
    g[500:550, 0] = sosfiltfilt(
        butter(2, [10, 17], "band", fs=100, output="sos"), np.random.default_rng(0).normal(size=50)
    )
    assert high_band(g, 100, 20)[:, HIGH_NAMES.index("high_level")].argmax() == 10
    assert np.array_equal(high_band(g, 100, 5, first=8), high_band(g, 100, 20)[8:13])
    assert not high_band(g, 30, 20).any()


def test_the_guard_rules_out_a_knock_and_a_shake_and_leaves_trembling():
    t = np.arange(3000) / 100
    g = np.array([0, 1, 0]) + np.random.default_rng(0).normal(0, 0.005, (3000, 3))
    g[525, 0] += 6
    g[1000:1500] += np.outer(np.sin(2 * np.pi * 5 * t[:500]), [0.8, 0.3, 0])
    g[2000:2500, :2] += 0.4 * np.c_[np.sin(2 * np.pi * 5 * t[:500]), np.cos(2 * np.pi * 5 * t[:500])]
    everywhere = ruled_out(g, 100, np.ones(60, bool))
    assert everywhere[7:14].all() and everywhere[20:30].all() and not everywhere[:5].any() and not everywhere[34:].any()
    suspects = np.arange(60) % 7 == 0
    assert np.array_equal(ruled_out(g, 100, suspects[5:], first=5), (everywhere & suspects)[5:])


def test_in_training_a_slow_recording_has_a_high_band_as_often_as_a_fast_one():
    shares = []
    for rate_hz in (20, 50):
        rng = np.random.default_rng(0)
        g = resample(G[:500], 50, rate_hz)
        known = []
        for _ in range(200):
            slow, label_hz = altered(g, rate_hz, rng)
            known.append(altered_high_band(g, label_hz, slow, 10, rng)[0, HIGH_NAMES.index("high_known")])
        shares.append(np.mean(known))
    assert shares == pytest.approx([0.65, 0.65], abs=0.1)


def test_what_is_made_up_is_never_scored_and_handling_is_never_a_freeze():
    rows, values = recording_cells(replace(EXAMPLE, person="p"), "clinic", 20, [0])
    assert len(rows) == len(values) and np.isfinite(values).all() and rows.handled.any() and rows.faint.any()
    assert set(rows["copy"][rows.handled | rows.faint]) == {"altered"}
    assert rows.truth[rows.handled].mean() < 0.01
    assert (
        not rows.high_known[rows["copy"].isin(["live", "at_20_hz"])].any()
        and rows.high_known[rows["copy"] == "plain"].all()
    )


def test_daily_life_has_its_share_however_many_cohorts_it_comes_from():
    rows = pd.DataFrame({"group": np.repeat(["small", "large", "well", "also well"], [100, 800, 50, 50])})
    rows = rows.assign(person=rows.group, patient=rows.index < 900, truth=False, shaking=False, copy="plain")
    rows = rows.assign(handled=False, restless=False)
    shares = pd.Series(cell_weights(rows, 0.25)).groupby(rows.group).sum()
    assert shares.to_dict() == pytest.approx({"small": 0.25, "large": 0.5, "well": 0.125, "also well": 0.125})


def test_a_head_learns_what_only_its_laboratory_calls_a_freeze():
    """Both laboratories call the first column a freeze, and the turning one the last too. The middle one is unused."""
    values = np.random.default_rng(0).normal(size=(4000, 3)).astype("f")
    heads = np.where(np.arange(4000) < 1000, network.TURNING, 2)
    truth = (values[:, 0] > 0.8) | ((heads == network.TURNING) & (values[:, 2] > 0.8))
    options = {"starts": np.arange(4000) % 200 == 0, "causal": False, "steps": 250, "width": 12}
    onnx = network.fit_network(
        values, truth, np.full(4000, 1 / 4000), 0, heads=heads, columns=np.array([0, 2]), **options
    )
    called = Learner(onnx)(values) > 0
    assert called[values[:, 0] > 1.3].mean() > 0.9
    base, turning = called[(values[:, 0] < 0) & (values[:, 2] > 1.3)].mean(axis=0)
    assert base < 0.2 and turning > 0.6


def test_the_mean_of_networks_is_the_mean_of_what_torch_gives():
    values = np.random.default_rng(0).normal(size=(200, 4)).astype("f")
    nets = [network.TemporalNetwork(4, 6, False, heads=3).eval() for _ in range(3)]
    for net in nets:
        torch.nn.init.normal_(net.head_weight)
    files = [network.network_as_onnx(net, np.zeros(4, "f"), np.ones(4, "f")) for net in nets]
    expected = np.mean([net.every_output(torch.from_numpy(values.T[None])).detach()[0, :2].T for net in nets], axis=0)
    assert np.allclose(Learner(network.mean_of_networks(files))(values)[40:-40], expected[40:-40], atol=1e-4)


def test_freezes_caught_by_hand():
    truth, predicted = (np.array(list(text)) == "#" for text in ("##..##.#..#", ".##...##..."))
    assert freezes_caught(truth, predicted).tolist() == [True, False, True, False]


def test_daily_gives_up_only_the_freezes_that_it_may():
    """Ten freezes have walking near, and one of them is weak. A healthy person has a weak alarm and a lonely one."""
    freeze = np.r_[np.full(20, -5.0), np.full(10, 3.0)]
    weak = np.where(freeze > 0, -0.5, freeze)
    score = np.r_[np.tile(freeze, 9), weak, weak, np.full(200, -5), freeze]
    cells = pd.DataFrame({"network": score, "turning": score, "worn_at": "trunk", "shaking": False, "copy": "plain"})
    patient = cells.index < 300
    cells = cells.assign(patient=patient, truth=patient & (score > -5), walking=(score == -5) & (cells.index < 330))
    cells = cells.assign(group=np.where(patient, "a", "b"), person=patient, starts=cells.index.isin([0, 300]))
    cells = cells.assign(handled=False, restless=False)
    fixed = {
        "release": 1,
        "shortest_s": 1,
        "merge_s": 0,
        "walk_s": 3,
        "offline_daily_life_cost": 0,
        "gates_s": [None],
        "daily_gates_s": [10],
    }

    def called(keeps, task):
        decisions = choose_tasks(cells, SimpleNamespace(daily_keeps=keeps, dips=[], **fixed))
        assert set(decisions) == {"offline", "daily"}, "no patient here speaks for another site or task"
        predicted = apply_task(decisions, cells, task).predicted
        return predicted[patient].sum(), predicted[~patient].sum()

    assert called(1, "general") == (100, 20)
    assert called(1, "daily") == (100, 10)


def test_adapting_in_the_study_cannot_recognise_a_person():
    """Each person's label is a coin toss, and the inputs say only who they are."""
    rng = np.random.default_rng(0)
    person = np.repeat(np.arange(40), 100)
    names = context.names("offline")
    cells = pd.DataFrame(rng.normal(size=(40, len(names)))[person], columns=names)
    cells = cells.assign(person=person, truth=person % 2 == 0, score=0.3, walking=True, starts=cells.index % 100 == 0)
    decision = Decision((), 1, 0, 0.3, None, 1, 1, 0)
    draws = new_laboratory.adapted_draws(cells, decision, 10, minutes=1, draws=6, seed=0)
    assert len(draws) == 12 and draws[draws.adapted].auroc.mean() == pytest.approx(0.5, abs=0.1)


def test_a_moment_of_walking_does_not_open_the_offline_gate():
    decision = Decision(("network",), 1, 0, 0.5, gate_s=3, release=1, shortest_s=1, merge_s=0, walk_s=3)
    probability = np.r_[np.zeros(10), np.ones(6)]
    cells = np.arange(16)

    def finds(walking, starts=None):
        return decision.frozen(probability, walking, "offline", starts).any()

    long_walk = (cells >= 4) & (cells < 10)
    assert finds(long_walk) and not finds(long_walk & (cells > 4))
    assert not finds(long_walk, starts=np.isin(cells, [0, 6])), "a gap cuts it in two"
