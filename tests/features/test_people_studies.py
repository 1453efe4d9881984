"""What the diagnosis and medication studies rest on."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from gaitbook.cohorts import gaitpdb, mpower, tdcsfog
from gaitbook.cohorts.shared.archives import gather
from gaitbook.cohorts.shared.source import source_of
from gaitbook.evaluation.people import mean_over_people
from gaitbook.features.diagnosis import acceleration_features, phone_records
from gaitbook.features.medication import low_pass
from gaitbook.models.paired import fit_paired
from gaitbook.protocols.splits import matched_for_age


def test_cleaning_counts_each_step_and_leaves_77_features(tmp_path):
    mpower.simulate(tmp_path, 1, 1)
    walk, rest = (r for r in mpower.read(tmp_path, Counter()) if r.info["record"] == "simulated-1-0")
    short = (replace(rest.segments[0], acceleration_g=rest.segments[0].acceleration_g[:999]),)
    sideways = (replace(walk.segments[0], acceleration_g=walk.segments[0].acceleration_g[:, [1, 0, 2]]),)
    records = [
        ([walk, rest], {}),
        ([walk], {}),
        ([walk, replace(rest, segments=short)], {}),
        ([walk, rest], {"patient": None}),
        ([walk, rest], {"just_medicated": True}),
        ([replace(walk, segments=sideways), rest], {}),
    ]
    recordings = [
        replace(r, info={**r.info, **info, "record": i}) for i, (own, info) in enumerate(records) for r in own
    ]
    cleaning = Counter()
    ((row, features),) = phone_records(recordings, 10, True, cleaning)
    assert list(cleaning.values()) == [1] * 5 and len(features) == 77 and row["truth"] is False
    assert len(list(phone_records(recordings, 10, False, Counter()))) == 2


def test_acceleration_features_match_scipy():
    motion = np.sin(2 * np.pi * 2 * np.arange(1000) / 100 + 0.1)[:, None] + np.random.default_rng(0).normal(
        0, 1e-3, (1000, 1)
    )
    found = acceleration_features(motion, "y")
    spectrum = np.abs(np.fft.fft(motion[:, 0]))[1:501]
    assert found["acceleration_fft_kurtosis_y"] == pytest.approx(stats.kurtosis(spectrum))
    assert found["acceleration_fft_skewness_y"] == pytest.approx(stats.skew(spectrum))
    assert found["acceleration_zero_crossings_y"] == pytest.approx(0.04, abs=0.002)
    assert found["acceleration_absolute_mean_y"] == pytest.approx(2 / np.pi, abs=0.002)


def test_the_medication_filter_is_a_butterworth():
    window = 1 + np.random.default_rng(0).normal(size=320)
    b, a = signal.butter(4, 15, fs=32)
    expected = signal.lfilter(b, a, window, zi=signal.lfilter_zi(b, a) * window[0])[0]
    assert np.allclose(low_pass(window[None, :, None], 32, 15, 4)[0, :, 0], expected)


def test_gaitpdb_heights_are_in_metres_whatever_the_file_says(tmp_path):
    gaitpdb.simulate(tmp_path, 1, 1)
    walks = list(gaitpdb.read(tmp_path, Counter()))
    assert [(w.person, w.info["patient"], w.info["height_m"]) for w in walks[2:]] == [
        ("JuCo01", False, 1.7),
        ("JuPt01", True, 1.7),
    ]
    assert walks[0].info["height_m"] == 1.7 and walks[0].segments[0].acceleration_g.mean(axis=0) == pytest.approx(
        [0, 1, 0], abs=1e-4
    )


def test_tdcsfog_is_taken_from_the_contests_folder_without_its_test_trial(tmp_path):
    header = "Time,AccV,AccML,AccAP,StartHesitation,Turn,Walking\n"
    files = {
        "test/tdcsfog/00000000aa.csv": "Time,AccV,AccML,AccAP\n0,1,1,1\n",
        "train/defog/00000000bb.csv": "other",
        "train/tdcsfog/00000000aa.csv": header + "0,-9.80665,0,0,0,0,0\n1,-9.80665,0,0,1,0,0\n2,-9.80665,0,0,0,0,1\n",
        "tdcsfog_metadata.csv": "Id,Subject,Visit,Test,Medication\n00000000aa,012345,2,1,off\n",
    }
    for name, text in files.items():
        (tmp_path / "contest" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "contest" / name).write_text(text)
    assert gather(tmp_path / "contest", source_of("tdcsfog").files, tmp_path)
    (trial,) = tdcsfog.read(tmp_path, Counter())
    assert (trial.person, trial.info["medication"], trial.segments[0].frozen.tolist()) == (
        "012345",
        "off",
        [False, True, True],
    )
    assert trial.segments[0].acceleration_g[0].tolist() == [0, -1, 0]


def test_matching_pairs_each_person_once():
    people = pd.DataFrame({"truth": [True] * 3 + [False] * 3, "age": [60, 61, 80, 40, 59, 70]}, index=list("abcdef"))
    assert sorted(matched_for_age(people, 2)) in (["a", "e"], ["b", "e"])


def test_a_mean_over_people_leaves_out_the_unknown():
    row = mean_over_people(pd.DataFrame({"right": [1, 0, 1, np.nan]}), "m").iloc[0]
    assert (row.value, row.n_people) == (pytest.approx(2 / 3), 3)


def test_the_paired_model_finds_the_measure_that_moves():
    rng = np.random.default_rng(0)
    weights = fit_paired(pd.DataFrame({"slower": rng.normal(-1, 1, 200), "idle": rng.normal(0, 1, 200)}), 1)
    assert weights["slower"] < -5 * abs(weights["idle"])
