"""`gaitbook review` without a browser: what it opens, serves and keeps."""

import json
import shutil
import zipfile
from collections import Counter
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run
from reviewing import reviewing

import gaitbook
from gaitbook.adaptation import adapt_to
from gaitbook.analysis.example import example_recording, write_example
from gaitbook.analysis.labelled import labelled_cells
from gaitbook.cohorts.shared.store import Cohort, write_cohort
from gaitbook.files import write_json
from gaitbook.readers.labels.listed_files import read_manifest
from gaitbook.readers.labels.marking import with_labels
from gaitbook.signals.windows import runs
from gaitbook.training.cells import recording_cells
from gaitbook.web.review.all_recordings import ReviewSession

FREEZES = (runs(example_recording().segments[0].frozen) / 50).tolist()


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("analysed")
    write_example(folder / "walk.csv")
    run("gaitbook", "analyze", "walk.csv", "--out", "results", "--no-report", cwd=folder)
    return folder


@pytest.fixture
def lab(analysed, tmp_path):
    return shutil.copytree(analysed, tmp_path / "lab")


def summary_in(lab):
    return json.loads((lab / "results/walk/summary.json").read_text(encoding="utf-8"))


def refused(folder, *arguments):
    done = run("gaitbook", "review", *arguments, "--no-browser", cwd=folder, check=False)
    assert done.returncode == 2 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


def test_it_serves_only_its_own_files_to_whoever_has_the_token_and_seeks_in_a_huge_video(lab):
    with (lab / "huge.mp4").open("wb") as video:
        video.seek(5_000_000_000)
        video.write(b"the end")
    with reviewing(lab, "results/walk", "--video", "huge.mp4", "--share", "0.2") as server:
        assert server.address.startswith("http://127.0.0.1:")
        for path in ("/api/overview", "/api/recordings/0", "/api/recordings/0/signal", "/api/recordings/0/video"):
            assert server.get(path, Authorization="Bearer wrong")[0] == 401
        assert server.get("/api/overview", Host="other.example")[0] == 400
        assert server.get("/api/recordings/1/video")[0] == server.get("/static/../app.py")[0] == 404
        assert server.get("/api/recordings/0/video", Range="bytes=5000000000-") == (206, b"the end")
        assert len(server.get("/api/recordings/0/video", Range="bytes=0-")[1]) < 10_000_000
        state = server.state()
        assert state["marks"] == [] and not {"detector", "probability"} & {*state, *state["clips"][0]}
        assert server.put(done=[999])[0] == server.put(marks=[{"start_s": 5, "end_s": 4, "kind": "freeze"}])[0] == 400

        assert server.put(done=[state["clips"][0]["clip"]])[1]["figure"] is None
        assert server.put(revision=state["revision"])[0] == 409
        assert "no estimate yet" in server.stop()
    assert summary_in(lab)["review"]["reviews"][0]["percent_time_frozen"] is None


def test_two_raters_share_the_clips_and_a_rerun_keeps_them_until_the_recording_changes(lab):
    with reviewing(lab, "walk.csv", "--share", "0.5", "--rater", "Ann") as ann:
        ann.score_sample(FREEZES)
        clips = ann.state()["clips"]
        with reviewing(lab, "results", "--share", "0.5", "--rater", "=<b>Bo") as bo:
            assert bo.state()["clips"] == clips and bo.state()["done"] == [] and bo.state()["agreement"] == []
            assert bo.score_sample([])["agreement"][0]["kappa"] == 0
        # Another task stands for a new detector: it changes every probability, while a rater is at work.
        run("gaitbook", "analyze", "walk.csv", "--out", "results", "--task", "turning", cwd=lab)
        assert ann.state()["clips"] == clips and ann.put()[0] == 200
    kept = summary_in(lab)["review"]
    figures = {one["rater"]: one for one in kept["reviews"]}
    assert figures["Ann"]["seen_on"] == "the signal alone" and figures["Ann"]["share_scored"] == 0.5
    assert figures["Ann"]["percent_time_frozen"] > 5 + figures["=<b>Bo"]["percent_time_frozen"]
    row = pd.read_csv(lab / "results/recordings.csv").iloc[0]
    assert (row.reviewed_by, row.rater_kappa) == ("'=<b>Bo", 0) and "by Ann" in row.other_reviews
    report = (lab / "results/walk/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Bo" in report and "<b>Bo" not in report and "kappa 0.00" in report

    before = (lab / "walk.csv").read_text()
    (lab / "walk.csv").write_text("\n".join(before.splitlines()[:-500]))
    assert "has changed since it was reviewed" in refused(lab, "walk.csv", "--rater", "Ann")
    assert summary_in(lab)["review"] == {"recording_changed": True, "reviews": [], "agreement": []}
    # A new analysis has the settings of the run that made it.
    assert "has changed" in summary_in(lab)["warnings"][-1] and summary_in(lab)["task"] == "general"
    (lab / "walk.csv").write_text(before)
    run("gaitbook", "analyze", "walk.csv", "--out", "results", "--no-report", cwd=lab)
    assert summary_in(lab)["review"] == kept


def test_a_report_is_written_again_if_another_rater_changed_the_summary_meanwhile(lab):
    folder = lab / "results/walk"
    review = Mock(folder=folder, person=None, rater="Ann")
    shown = []

    def report(_):
        shown.append("from Bo" in summary_in(lab)["warnings"])
        if len(shown) == 1:
            write_json(folder / "summary.json", summary_in(lab) | {"warnings": ["from Bo"]})
        (folder / "report.html").touch()

    for _ in range(3):
        ReviewSession([review], report)._write_report(review, has_figure=True)
    assert shown == [False, True]


def test_the_manifest_finds_a_file_in_a_zip_that_needs_flags_and_keeps_who_is_who(tmp_path):
    g = example_recording().segments[0].acceleration_g
    text = pd.DataFrame(np.column_stack([0 * g[:, 0], g]), columns=list("abcd")).to_csv(index=False)
    with zipfile.ZipFile(tmp_path / "-visits.zip", "w") as archive:
        archive.writestr("one.csv", text)
        archive.writestr("two.csv", text)
    with reviewing(tmp_path, "./-visits.zip", "--rate", "50", "--columns", "b,c,d") as server:
        assert server.put(finished=True)[0] == 400
        marks = [
            {"start_s": 10, "end_s": 20, "kind": "freeze"},
            {"start_s": 80, "end_s": 180, "kind": "unscorable"},
            {"start_s": 30, "end_s": 40, "kind": "rejected"},
        ]
        assert server.put(marks=marks, finished=True)[1]["figure"].startswith("12.5% frozen")
        assert "gaitbook adapt results/manifest_by_rater.csv" in server.stop()
    manifest = tmp_path / "results/manifest_by_rater.csv"
    manifest.write_text(manifest.read_text().replace(",one,", ",p7,"))
    with reviewing(tmp_path, "results/one") as server:
        server.stop()
    (recording,) = read_manifest(manifest, only_labelled=True)
    (segment,) = recording.segments
    assert (recording.person, segment.frozen.sum(), segment.scored.sum()) == ("p7", 500, 4000)
    assert np.allclose(segment.acceleration_g, g)


def test_a_released_result_opens_whole_and_says_why_it_cannot_be_sampled(tmp_path):
    (summary,) = sorted((ROOT / "tests/released/cb35b12").rglob("summary.json"))[:1]
    shutil.copytree(summary.parent, tmp_path / "old")
    assert "Run `gaitbook analyze` on the recording again" in refused(tmp_path, "old", "--share", "0.2")
    with reviewing(tmp_path, "old") as server:
        assert len(server.state()["marks"]) == json.loads(summary.read_text())["episode_count"] > 0
        assert json.loads(server.get("/api/recordings/0/signal?start_s=0&end_s=1000")[1])["time_s"]


def test_bad_input_is_named(lab):
    assert "For a fifth, give 0.2" in refused(lab, "results", "--share", "20")
    assert "no such video" in refused(lab, "results", "--video", "gone.mp4")
    assert "no such file" in refused(lab, "gone.csv")
    assert "analysed already" in refused(lab, "results", "--site", "ankle")
    file = lab / "results/walk/review/by_rater/review.json"
    file.parent.mkdir(parents=True)
    for content, cause in {'{"format_version": 4}': "later gaitbook", '{"rater": "ra': "is damaged"}.items():
        file.write_text(content)
        assert cause in refused(lab, "results") and file.read_text() == content


def partly_labelled(folder, seed, outside=()):
    recording = example_recording(seed)
    freezes = [*(runs(recording.segments[0].frozen[:4500]) / 50).tolist(), *outside]
    lines = ["start_s,end_s,kind", "0,90,scored", *(f"{start_s},{end_s},trembling" for start_s, end_s in freezes)]
    (folder / "labels.csv").write_text("\n".join(lines))
    segments = with_labels(recording, folder / "labels.csv").segments
    return gaitbook.Recording(f"r{seed}", 50, segments, person=f"p{seed}", site="trunk")


def test_unscored_time_is_unknown_to_adapt_to_scoring_and_to_training(tmp_path):
    recordings = [partly_labelled(tmp_path, seed, outside=[(100, 170)]) for seed in range(3)]
    made = adapt_to(recordings)
    assert made.calibration.labelled_s == 270 and made.cells.start_s.max() < 90
    assert made.scores.after.sensitivity > 0.7 and "Only 50% of the time was scored" in made.warnings[-1]

    write_cohort(tmp_path / "cohort", [recordings[0]], Counter(), {"title": "own"})
    (stored,) = Cohort("own", tmp_path / "cohort").recordings()
    assert len(labelled_cells(stored)) == 180
    rows, _ = recording_cells(stored, "own", copies=0, seed=[0])
    assert (rows["copy"] == "plain").sum() == 180


def test_labels_without_scored_rows_mean_what_they_did(tmp_path):
    (tmp_path / "labels.csv").write_text("start_s,end_s,kind\n10,20,akinetic\n")
    (segment,) = with_labels(example_recording(), tmp_path / "labels.csv").segments
    assert segment.scored is None and segment.frozen.sum() == 500
