"""`gaitbook.datasets`, on made-up files in each cohort's own format."""

import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest
from conftest import MIRROR, serving, set_params
from forms import write_defog

import gaitbook
from gaitbook import GaitbookError, datasets
from gaitbook.cohorts import daphnet, fogstar
from gaitbook.cohorts.shared.fetch import NotAvailable
from gaitbook.cohorts.shared.source import source_of


@pytest.fixture(autouse=True)
def mirror(tmp_path, monkeypatch):
    (tmp_path / "mirror").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GAITBOOK_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setenv("GAITBOOK_CACHE", str(tmp_path / "cache"))
    return tmp_path / "mirror"


def load(name, **options):
    return datasets.load(name, download=False, **options)


@pytest.mark.parametrize("name", ["daphnet", "tdcsfog", "saopaulo", "hapt", "wisdm"])
def test_windows_have_gravity_on_the_vertical_and_a_label_and_a_person_each(mirror, name):
    (mirror / name).mkdir()
    source_of(name).simulate(mirror / name, 2, 1)
    cohort = load(name)
    X, y, groups = cohort.windows(seconds=2, step_s=1, rate_hz=32)
    assert X.shape == (len(y), 64, 3) and len(groups) == len(y) and len(set(y)) > 1
    assert np.median(X[:, :, 1]) > 0.7
    assert set(groups) == set(cohort.people.index) and cohort.people.diagnosis.notna().all()
    assert name in datasets.available().index and not cohort.simulated


def test_a_missing_cohort_says_how_to_get_it_and_is_simulated_only_when_asked():
    with pytest.raises(GaitbookError, match=r"Daphnet could not be had.*set GAITBOOK_MIRROR"):
        load("daphnet")
    assert load("daphnet", fallback="simulate").simulated
    with pytest.raises(GaitbookError, match="could not be had"):
        load("daphnet")
    with pytest.raises(GaitbookError, match="DeFOG could not be had"):
        load("defog", fallback="simulate")


def test_a_wrong_name_site_or_length_is_named(mirror):
    source_of("daphnet").simulate(mirror, 1, 1)
    with pytest.raises(GaitbookError, match=r"no cohort 'dafnet'.*daphnet"):
        load("dafnet")
    with pytest.raises(GaitbookError, match=r"'wrist'.*thigh"):
        load("daphnet").windows("wrist")
    with pytest.raises(GaitbookError, match="step_s must be a number above 0"):
        load("daphnet").windows(step_s=0)


def test_the_mirror_outranks_the_project_and_the_cache_serves_when_both_have_gone(mirror, project, capsys):
    set_params(project, {"data.mirror": None})
    (project / "data/external").mkdir(parents=True)
    source_of("daphnet").simulate(project / "data/external", 1, 1)
    assert len(load("daphnet").people) == 1
    source_of("daphnet").simulate(mirror, 2, 1)
    assert len(load("daphnet").people) == 2
    capsys.readouterr()
    load("daphnet")
    assert capsys.readouterr().err == "", "a second load reads nothing"
    shutil.rmtree(mirror)
    shutil.rmtree(project / "data")
    assert len(load("daphnet").people) == 2


def test_the_publisher_comes_last_and_is_asked_once(tmp_path, monkeypatch):
    (tmp_path / "files").mkdir()
    source_of("daphnet").simulate(tmp_path / "files", 2, 1)
    shutil.make_archive(tmp_path / "published", "zip", tmp_path / "files")
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write((tmp_path / "published.zip").read_bytes())

    with serving(Handler) as url:
        monkeypatch.setattr(daphnet, "RELEASES", {"1": replace(source_of("daphnet"), url=f"{url}/daphnet.zip")})
        assert len(datasets.load("daphnet").people) == len(datasets.load("daphnet").people) == 2
    assert asked == ["/daphnet.zip"]


def test_the_kinds_of_freeze_and_the_publishers_facts_survive_reading(mirror):
    (mirror / "tdcsfog").mkdir()
    source_of("tdcsfog").simulate(mirror / "tdcsfog", 1, 1)
    trial = mirror / "tdcsfog/0000000001.csv"
    pd.read_csv(trial).rename(columns={"Turn": "Walking", "Walking": "Turn"}).to_csv(trial, index=False)
    facts = "Subject,Visit,Age,Sex,YearsSinceDx,UPDRSIII_On,UPDRSIII_Off,NFOGQ\nf00000,,71,F,9,30,41,19"
    (mirror / "subjects.csv").write_text(facts)
    cohort = load("tdcsfog")
    kinds = cohort.freezes().groupby("recording").kind.agg(set)
    assert kinds["0000000001"] == {"Walking"} and kinds["0000000002"] == {"Turn"}
    assert cohort.people.loc["f00000", ["age", "sex", "nfogq"]].tolist() == [71, "female", 19]


def test_the_real_sample_of_stanford_has_its_freeze_and_skips_the_second_folder(mirror):
    sample = MIRROR.parent / "samples/stanford.zip"
    if not sample.exists():
        pytest.skip("Stanford's sample is not at hand")
    zipfile.ZipFile(sample).extractall(mirror)
    (raw,) = mirror.glob("*/data/raw")
    (raw / "imus11_subjects4").mkdir()
    (raw / "imus11_subjects4/pt3_visit_12.1_tbc_walklr_1_trial_2.xlsx").write_text("It would fail if it were read.")
    cohort = load("stanford")
    assert cohort.freezes()[["person", "duration_s"]].to_numpy().tolist() == [["pt3", 6]]
    for site in ("trunk", "ankle"):
        assert [recording.segments[0].start_s for recording in cohort.recordings(site)] == [0, 0]
        assert np.median(cohort.windows(site).X[:, :, 1]) == pytest.approx(1, abs=0.06)


def made_up_fogstar(seconds_per_unit):
    """Two tasks of 10 s for two people. Gravity is on -z at the back, and on x at the ankles."""
    trials = []
    for subject, task in [(1, 1), (1, 7), (12, 1), (12, 7)]:
        time_s = 30 + np.arange(600) / 60
        trial = pd.DataFrame(
            {"timestamp": time_s / seconds_per_unit, "fog": ((time_s >= 34) & (task == 7)).astype(int)}
        )
        for sensor, gravity in {"ankleL": [1, 0, 0], "ankleR": [1, 0, 0], "back": [0, 0, -1]}.items():
            trial[[f"{sensor}_acc_{axis}" for axis in "xyz"]] = gravity
        trials.append(trial.assign(subjectID=subject, sessionID=1, taskID=task).astype(float))
    trials[0].loc[120:179, "back_acc_y"] = np.nan
    trials[0]["ankleL_acc_x"] = np.nan
    return pd.concat(trials)


@pytest.mark.parametrize("seconds_per_unit", [1, 0.001])
def test_fogstar_is_downloaded_cut_at_empty_cells_and_set_upright(tmp_path, monkeypatch, seconds_per_unit):
    made_up_fogstar(seconds_per_unit).to_csv(tmp_path / "sensor_data.csv", index=False)
    (tmp_path / "clinical_data.csv").write_text("subjectID,age,gender,fog_q\n1,65,M,19\n12,72,F,17\n")
    with serving(SimpleHTTPRequestHandler) as url:
        urls = {"url": f"{url}/sensor_data.csv?download=1", "people_url": f"{url}/clinical_data.csv?download=1"}
        monkeypatch.setitem(fogstar.RELEASES, "2025", replace(source_of("fogstar"), **urls))
        cohort = datasets.load("fogstar")
    assert cohort.people.sex.to_dict() == {"S01": "male", "S12": "female"}
    assert cohort.freezes()[["start_s", "duration_s"]].to_numpy() == pytest.approx(np.array([[4, 6], [4, 6]]))
    assert [segment.start_s for segment in cohort.recordings("trunk")[0].segments] == pytest.approx([0, 3])
    assert [recording.duration_s for recording in cohort.recordings("ankle")] == [10] * 4
    assert all((one.segments[0].acceleration_g == [0, 1, 0]).all() for one in cohort.recordings())


def test_another_data_sets_sensor_data_is_not_taken_for_fogstar(mirror):
    (mirror / "sensor_data.csv").write_text("time,x,y,z\n0,0,0,1\n")
    with pytest.raises(NotAvailable, match="another data set"):
        load("fogstar")


def test_no_window_of_defog_holds_unscored_time(mirror):
    write_defog(mirror)
    cohort = load("defog")
    assert len(cohort.windows(seconds=10, step_s=10).X) == 2 * 8
    assert cohort.freezes().start_s.min() >= 10


def test_the_real_sample_of_defog_is_read_alike_as_a_cohort_and_as_a_file(mirror):
    sample = MIRROR.parent / "samples/defog.zip"
    if not sample.exists():
        pytest.skip("DeFOG's sample is not at hand")
    zipfile.ZipFile(sample).extractall(mirror)
    (file,) = mirror.glob("train/defog/*.csv")
    table = pd.read_csv(file)
    (recording,) = load("defog").recordings()
    (segment,) = recording.segments
    assert np.array_equal(segment.scored, table.Valid & table.Task)
    assert np.allclose(segment.acceleration_g[:, 1], -table.AccV, atol=1e-6)
    alone = gaitbook.read(file)
    assert (alone.sampling_rate_hz, alone.site) == (100, "trunk")
    labelled = gaitbook.read(file, label_column="StartHesitation,Turn,Walking")
    assert np.array_equal(labelled.segments[0].scored, segment.scored)


@pytest.mark.parametrize(
    ("top", "unlabelled"), [("Competition Dataset/", ["public", "private"]), ("", ["test"])], ids=["Zenodo", "Kaggle"]
)
def test_only_the_labelled_recordings_of_the_contest_are_read(mirror, tmp_path, top, unlabelled):
    source_of("tdcsfog").simulate(tmp_path, 2, 1)
    trials = sorted(tmp_path.glob("0*.csv"))
    with zipfile.ZipFile(mirror / "contest.zip", "w") as archive:
        for folder, trial in zip(unlabelled, trials[4:], strict=False):
            archive.writestr(f"{top}{folder}/tdcsfog/{trial.name}", pd.read_csv(trial).iloc[:, :4].to_csv(index=False))
        for trial in trials[:4]:
            archive.write(trial, f"{top}train/tdcsfog/{trial.name}")
        archive.write(tmp_path / "tdcsfog_metadata.csv", f"{top}tdcsfog_metadata.csv")
    assert [recording.name for recording in load("tdcsfog").recordings()] == [trial.stem for trial in trials[:4]]


@pytest.mark.parametrize(("name", "labelled"), [("tdcsfog", "aaaaaaaaa0"), ("defog", "bbbbbbbbb0")])
def test_the_sample_of_zenodos_layout_gives_its_labelled_recording(mirror, name, labelled):
    sample = MIRROR.parent / "samples/contest-layout.zip"
    if not sample.exists():
        pytest.skip("the sample of the contest's layout is not at hand")
    shutil.copy(sample, mirror)
    assert [recording.name for recording in load(name).recordings()] == [labelled]


@pytest.mark.parametrize("share_left", [0, 0.5])
def test_any_cut_or_emptied_file_in_the_cache_is_read_again(mirror, tmp_path, share_left):
    source_of("daphnet").simulate(mirror, 2, 1)
    whole = load("daphnet").windows().X
    files = [file for file in (tmp_path / "cache").rglob("*") if file.is_file() and file.stat().st_size]
    assert len(files) > 4
    for file in files:
        os.truncate(file, int(share_left * file.stat().st_size))
        cohort = load("daphnet")
        assert np.array_equal(cohort.windows().X, whole) and len(cohort.people) == 2, file.name


def test_what_a_killed_load_unpacked_is_cleared_by_the_next(mirror, tmp_path):
    source_of("daphnet").simulate(mirror, 1, 1)
    dying = "import os; from gaitbook import datasets; from gaitbook.cohorts.shared import fetch\n"
    dying += "fetch.write_cohort = lambda *_: os._exit(9); datasets.load('daphnet')"
    (tmp_path / "tmp").mkdir()
    killed = subprocess.run([sys.executable, "-c", dying], env=os.environ | {"TMPDIR": str(tmp_path / "tmp")})
    assert killed.returncode == 9 and list(tmp_path.glob("cache/**/S01*.txt"))
    assert len(load("daphnet").people) == 1
    assert not list(tmp_path.glob("cache/**/S01*.txt")) and not list((tmp_path / "tmp").iterdir())


def test_a_partial_copy_in_the_cache_hides_neither_a_fuller_one_nor_the_publisher(
    mirror, tmp_path, monkeypatch, capsys
):
    for people in (3, 1):
        source_of("daphnet").simulate(mirror, people, 1)
        assert len(load("daphnet").people) == people
        for file in mirror.iterdir():
            file.unlink()
    assert len(load("daphnet").people) == 3 and "3 of its 10 people" in capsys.readouterr().err

    (tmp_path / "files").mkdir()
    source_of("daphnet").simulate(tmp_path / "files", 4, 1)
    shutil.make_archive(tmp_path / "daphnet", "zip", tmp_path / "files")
    with serving(type("Handler", (SimpleHTTPRequestHandler,), {})) as url:
        monkeypatch.setattr(daphnet, "RELEASES", {"1": replace(source_of("daphnet"), url=f"{url}/daphnet.zip")})
        assert len(datasets.load("daphnet").people) == 4
