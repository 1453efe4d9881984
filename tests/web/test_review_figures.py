"""A review's finished figure stays, is possible, and its tables follow the manifest."""

import json
import shutil
import signal
import socket

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run
from reviewing import reviewing

import gaitbook
from gaitbook.analysis.example import example_recording, write_recording
from gaitbook.review import Sample, draw_clips, spans
from gaitbook.signals.windows import runs

NAMES = [f"p{person}_{state}" for person in range(3) for state in ("off", "on")]
SAMPLES = 3000
FREEZES = {name: runs(example_recording(seed).segments[0].frozen[:SAMPLES]) / 50 for seed, name in enumerate(NAMES)}


def write_manifest(lab, names, file="manifest.csv"):
    lines = [f"{name}.csv,{name.replace('_', ',')},trunk" for name in names]
    (lab / file).write_text("\n".join(["file,person,medication,site", *lines]))


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    """Ann has finished a fifth of six trials."""
    lab = tmp_path_factory.mktemp("scored")
    for seed, name in enumerate(NAMES):
        recording = example_recording(seed)
        write_recording(lab / f"{name}.csv", recording.segments[0].acceleration_g[:SAMPLES], recording.start_time)
    write_manifest(lab, NAMES)
    run("gaitbook", "analyze", "manifest.csv", "--out", "results", "--no-report", cwd=lab)
    for seed, name in enumerate(NAMES):
        timeline = pd.read_csv(lab / f"results/{name}/timeline.csv")
        draw_clips(timeline, 0.2, seed).save(lab / f"results/{name}/review/sample.json")
    with reviewing(lab, "manifest.csv", "--share", 0.2, "--rater", "Ann") as ann:
        for number, name in enumerate(NAMES):
            ann.score_sample(FREEZES[name].tolist(), number)
        ann.stop()
    return lab


@pytest.fixture
def lab(scored, tmp_path):
    return shutil.copytree(scored, tmp_path / "lab")


def people(lab):
    return pd.read_csv(lab / "results/people_by_ann.csv")


def study_of(lab):
    return gaitbook.study(lab / "manifest.csv", "medication", results=lab / "results")


def test_a_finished_figure_stands_until_the_larger_sample_is_finished(lab):
    before, findings = people(lab), study_of(lab).findings[0]
    with socket.create_server(("127.0.0.1", 0)) as busy:
        flags = ["--share", "0.9", "--rater", "Ann", "--port", str(busy.getsockname()[1])]
        assert "is in use" in run("gaitbook", "review", "manifest.csv", *flags, cwd=lab, check=False).stderr
    with reviewing(lab, "manifest.csv", "--share", 0.4, "--rater", "Bo"):
        pass
    with reviewing(lab, "manifest.csv", "--share", 0.2, "--rater", "Ann") as ann:
        state = ann.state()
        assert len(state["clips"]) == 5 and "from 17% of the time" in state["figure"]
        new = [clip["clip"] for clip in state["clips"] if clip["clip"] not in state["done"]]
        assert ann.put(done=[*state["done"], new[0]])[1]["figure"] == state["figure"]
        assert "goes on from here" in ann.stop()
    pd.testing.assert_frame_equal(people(lab), before)
    study = study_of(lab)
    assert study.about["leads"] == "review" and study.findings[0] == findings

    with reviewing(lab, "results/p0_off", "--share", 0.4, "--rater", "Ann") as ann:
        figure = ann.score_sample(FREEZES["p0_off"].tolist())["figure"]
    with reviewing(lab, "results/p0_off", "--share", 0.8, "--rater", "Ann") as ann:
        assert "from 42% of the time" in figure and ann.state()["figure"] == figure


def test_a_released_figure_stands_too_even_with_a_clip_that_was_not_replaced(tmp_path):
    lab = shutil.copytree(ROOT / "tests/released/14c9475", tmp_path / "lab")
    file = lab / "results/walk/review/by_a/review.json"
    review = json.loads(file.read_bytes())
    sample = Sample.load(lab / "results/walk/review/sample.json")
    clips = sample.clips.to_numpy()
    marks = review["scorings"]["sample"]["marks"]
    frozen_s = spans.seconds_in(clips, np.array([(mark["start_s"], mark["end_s"]) for mark in marks]))
    lost = frozen_s.argmin()
    marks.append({"start_s": clips[lost, 0], "end_s": clips[lost, 1], "kind": "unscorable"})
    file.write_text(json.dumps(review))
    scores = sample.clips.assign(frozen_s=frozen_s, unscorable_s=5 * (np.arange(len(clips)) == lost))
    as_released = f"{gaitbook.review.estimate(sample, scores).percent_time_frozen:.1f}% frozen"
    for share in (0.2, 0.5, 0.5):
        with reviewing(lab, "results/walk", "--share", share, "--rater", "A") as rater:
            assert rater.state()["figure"].startswith(as_released) and len(rater.state()["clips"]) > len(clips)


@pytest.mark.parametrize("stratum", [0, 1])
def test_a_clip_that_cannot_be_scored_is_replaced_by_another_of_its_stratum(lab, stratum):
    sample = Sample.load(lab / "results/p0_off/review/sample.json")
    strata = sample.population.stratum
    (lost,) = sample.drawn[strata[sample.drawn] == stratum]
    edges_s = sample.clips.loc[[lost]].to_numpy()
    # The rater finds the one stratum frozen, and the other not at all.
    frozen = np.column_stack([sample.population.start_s, sample.population.end_s])[strata == 1]
    marks = [
        {"start_s": start_s, "end_s": end_s, "kind": "freeze"} for start_s, end_s in spans.without(frozen, edges_s)
    ]
    marks.append({"start_s": edges_s[0, 0], "end_s": edges_s[0, 1], "kind": "unscorable"})
    with reviewing(lab, "results/p0_off", "--share", 0.2, "--rater", "Ann") as ann:
        assert ann.put(marks=marks)[1]["figure"] is None
        clips = [clip["clip"] for clip in ann.state()["clips"]]
        (new,) = set(clips) - set(sample.drawn)
        assert strata[new] == stratum
        figure = ann.put(done=clips)[1]["figure"]
    truth = 100 * np.delete(strata, lost).mean()
    assert float(figure.split("%")[0]) == pytest.approx(truth, abs=12)


def test_a_video_with_no_picture_does_not_bring_up_every_clip(lab):
    with reviewing(lab, "results/p0_off", "--share", 0.2, "--rater", "Ann") as ann:
        for _ in range(4):
            clips = [clip["clip"] for clip in ann.state()["clips"]]
            figure = ann.put(marks=[{"start_s": 0, "end_s": 60, "kind": "unscorable"}], done=clips)[1]["figure"]
    assert 2 < len(clips) <= 6 and "found nothing scorable" in figure


def test_no_mean_that_is_shown_is_impossible(lab):
    # With no freeze marked, the clip that the detector suspects most puts the uncut estimate below 0.
    shutil.rmtree(lab / "results")
    run("gaitbook", "analyze", "manifest.csv", "--out", "results", "--no-report", cwd=lab)
    for name in NAMES:
        timeline = pd.read_csv(lab / f"results/{name}/timeline.csv")
        samples = [draw_clips(timeline, 0.2, seed) for seed in range(50)]
        worst = max(samples, key=lambda sample: sample.population.probability[sample.drawn].sum())
        worst.save(lab / f"results/{name}/review/sample.json")
    with reviewing(lab, "manifest.csv", "--share", 0.2) as rater:
        for number in range(len(NAMES)):
            rater.score_sample([], number)
    study = study_of(lab)
    assert study.people.query("source == 'review'").percent_time_frozen.max() < 0
    assert study.effects.query("source == 'review'")[["mean_level", "mean_reference"]].values.tolist() == [[0, 0]]
    assert "has a mean of 0.0" in gaitbook.study(lab / "manifest.csv", results=lab / "results").findings[0]


@pytest.mark.parametrize("command", ["review", "study", "review of a renamed manifest"])
def test_the_tables_follow_a_patient_out_of_the_manifest_and_back_in(lab, command):
    def follow(names):
        (lab / "manifest.csv").unlink(missing_ok=True)
        file = "renamed.csv" if "renamed" in command else "manifest.csv"
        write_manifest(lab, names, file)
        if command == "study":
            study_of(lab)
            return
        with reviewing(lab, file, "--share", 0.2, "--rater", "Ann") as ann:
            ann.stop()

    before = people(lab)
    follow(NAMES[:4])
    after = people(lab)
    assert list(after.person) == ["p0", "p1", "(the study's mean)"]
    assert after.percent_time_frozen[2] == pytest.approx(before.percent_time_frozen[:2].mean(), abs=1)
    assert set(pd.read_csv(lab / "results/manifest_by_ann.csv").person) == {"p0", "p1"}
    follow(NAMES)
    pd.testing.assert_frame_equal(people(lab), before)


def test_opening_another_manifest_of_some_patients_takes_nobody_out(lab):
    before = people(lab)
    write_manifest(lab, NAMES[:2], "again.csv")
    with reviewing(lab, "again.csv", "--share", 0.2, "--rater", "Ann") as ann:
        ann.stop()
    pd.testing.assert_frame_equal(people(lab), before)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs SIGHUP")
def test_closing_the_terminal_writes_the_tables(lab):
    # Under `nohup`, the command would inherit the wish to ignore it.
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    before = people(lab).percent_time_frozen[0]
    with reviewing(lab, "manifest.csv", "--share", 0.2, "--rater", "Ann") as ann:
        ann.score_sample([(0, 60)])
        ann.process.stdout.close()
        ann.process.send_signal(signal.SIGHUP)
        assert ann.process.wait(timeout=300) == 0
    assert people(lab).percent_time_frozen[0] > before + 20


def test_a_freeze_across_a_gap_is_one_in_the_report_and_the_study(lab):
    lines = (lab / "p0_off.csv").read_text().splitlines()
    (lab / "gap.csv").write_text("\n".join(lines[:1002] + lines[1252:]))
    (lab / "one.csv").write_text("file,person,site\ngap.csv,p9,trunk\n")
    with reviewing(lab, "one.csv") as rater:
        rater.put(marks=[{"start_s": 15, "end_s": 31, "kind": "freeze"}], finished=True)
        rater.stop()
    assert "1 freeze, 20.0% frozen" in (lab / "results/gap/report.html").read_text(encoding="utf-8")
    episodes = gaitbook.study(lab / "one.csv", results=lab / "results").episodes.query("source == 'review'")
    assert episodes[["start_s", "end_s", "duration_s"]].values.tolist() == [[15, 31, 11]]


def test_a_raters_name_stays_readable_and_a_released_folder_keeps_its_name(lab):
    review = lab / "results/p0_off/review"
    with reviewing(lab, "results/p0_off", "--share", 0.2, "--rater", "José Müller") as rater:
        figure = rater.score_sample([(0, 60)])["figure"]
        assert "manifest_by_josé_müller.csv" in rater.stop()
    (review / "by_josé_müller").rename(review / "by_jos_m_ller_52aa6b")
    with reviewing(lab, "results/p0_off", "--share", 0.2, "--rater", "jose\u0301 mu\u0308ller") as rater:
        assert rater.state()["figure"] == figure and len(list(review.glob("by_jos*"))) == 1
