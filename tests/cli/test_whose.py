"""A result always says whose it is: manifests, folders' names, and the tables that follow them."""

import shutil
import zipfile

import pandas as pd
import pytest
from conftest import ROOT, run
from reviewing import reviewing

import gaitbook
from gaitbook.analysis.example import example_recording, write_recording
from gaitbook.batch import jobs as batch
from gaitbook.batch.recordings_table import write_table
from gaitbook.readers.files.containers import find_recordings
from gaitbook.readers.labels.manifest_columns import check_near_misses
from gaitbook.readers.options import Options

PEOPLE = ("p1", "p10", "p2")
FREEZE = {"start_s": 10, "end_s": 16, "kind": "freeze"}


@pytest.fixture
def lab(tmp_path):
    """A minute's walk.csv in a folder for each person, and a manifest of them."""
    for seed, person in enumerate(PEOPLE):
        recording = example_recording(seed)
        walk = tmp_path / "data" / person / "walk.csv"
        write_recording(walk, recording.segments[0].acceleration_g[:3000], recording.start_time)
    write_manifest(tmp_path, "manifest.csv", PEOPLE)
    return tmp_path


def write_manifest(lab, name, people):
    lines = [f"{person}/walk.csv,{person},trunk,sham" for person in people]
    (lab / "data" / name).write_text("\n".join(["file,person,site,arm", *lines]))


def analyze(lab, *arguments, code=0):
    done = run("gaitbook", "analyze", *arguments, "--out", "results", "--no-report", cwd=lab, check=False)
    assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def table(lab, name="recordings"):
    return pd.read_csv(lab / f"results/{name}.csv")


def test_files_of_one_name_get_folders_that_tell_them_apart_and_a_failed_rerun_keeps_their_rows(lab):
    assert "data/manifest.csv is a manifest" in analyze(lab, "data")
    before = table(lab)
    assert dict(zip(before.folder, before.path, strict=True)) == {
        f"{one}_walk": f"../data/{one}/walk.csv" for one in PEOPLE
    }
    analyze(lab, "data", "--columns", "a,b,c", code=2)
    after = table(lab)
    assert after.error.str.contains("no column").all()
    pd.testing.assert_frame_equal(after.drop(columns="error"), before.drop(columns="error"))

    (lab / "data/manifest.csv").write_text(
        "file,person,medication,Visit no.,sensor_height_m\np2/walk.csv,Bo,half a dose,-1,0.9\np1/walk.csv,Al,,2,"
    )
    analyze(lab, "data/manifest.csv")
    rows = table(lab).set_index("folder")
    assert rows.loc["p2_walk", ["person", "medication", "Visit_no"]].tolist() == ["Bo", "half a dose", -1]
    assert rows.speed_mps.notna().to_dict() == {"p10_walk": False, "p1_walk": False, "p2_walk": True}


def test_two_runs_at_once_on_files_of_one_name_keep_both(lab):
    # Both choose their folders before either has written.
    found = [find_recordings(lab / "data" / person / "walk.csv", lab) for person in ("p1", "p2", "p1")]
    jobs = [batch.jobs_for(one, lab / "results", Options(), None, None)[0] for one in found]
    assert len({job.folder for job in jobs}) == 1
    write_table(lab / "results", [batch.run_job(job) for job in jobs])
    assert table(lab)[["folder", "path"]].to_numpy().tolist() == [
        ["p2_walk", "../data/p2/walk.csv"],
        ["walk", "../data/p1/walk.csv"],
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("p2/walk.csv,P1,trunk", "'p1' and line 3 'P1', which differ only in case or spaces"),
        ("p2/walk.csv,p 1,trunk", "differ only in case or spaces"),
        ("p1/walk.csv,p2,ankle", "lists p1/walk.csv twice"),
        ("copies.zip/b.csv,p2,trunk", "lists p1/walk.csv and its copy copies.zip/b.csv, on lines 2 and 3"),
    ],
)
def test_one_recording_or_one_person_listed_twice_is_refused(lab, line, cause):
    with zipfile.ZipFile(lab / "data/copies.zip", "w") as archive:
        archive.write(lab / "data/p1/walk.csv", "b.csv")
    (lab / "data/none.csv").write_text("start_s,end_s\n")
    (lab / "data/twice.csv").write_text(f"file,person,site,labels\np1/walk.csv,p1,trunk,none.csv\n{line},none.csv")
    with pytest.raises(gaitbook.GaitbookError, match=cause):
        gaitbook.adapt(lab / "data/twice.csv")
    with pytest.raises(gaitbook.GaitbookError, match=cause):
        gaitbook.study(lab / "data/twice.csv", results=lab / "results")


def test_samples_that_say_whose_they_are_are_no_manifest(lab):
    pd.read_csv(lab / "data/p1/walk.csv", skiprows=1).assign(file="a", person="p1").to_csv(
        lab / "long.csv", index=False
    )
    assert "of 60 s frozen" in analyze(lab, "long.csv")


def test_only_a_column_that_is_nearly_ours_is_refused():
    check_near_misses(["file", "person", "condition", "visit", "group", "test", "time", "date", "order", "side"])
    check_near_misses(["rate", "rate_hz"])
    for written, ours in {"offset_s": "label_offset_s", "Sampling rate": "rate_hz", "label": "labels"}.items():
        with pytest.raises(gaitbook.GaitbookError, match=f"'{written}' is nearly gaitbook's '{ours}'"):
            check_near_misses(["file", written])


def test_a_raters_tables_follow_the_marks_and_the_recordings_and_opening_changes_no_figure(lab):
    def percents():
        return table(lab, "people_by_ann").set_index("person").percent_time_frozen.fillna(-1).to_dict()

    write_manifest(lab, "two.csv", ["p1", "p2"])
    with reviewing(lab, "data/two.csv", "--rater", "Ann") as ann:
        ann.put(0, marks=[FREEZE], finished=True)
        ann.put(1, marks=[{"start_s": 0, "end_s": 60, "kind": "unscorable"}], finished=True)
        assert "Left out of the mean, since nothing was scorable: p2." in ann.stop()
    assert percents() == {"p1": 10, "p2": -1, "(the study's mean)": 10}
    assert table(lab, "people_by_ann").arm[0] == table(lab, "manifest_by_ann").arm[0] == "sham"

    before = (lab / "results/people_by_ann.csv").read_text()
    for arguments in (["data/manifest.csv"], ["data/two.csv", "--share", "0.2"]):
        with reviewing(lab, *arguments, "--rater", "Ann") as ann:
            ann.stop()
        assert (lab / "results/people_by_ann.csv").read_text() == before

    (lab / "data/p1/walk.csv").rename(lab / "data/p1/visit 1.csv")
    analyze(lab, "data")
    assert len(table(lab)) == 3 and table(lab, "manifest_by_ann").file.item() == "../data/p1/visit 1.csv"
    with reviewing(lab, "results/p1_walk", "--rater", "Ann") as ann:
        assert ann.state()["marks"] == [FREEZE]
        ann.put(marks=[FREEZE | {"end_s": 22}])
        ann.stop()
    assert percents()["p1"] == 20

    shutil.copyfile(lab / "data/p10/walk.csv", lab / "data/p1/visit 1.csv")
    analyze(lab, "data/p1")
    assert set(percents().values()) == {-1} and not (lab / "results/manifest_by_ann.csv").exists()


def test_a_released_table_of_people_follows_a_correction(tmp_path):
    lab = shutil.copytree(ROOT / "tests/released/14c9475", tmp_path / "lab")
    before = table(lab, "people_by_b")
    with reviewing(lab, "results/walk", "--rater", "B") as rater:
        rater.stop()
    pd.testing.assert_frame_equal(table(lab, "people_by_b")[before.columns], before)
    with reviewing(lab, "results/walk", "--rater", "B") as rater:
        rater.put(marks=[FREEZE | {"end_s": 28}])
        rater.stop()
    assert table(lab, "people_by_b")[["person", "percent_time_frozen"]].iloc[0].tolist() == ["p01", 10]
