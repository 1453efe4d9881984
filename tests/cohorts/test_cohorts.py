from collections import Counter

import numpy as np
import pytest

from gaitbook import GaitbookError
from gaitbook.cohorts import daphnet, dsads, hapt, saopaulo, wisdm
from gaitbook.cohorts.shared.archives import gather
from gaitbook.cohorts.shared.source import source_of
from gaitbook.cohorts.shared.store import Cohort, describe, write_cohort
from gaitbook.features.windows import cut

RELEASES = [
    ("daphnet", None),
    ("wisdm", "2019"),
    ("wisdm", "v1.1"),
    ("tdcsfog", None),
    ("gaitpdb", None),
    ("mpower", None),
    ("saopaulo", None),
    ("hapt", None),
    ("dsads", None),
]


@pytest.mark.parametrize(("cohort", "release"), RELEASES)
def test_a_stand_in_goes_through_the_real_reader_and_the_store(tmp_path, cohort, release):
    source, dropped = source_of(cohort, release), Counter()
    source.simulate(tmp_path, 1, 1)
    recordings = list(source.read(tmp_path, dropped))
    write_cohort(tmp_path / "stored", recordings, dropped, describe(source, True))
    stored = Cohort(cohort, tmp_path / "stored")
    assert stored.simulated and len(stored.table) == len(recordings) > 0
    for before, after in zip(recordings, stored.recordings(), strict=True):
        assert (before.name, before.person, before.site, before.info) == (
            after.name,
            after.person,
            after.site,
            after.info,
        )
        for a, b in zip(before.segments, after.segments, strict=True):
            assert a.start_s == b.start_s and np.array_equal(a.frozen, b.frozen)
            assert np.array_equal(a.acceleration_g, b.acceleration_g)
            assert 0.8 < np.linalg.norm(b.acceleration_g.mean(axis=0)) < 1.2


def test_daphnet_is_cut_where_the_experiment_pauses_and_a_dead_sensor_is_dropped(tmp_path):
    labels = [0] * 10 + [1] * 100 + [0] * 64 + [1] * 60 + [2] * 40
    lines = [f"{int(i * 15.625)} {i} 1000 0 0 0 0 5 990 {i % 2} {label}" for i, label in enumerate(labels)]
    (tmp_path / "S03R01.txt").write_text("\n".join([*lines, "9999 1 2"]))
    dropped = Counter()
    ankle, trunk = daphnet.read(tmp_path, dropped)
    assert (ankle.site, trunk.site, ankle.person) == ("ankle", "trunk", "S03")
    assert [(round(s.start_s * 64), len(s), s.frozen.sum()) for s in ankle.segments] == [(0, 100, 0), (164, 100, 40)]
    assert ankle.segments[0].acceleration_g[0] == pytest.approx([0.01, 1, 0])
    assert sorted(dropped.values()) == [1, 74, 200]
    rows, windows = cut([ankle], 80, 20)
    assert rows.frozen_share.tolist() == [0, 0, 0.25, 0.5]
    assert np.allclose(np.diff(windows[:, :, 0]), 0.001, atol=1e-6), "a window spans the gap"


def test_a_file_of_another_shape_is_named(tmp_path):
    (tmp_path / "S01R01.txt").write_text("1 2 3\n")
    with pytest.raises(GaitbookError, match=r"S01R01\.txt has 3 columns"):
        list(daphnet.read(tmp_path, Counter()))


def test_wisdm_v1_with_every_known_fault(tmp_path):
    def record(i, start=10**12):
        return f"7,Walking,{start + i * 50_000_000},{i},10.0,-.5"

    lines = [f"{record(i)};" for i in range(10)]
    lines += [f"{record(10)};{record(11)};", f"{record(12)},;", "", record(13).rsplit(",", 1)[0] + ","]
    lines += ["7,Walking,0,0,0,0.0;", f"{record(12)};"]
    lines += [f"{record(i)};" for i in range(13, 40)]
    lines += [f"{record(i, start=10**11)};" for i in range(30)]
    lines += [f"{record(i, start=10**10)};" for i in range(3)]
    (tmp_path / wisdm.V1_FILE).write_text("\r\n".join(lines))
    dropped = Counter()
    (walk,) = wisdm.read_v1(tmp_path, dropped)
    assert (walk.person, walk.info["activity"], walk.sampling_rate_hz) == ("7", "walking", 20)
    assert [(s.start_s, len(s)) for s in walk.segments] == [(0, 40), (2, 30)]
    assert np.allclose(walk.segments[0].acceleration_g, [[i / 10, 1, -0.05] for i in range(40)])
    assert list(dropped.values()) == [1, 1, 1, 3]


@pytest.mark.parametrize("rate_hz", [20, 25, 50])
def test_wisdm_goes_by_its_timestamps(tmp_path, rate_hz):
    time_s = np.arange(20 * rate_hz) / rate_hz
    lines = [f"1600,B,{int(1e14 + t * 1e9)},{np.sin(4 * np.pi * t):.6f},9.80665,0;" for t in time_s]
    (tmp_path / "data_1600_accel_phone.txt").write_text("\n".join(lines))
    rows, windows = cut(wisdm.read_2019(tmp_path, Counter()), 100, 100, rate_hz=20)
    assert rows.activity.tolist() == ["jogging"] * 4
    assert np.abs(np.fft.rfft(windows[1, :, 0])).argmax() / 5 == 2
    assert np.allclose(windows[:, :, 1], 1, atol=1e-4)


def test_saopaulo_is_cut_at_a_bad_row_and_standing_is_not_read(tmp_path):
    header = "Frame #\tTime [s]\tACC ML [g]\tACC AP [g]\tACC SI [g]\tGYR ML [deg/s]\tFreezing event [flag]"
    lines = [f"{i + 1}\t{(i + 1) / 128}\t0.1\t0.2\t{'' if i == 128 else 1}\t50\t{int(i >= 200)}" for i in range(256)]
    (tmp_path / "SUB07_2.txt").write_bytes("\r\n".join([header, *lines]).encode())
    (tmp_path / "SUB07_standing.txt").write_text("no flag here")
    dropped = Counter()
    (trial,) = saopaulo.read(tmp_path, dropped)
    assert (trial.person, trial.site, sum(dropped.values())) == ("SUB07", "ankle", 1)
    assert [(s.start_s * 128, len(s), s.frozen.sum()) for s in trial.segments] == [(0, 128, 0), (129, 127, 56)]
    assert trial.segments[0].acceleration_g[0] == pytest.approx([0.2, 1, 0.1])


def test_hapt_counts_its_labels_from_one_and_by_experiment(tmp_path):
    (tmp_path / "acc_exp03_user02.txt").write_text("1.0 0.0 0.1\n" * 6)
    (tmp_path / "labels.txt").write_text("3 2 5 2 3\n3 2 1 6 6\n4 2 4 1 6\n")
    (recording,) = hapt.read(tmp_path, Counter())
    names = [hapt.ACTIVITIES[int(number)] for number in recording.segments[0].channels["activity"]]
    assert names == ["unlabelled", "standing", "standing", "unlabelled", "unlabelled", "walking"]
    assert (recording.person, recording.site, recording.segments[0].frozen) == ("user02", "trunk", None)


def test_dsads_joins_the_files_of_a_folder_and_leaves_a_gap_for_a_missing_one(tmp_path):
    for person in ("p1", "p2"):
        (folder := tmp_path / "data/a07" / person).mkdir(parents=True)
        for piece in (1, 2, 4):
            np.savetxt(folder / f"s{piece:02}.txt", np.tile(np.arange(45) * 9.80665, (125, 1)), delimiter=",")
    (raw := tmp_path / "raw").mkdir()
    assert gather(tmp_path / "data", source_of("dsads").files, raw)
    recordings = list(dsads.read(raw, Counter()))
    assert [(r.person, r.site) for r in recordings[2:4]] == [("p1", "thigh"), ("p2", "trunk")]
    assert [r.segments[0].acceleration_g[0, 0] for r in recordings[:3]] == pytest.approx([0, 27, 36])
    assert [(s.start_s, len(s)) for s in recordings[0].segments] == [(0, 250), (15, 125)]
    assert recordings[0].info["activity"] == "standing in a lift"
