"""`--task` and `gaitbook adapt`, as a user meets them."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from browsing import by_hand
from conftest import ROOT, run
from forms import EPOCH, csv, frame
from scipy.spatial.transform import Rotation
from sklearn.metrics import f1_score, roc_auc_score

import gaitbook
from gaitbook import GaitbookError, Recording, Segment
from gaitbook.adaptation import adapt_to
from gaitbook.analysis.example import example_recording
from gaitbook.cohorts.shared.simulation import Walker, move
from gaitbook.detector import adapting, context
from gaitbook.detector.episodes import logit
from gaitbook.detector.personal import Calibration
from gaitbook.signals.windows import runs

TASKS = ["general", "turning", "daily"]
EXAMPLE = example_recording()


def cli(folder, *arguments, code=0):
    done = run("gaitbook", *arguments, cwd=folder, check=False)
    assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def said(page):
    """A page without its hidden code, which holds every sentence that it could have said."""
    return re.sub(r'(?s)<pre class="code">.*?</pre>', "", page.read_text(encoding="utf-8"))


def patient(seed, freezes=True):
    """In this laboratory the raters go on calling a freeze for 3 s after the trembling ends."""
    recording = example_recording(seed)
    segment = recording.segments[0]
    frozen = segment.frozen.copy()
    for _, stop in runs(segment.frozen):
        frozen[stop : stop + 150] = True
    segment = replace(segment, frozen=frozen)
    if not freezes:
        g = segment.acceleration_g[~frozen]
        segment = Segment(0, g, np.zeros(len(g), bool))
    return replace(recording, person=f"<b>p{seed}", segments=(segment,))


def write_manifest(folder, recordings, task=""):
    lines = ["file,person,site,labels,task"]
    for number, recording in enumerate(recordings):
        segment = recording.segments[0]
        (folder / f"{number}.csv").write_text(csv(frame(EPOCH + np.arange(len(segment)) / 50, segment.acceleration_g)))
        spans = pd.DataFrame(runs(segment.frozen) / 50, columns=["start_s", "end_s"])
        (folder / f"{number} labels.csv").write_text(csv(spans))
        lines.append(f"{number}.csv,{recording.person},trunk,{number} labels.csv,{task}")
    (folder / "manifest.csv").write_text("\n".join(lines))
    return folder / "manifest.csv"


@pytest.fixture(scope="module")
def made():
    return adapt_to(patient(seed) for seed in range(5))


def test_adapting_learns_a_laboratorys_own_idea_of_a_freeze(made):
    new = patient(9)
    labelled = 100 * new.segments[0].frozen.mean()
    before = gaitbook.analyze(new).summary
    after = gaitbook.analyze(new, calibration=made.calibration).summary
    assert abs(after["percent_time_frozen"] - labelled) < 0.7 * abs(before["percent_time_frozen"] - labelled)
    assert made.verdict.startswith("Adapting helped") and after["detector"]["calibration"]["people"] == 5


def test_the_figures_are_scikit_learns_and_before_is_what_analyze_gives(made):
    cells = made.cells
    assert made.scores.after.auroc == pytest.approx(roc_auc_score(cells.truth, cells.score_after))
    assert made.scores.after.f1 == pytest.approx(f1_score(cells.truth, cells.predicted_after))
    assert made.scores.before.error_points == pytest.approx((made.people.before - made.people.labelled).abs().mean())
    assert made.people.before.iloc[0] == pytest.approx(
        gaitbook.analyze(patient(0)).summary["percent_time_frozen"], abs=0.01
    )


def test_a_patients_own_labels_never_reach_their_check(made):
    first = patient(0)
    segment = replace(first.segments[0], frozen=~first.segments[0].frozen)
    again = adapt_to([replace(first, segments=(segment,)), *map(patient, range(1, 5))])
    is_first = made.cells.person == first.person
    assert again.cells.score_after[is_first].equals(made.cells.score_after[is_first])
    assert not np.allclose(again.cells.score_after[~is_first], made.cells.score_after[~is_first], atol=0.01)


def test_a_laboratorys_head_cannot_go_beyond_its_limit(made):
    wild = np.random.default_rng(0).normal(0, 100, (50, len(context.names("offline"))))
    change = logit(made.calibration.apply(np.full(50, 0.5), wild))
    assert made.calibration.limit / 2 < np.abs(change).max() <= made.calibration.limit + 1e-6


def test_the_command_works_from_three_patients_of_whom_one_never_freezes(tmp_path):
    manifest = write_manifest(tmp_path, [patient(0), patient(1), patient(2, freezes=False)])
    manifest.write_text(manifest.read_text() + "\nnot read.csv,p9,trunk,,")
    printed = cli(tmp_path, "adapt", "manifest.csv", "--out", "lab.json")
    assert all(
        words in printed for words in ("AUROC", "F1", "error in percent", "before", "rough check", "left out: 1")
    )
    page = (tmp_path / "lab.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;p2" in page and "<b>p2" not in page and 'class="finding"' in page
    assert "<b>" not in (tmp_path / "lab.json").read_text(), "a calibration names nobody"
    assert "exists already" in cli(tmp_path, "adapt", "manifest.csv", "--out", "lab.json", code=2)

    cli(tmp_path, "analyze", "0.csv", "--site", "trunk", "--out", "adapted", "--calibration", "lab.json")
    report = said(tmp_path / "adapted/0/report.html")
    assert "left out in turn" in report and "is new to the detector" not in report


def test_adapting_needs_nothing_from_the_lab_and_keeps_the_manifests_task(tmp_path):
    write_manifest(tmp_path, map(patient, range(3)), task="Turning")
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['xgboost', 'dvc', 'sklearn', 'onnx'])); import gaitbook\n"
        "gaitbook.adapt('manifest.csv', 'lab.json'); assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert gaitbook.analyze(EXAMPLE, calibration=tmp_path / "lab.json").summary["task"] == "turning"
    other = gaitbook.analyze(EXAMPLE, calibration=tmp_path / "lab.json", task="general")
    assert other.summary["warnings"] == ["The calibration was made for the task turning, and not for general."]


@pytest.mark.parametrize(
    ("freezers", "others", "cause"),
    [(1, 0, "only one patient, "), (2, 0, "only 2 patients"), (1, 2, "only one patient freezes")],
)
def test_too_little_is_said(freezers, others, cause):
    verdict = adapt_to(patient(seed, freezes=seed < freezers) for seed in range(freezers + others)).verdict
    assert verdict.startswith("There is too little to tell") and cause in verdict


def test_no_gain_and_harm_are_said(made):
    cells = made.cells
    assert adapting.check(cells, cells, cells).verdict.startswith("Adapting did not help: ")
    assert adapting.check(cells, cells, cells.assign(predicted=False)).outcome == "worse"


def called(*stretches):
    """Three patients who are frozen for the first 100 of 1,000 cells, and are called so in these stretches."""
    one = pd.DataFrame({"truth": np.arange(1000) < 100, "predicted": False, "score": 0.5})
    for first, stop in stretches:
        one.loc[first : stop - 1, "predicted"] = True
    return pd.concat([one.assign(person=name) for name in "abc"], ignore_index=True)


@pytest.mark.parametrize(
    ("before", "after", "outcome", "words"),
    [
        ((50, 150), (0, 130), "no_help", "did not help with percent time frozen, though it raised F1"),
        ((50, 150), (0, 102), "no_help", "from 0.0 to 0.2 points"),
        ((0, 50), (0, 90), "helped", "from 5.0 to 1.0 points"),
        ((200, 300), (200, 400), "worse", "from 0.0 to 10.0 points"),
    ],
)
def test_the_error_in_percent_time_frozen_counts_in_the_verdict(before, after, outcome, words):
    for personal in (False, True):
        check = adapting.check(called(), called(before), called(after), personal)
        assert check.outcome == outcome and words in check.verdict


def test_the_chart_of_a_sampled_review_breaks_where_nobody_scored(made, tmp_path):
    sampled = made.cells[made.cells.start_s // 5 % 4 == 0]
    made.save(tmp_path / "calibration.json")
    sampled.to_parquet(tmp_path / "cells.parquet")
    (tmp_path / "warnings.json").write_text("[]")
    notebook = (ROOT / "notebooks/yours/adapt.ipynb").read_text(encoding="utf-8")
    (tmp_path / "adapt.ipynb").write_text(notebook.replace('"checked = \\"\\"', '"checked = \\".\\"'), encoding="utf-8")
    longest_join = "print(max(np.diff(line.get_xdata()).max() for line in ax.lines))"
    assert by_hand(tmp_path / "adapt.ipynb", then=longest_join).cells[-1].outputs[0].text == "0.5\n"


@pytest.mark.parametrize(
    ("file", "change", "cause"),
    [
        ("manifest.csv", lambda text: text, "no freeze at all"),
        ("1 labels.csv", lambda text: text + "500,510\n", r"1 labels\.csv.*ends at 510 s, but the recording lasts"),
        ("manifest.csv", lambda text: text + "dancing", "line 4: There is no task 'dancing'"),
        ("manifest.csv", lambda text: text.replace("labels,", "notes,"), "no line names a file in a column `labels`"),
    ],
)
def test_bad_labels_are_named_and_nothing_is_written(tmp_path, file, change, cause):
    manifest = write_manifest(tmp_path, [patient(seed, freezes=False) for seed in range(3)])
    (tmp_path / file).write_text(change((tmp_path / file).read_text()))
    with pytest.raises(GaitbookError, match=cause):
        gaitbook.adapt(manifest, tmp_path / "lab.json")
    assert not (tmp_path / "lab.json").exists()


def test_a_calibration_that_weighs_an_unknown_input_is_refused(made, tmp_path):
    made.save(tmp_path / "lab.json")
    assert Calibration.load(tmp_path / "lab.json") == made.calibration
    (tmp_path / "lab.json").write_text((tmp_path / "lab.json").read_text().replace("high_level", "gyroscope"))
    with pytest.raises(GaitbookError, match="not a calibration"):
        Calibration.load(tmp_path / "lab.json")


def test_a_task_is_named_changes_the_result_and_warns_at_another_site():
    results = {task: gaitbook.analyze(EXAMPLE, task=task) for task in TASKS}
    assert [result.summary["task"] for result in results.values()] == TASKS
    assert not results["turning"].timeline.freeze_probability.equals(results["general"].timeline.freeze_probability)
    assert "at the ankle only" in results["turning"].summary["warnings"][0]
    assert gaitbook.analyze(replace(EXAMPLE, site="ankle"), task="turning").summary["warnings"] == []
    with pytest.raises(GaitbookError, match="no task 'walk'"):
        gaitbook.analyze(EXAMPLE, task="walk")


def test_daily_needs_walking_nearby():
    def found(plan, task):
        """In how many of eight walkers a freeze is found."""
        count = 0
        for seed in range(8):
            rng = np.random.default_rng(seed)
            walker = replace(Walker.draw(rng), trembling_hz=4.5)
            g = move(rng, walker, np.repeat(plan, 750), 50, "trunk").astype("f")
            result = gaitbook.analyze(Recording("r", 50, (Segment(0, g),), site="trunk"), task=task)
            count += not result.episodes.empty
        return count

    assert found(["walking", "frozen", "walking"], "daily") == 8
    lonely = ["walking", "standing", "standing", "standing", "frozen", "standing"]
    assert (found(lonely, "general"), found(lonely, "daily")) == (8, 0)


def test_hours_get_a_word_on_their_task_only_if_none_is_given():
    g = np.tile(EXAMPLE.segments[0].acceleration_g[::2], (41, 1))
    long = Recording("long", 25, (Segment(0, g),), site="trunk")
    assert "under the task daily" in gaitbook.analyze(long).summary["warnings"][0]
    assert gaitbook.analyze(long, task="general").summary["warnings"] == []


def test_the_flag_reaches_the_summary_the_report_and_a_rerun_and_a_diary_is_daily(tmp_path):
    cli(tmp_path, "example")
    cli(tmp_path, "analyze", "example.csv", "--out", "results", "--no-report")
    assert "unchanged" not in cli(tmp_path, "analyze", "example.csv", "--out", "results", "--task", "daily")
    assert pd.read_csv(tmp_path / "results/recordings.csv").task.item() == "daily"
    report = said(tmp_path / "results/example/report.html")
    assert all(words in report for words in ("under the task daily", "is new to the detector", "gaitbook adapt"))
    assert "no task 'home'" in cli(tmp_path, "analyze", "example.csv", "--out", "results", "--task", "home", code=2)
    cli(tmp_path, "diary", "example.csv")
    assert json.loads((tmp_path / "diary/diary.json").read_text())["tasks"] == ["daily"]


def handled(kind, rate_hz):
    """Walking, and then 30 s off the body. These are not the shapes that the detector was trained on."""
    rng = np.random.default_rng(0)
    t = np.arange(30 * rate_hz) / rate_hz
    g = np.tile([0.0, 0, 1], (len(t), 1)) + rng.normal(0, 0.004, (len(t), 3))
    busy = (t > 8) & (t < 22)
    if kind == "knocked":
        g[np.flatnonzero(busy)[:: int(0.7 * rate_hz)]] += [3, 2, 7]
    if kind == "shaken":
        g[busy] += np.outer(np.sign(np.sin(2 * np.pi * 4 * t[busy])), [1.5, 0.5, 0.3])
    if kind == "turned over":
        angles = np.cumsum(rng.normal(0, 1.5 / rate_hz**0.5, g.shape) * busy[:, None], axis=0)
        g = Rotation.from_rotvec(angles).apply(g)
    walk = move(rng, Walker.draw(rng), np.full(20 * rate_hz, "walking"), rate_hz, "trunk")
    return Segment(0, np.concatenate([walk, g]).astype("f"))


@pytest.mark.parametrize("kind", ["knocked", "shaken", "turned over"])
def test_handling_is_no_freeze_under_any_task(kind):
    for rate_hz in (30, 100):
        for site in ("trunk", "ankle", None):
            for task in TASKS:
                episodes = gaitbook.analyze(
                    Recording(kind, rate_hz, (handled(kind, rate_hz),), site=site), task=task
                ).episodes
                assert episodes[episodes.end_s > 26].empty, (rate_hz, site, task)


@pytest.mark.parametrize("name", ["ax3.cwa", "ax6.cwa", "geneactiv.bin", "no_sleep.gt3x"])
def test_real_sensors_that_are_put_on_and_shaken_have_no_freeze(name):
    file = ROOT.parent / "shared/devices" / name
    if not file.exists():
        pytest.skip("the wearables' sample files are not here")
    recording = gaitbook.read(file)
    for site in ("trunk", "ankle", None):
        for task in TASKS:
            assert gaitbook.analyze(replace(recording, site=site), task=task).episodes.empty, (site, task)


def test_a_released_calibration_fits_the_shipped_detector():
    # Only a detector that gives other scores may change this.
    summary = gaitbook.analyze(EXAMPLE, calibration=ROOT / "tests/released/14c9475/calibration.json").summary
    assert not [warning for warning in summary["warnings"] if "another version" in warning]
    # Its counts differ from that release's, so a study has to tell the two apart.
    assert summary["detector"]["name"] != "512e553c3523"
