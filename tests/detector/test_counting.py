"""Splitting freezes at dips, choosing that by the count, and doubting a sensor that has just been turned over."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import gaitbook
from gaitbook import Recording, Segment
from gaitbook.analysis.example import example_recording
from gaitbook.detector.episodes import Decision, logit
from gaitbook.evaluation.detector_scores import cohort_scores
from gaitbook.signals.windows import runs
from gaitbook.training.counting import with_best_dip

PLAIN = Decision(("network",), 1, 0, threshold=0.3, gate_s=None, release=0.85, shortest_s=1, merge_s=0.5)
TWO = [0, 0.6, 0.6, 0.45, 0.6, 0.6, 0]
DEVICES = ROOT / "../shared/devices"


@pytest.mark.parametrize(
    ("probability", "freezes"),
    [
        (TWO, [[1, 3], [4, 6]]),
        ([0, 0.6, 0.6, 0.42, 0.41, 0.5, 0.6, 0.2, 0.7, 0.7], [[1, 4], [5, 7], [8, 10]]),
        ([0, 0.5, 0.5, 0.45, 0.5, 0.5, 0], [[1, 6]]),
        ([0, 0.9, 0.9, 0.6, 0.9, 0.9, 0], [[1, 6]]),
        ([0, 0.6, 0.4, 0.6, 0.6, 0.6, 0], [[1, 6]]),
    ],
    ids=["a dip", "two", "too shallow", "still sure", "too short a part"],
)
def test_a_freeze_is_split_at_the_bottom_of_a_dip(probability, freezes):
    probability = np.array(probability)
    assert runs(replace(PLAIN, dip=0.1).frozen(probability, probability > 1, "offline")).tolist() == freezes


def cells_of(person, truth, times, patient=True):
    own = pd.DataFrame({"network": logit(np.tile(TWO, times)), "truth": np.tile(truth, times) > 0})
    return own.assign(person=person, group=str(patient), patient=patient, walking=False, starts=own.index == 0)


def test_the_dip_follows_the_raters_count_unless_healthy_people_pay():
    def chosen(truth, healthy=()):
        cells = [cells_of(str(times), truth, times) for times in (2, 5, 9)]
        return with_best_dip(PLAIN, pd.concat([*cells, *healthy], ignore_index=True), [0.1, 0.3]).dip

    apart = [0, 1, 1, 0, 1, 1, 0]
    assert (chosen(apart), chosen([0, 1, 1, 1, 1, 1, 0])) == (0.1, 0)
    assert chosen(apart, [cells_of("healthy", [0] * 7, 3, patient=False)]) == 0


def test_the_share_caught_by_length_and_kind():
    truth = np.repeat([1, 0, 1, 0, 1, 0, 1], [2, 2, 2, 2, 6, 2, 10]) > 0
    cells = pd.DataFrame({"truth": truth, "start_s": np.arange(26) / 2, "kind": ["Turn"] * 14 + ["Walking"] * 12})
    cells["predicted"] = cells.index.isin([0, 16, 20])
    cells = cells.assign(score=0.5, person="a", recording="r", segment=0, cohort="c", patient=True)
    found = cohort_scores(cells, "shipped", "person", True).rows.set_index("metric").value
    assert found[["caught_under_2s", "caught_2_to_5s", "caught_from_5s", "freezes_counted"]].tolist() == [
        0.5,
        0,
        1,
        0.75,
    ]
    assert (found.caught_in_a_turn, found.caught_in_walking) == pytest.approx((1 / 3, 1))


def test_plain_freezes_still_count_just_after_a_sensor_is_put_on():
    (segment,) = example_recording().segments
    lying = np.tile(-segment.acceleration_g.mean(axis=0), (500, 1))
    put_on = Recording("r", 50, (Segment(0, np.concatenate([lying, segment.acceleration_g])),), site="trunk")
    assert gaitbook.analyze(put_on).summary["episode_count"] == len(runs(segment.frozen))


@pytest.mark.skipif(not DEVICES.is_dir(), reason="the wearables' files are not beside this checkout")
@pytest.mark.parametrize("site", [None, "trunk", "ankle"])
@pytest.mark.parametrize("name", ["old_format.gt3x", "ax3.cwa", "ax6.cwa", "geneactiv.bin"])
def test_a_real_sensor_in_a_hand_does_not_freeze(name, site):
    assert gaitbook.analyze(gaitbook.read(DEVICES / name, site=site)).episodes.empty
