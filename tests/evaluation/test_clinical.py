"""Cases worked by hand. A character is half a second, and # is frozen."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from gaitbook.cohorts.shared.labels import half_seconds
from gaitbook.evaluation import clinical, cueing
from gaitbook.evaluation.grid import forgiving, on_grid
from gaitbook.protocols.folds import as_predictions
from gaitbook.recording import Recording, Segment
from gaitbook.signals.windows import runs


def grid(truth, called, person="a", segment=0):
    start = 0.5 * np.arange(len(truth))
    rows = pd.DataFrame({"person": person, "recording": person, "segment": segment, "start_s": start})
    rows = rows.assign(end_s=start + 0.5, truth=[c == "#" for c in truth])
    return as_predictions(rows, "m", "person", [c == "#" for c in called])


def measures(*grids, **options):
    values = clinical.clinical_values(pd.concat(grids), **options)
    return pd.Series({metric: value[0] for metric, value in values.items()})


def test_caught_and_false_alarms():
    case = grid(
        "..######....##.....####.......##....",
        "....#..#........########..#........#",
    )
    found = measures(case)
    assert found.freezes_caught == 2 / 4
    assert found.false_alarms_per_hour == pytest.approx(2 / 18 * 3600)
    assert found.f1_freezes == pytest.approx(2 * 2 / (4 + 5))
    assert measures(case, shortest_s=2).freezes_caught == 1
    assert clinical.totals(case).loc["a", ["freezes", "caught", "alarms", "false_alarms"]].tolist() == [4, 2, 5, 2]


def test_nothing_reaches_across_a_gap():
    found = measures(grid("..##", "...."), grid("....", "##..", segment=1))
    assert found.freezes_caught == 0 and found.false_alarms_per_hour == pytest.approx(900) and found.f1_freezes == 0


@given(st.lists(st.tuples(st.sampled_from(".#"), st.sampled_from(".#")), min_size=1, max_size=40))
def test_freezes_are_matched_one_to_one_as_scipy_matches_them(cells):
    case = grid(*zip(*cells, strict=True))
    freezes, alarms = runs(case.truth), runs(case.predicted)
    assume(len(freezes) + len(alarms))
    overlaps = (freezes[:, :1] < alarms[:, 1]) & (freezes[:, 1:] > alarms[:, 0])
    pairs = overlaps[linear_sum_assignment(overlaps, maximize=True)].sum()
    assert measures(case).f1_freezes == pytest.approx(2 * pairs / (len(freezes) + len(alarms)))


def test_a_cue_is_timed_from_the_onset_and_an_alarm_that_stays_on_is_false_again():
    case = grid(
        "##........####......####......####....................####............####",
        "............#.....#............#.......############..#####################",
    )
    # The first freeze has no onset, and the last one's alarm had been on since long before.
    assert cueing.onsets(case).delay_s.tolist() == [1.5, -0.5, 1, 0, 0.5]
    found = {metric: value[0] for metric, value in cueing.cueing_values(case).items()}
    assert (found["caught_in_time"], found["foreseen"], found["median_delay_s"]) == (4 / 5, 2 / 5, 0.5)
    # The clear half seconds are 12 and 4, of which the alarms fill 5.5 s and 2 s.
    assert found["false_cues_per_hour"] == pytest.approx((2 + 1) / (8 / 3600))


def test_icc_on_shrout_and_fleiss_example():
    ratings = np.array([[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float)
    assert clinical.icc(ratings, np.ones((1, 6))) == pytest.approx(0.29, abs=0.001)
    twice = clinical.icc(ratings, np.array([[2.0, 0, 1, 1, 1, 1]]))
    assert twice == pytest.approx(clinical.icc(ratings[[0, 0, 2, 3, 4, 5]], np.ones((1, 6))))


def test_agreement_punishes_a_constant_offset():
    cases = [("#.........", "##........"), ("##........", "###......."), ("###.......", "####......")]
    found = measures(*(grid(*case, person=str(i)) for i, case in enumerate(cases)))
    # MSR 200, MSC 150, MSE 0: 200 / (200 + 2 * 150 / 3).
    assert found.icc_percent_frozen == pytest.approx(2 / 3)
    assert (found.bias_percent_frozen, found.limits_percent_frozen) == pytest.approx((10, 0), abs=1e-5)
    assert (found.share_frozen_labelled, found.share_frozen_called) == pytest.approx((0.2, 0.3))


def test_bland_altman():
    assert np.ravel(clinical.bland_altman(np.array([1.0, 3, 5]), np.ones((1, 3)))) == pytest.approx([3, 1.96 * 2])


def test_tolerance_forgives_edges_but_not_a_missed_freeze():
    case = grid(
        "....########......###...",
        ".###...#....###.........",
    )
    assert "".join(".#"[int(c)] for c in forgiving(case, 1).predicted) == ".#..##.#..##..#........."
    assert forgiving(case, 0).predicted.equals(case.predicted)


def test_cells_take_the_nearest_window_of_their_own_segment():
    frozen = np.arange(40) >= 17
    segments = (Segment(0, np.zeros((40, 3)), frozen), Segment(4.5, np.zeros((12, 3)), frozen[:12]))
    cells = half_seconds([Recording("r", 10, segments, "a")])
    assert cells.truth.tolist() == [False] * 3 + [True] * 5 + [False] * 2
    rows = pd.DataFrame(
        {"person": "a", "recording": "r", "segment": 0, "start_s": [0.0, 2], "end_s": [2.0, 4], "truth": False}
    )
    placed = on_grid(as_predictions(rows, "m", "person", [False, True], score=[0.1, 0.9]), cells)
    assert placed.predicted.tolist() == [False] * 4 + [True] * 4 + [False] * 2


@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_the_median_of_a_resample_is_numpys(size):
    rng = np.random.default_rng(size)
    delays_s = rng.integers(0, 6, size) / 2
    counts = rng.integers(0, 3, (50, size))
    expected = [np.median(np.repeat(delays_s, row)) if row.any() else np.nan for row in counts]
    np.testing.assert_array_equal(cueing._median(delays_s, counts.astype(float)), expected)
