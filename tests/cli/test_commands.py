"""The commands on a user's own recordings."""

import json
import re
import tomllib
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run
from forms import EPOCH, csv, frame, zipped
from whole_book import words_on

import gaitbook
from gaitbook.analysis.example import example_recording
from gaitbook.analysis.result import Result
from gaitbook.batch import jobs as batch
from gaitbook.comparison import compare
from gaitbook.detector.personal import Calibration
from gaitbook.diary import Diary, make_diary
from gaitbook.pipeline.user_reports import report_folder
from gaitbook.readers.files.containers import Found
from gaitbook.readers.reading import Options
from gaitbook.signals.windows import runs

EXAMPLE = example_recording()
G = EXAMPLE.segments[0].acceleration_g
T = np.arange(len(G)) / 50
WALK = csv(frame(EPOCH + T, G))


def cli(folder, *arguments, code=0):
    done = run("gaitbook", *arguments, cwd=folder, check=False)
    assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def first_try(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first try")
    cli(folder, "example")
    assert "report.html" in cli(folder, "analyze", "example.csv", "--out", "results", "--sensor-height", "0.95")
    return folder


def test_the_version_is_the_packages(tmp_path):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert cli(tmp_path, "--version") == f"gaitbook {version}\n"


@pytest.mark.parametrize("command", ["analyze", "personalize"])
def test_a_command_that_reads_a_file_has_every_reading_flag(tmp_path, command):
    flags = ["--site", "--rate", "--units", "--columns", "--time-column", "--time-unit", "--date-order", "--start-time"]
    assert set(flags) <= set(cli(tmp_path, command, "--help").split())


def test_the_outputs_keep_their_contract(first_try):
    folder = first_try / "results/example"
    result = Result.load(folder)
    summary, timeline = result.summary, result.timeline
    assert (
        list(timeline) == ["time_s", "freeze_probability", "frozen", "activity"]
        and (timeline.time_s == np.arange(360) / 2).all()
    )
    assert list(result.episodes) == ["start_s", "end_s", "duration_s", "peak_probability"]
    assert {"start_s", "end_s", "cadence_spm", "stride_time_s", "stride_length_m", "speed_mps"} <= set(result.bouts)
    assert (summary["duration_s"], summary["sample_rate_hz"], summary["units"], summary["format_version"]) == (
        180,
        50,
        "g",
        1,
    )
    assert summary["episode_count"] == len(runs(timeline.frozen)) == len(runs(EXAMPLE.segments[0].frozen))
    assert summary["percent_time_frozen"] == pytest.approx(100 * result.episodes.duration_s.sum() / 180, abs=1e-3)
    elan = pd.read_csv(folder / "episodes_elan.txt", sep="\t")
    assert elan["Begin Time"].tolist() == result.episodes.start_s.tolist()
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "This recording is simulated" in page and page.count("no medical device") == 1 and str(first_try) not in page


def test_the_glossary_has_every_column(first_try):
    result, glossary = (
        Result.load(first_try / "results/example"),
        (ROOT / "docs/outputs.md").read_text(encoding="utf-8"),
    )
    diary = make_diary([result])
    names = {
        *result.summary,
        *result.timeline,
        *result.episodes,
        *result.bouts,
        *result.signal,
        *diary.days,
        *diary.hours,
    }
    assert not [name for name in names if f"`{name}`" not in glossary]


def test_a_batch_goes_on_past_a_bad_file_and_skips_what_is_done(tmp_path):
    (tmp_path / "in/day 2").mkdir(parents=True)
    for name, text in {
        "walk.csv": WALK,
        "day 2/walk.csv": csv(frame(T[:1500], G[:1500])),
        "=bad.csv": "x,y\n1,2\n",
    }.items():
        (tmp_path / "in" / name).write_text(text)
    zipped(tmp_path / "in/more.zip", {"a/WALK.csv": csv(frame(T[:500], G[:500])), "b.csv": WALK})
    command = ("analyze", "in", "--out", "in/out", "--no-report")
    assert "in/=bad.csv: it has no rows of three" in cli(tmp_path, *command, code=2)
    table = pd.read_csv(tmp_path / "in/out/recordings.csv")
    assert sorted(table.duration_s.dropna()) == [10, 30, 180, 180] and table.folder.str.lower().nunique() == 4
    assert table.file.iloc[-1] == "'=bad.csv" and len(list((tmp_path / "in/out").iterdir())) == 5

    (tmp_path / "in/=bad.csv").unlink()
    (tmp_path / "in/day 2/walk.csv").write_text(csv(frame(T[:1000], G[:1000])))
    (notes := tmp_path / "in/out" / table.folder[table.duration_s == 30].item() / "notes.txt").write_text("mine")
    assert cli(tmp_path, *command).count("(unchanged)") == 3
    assert notes.read_text() == "mine" and Result.load(notes.parent).summary["duration_s"] == 20
    assert "(unchanged)" not in cli(tmp_path, *command, "--site", "thigh")


def test_a_folder_that_is_not_ours_is_never_replaced(tmp_path):
    (tmp_path / "walk").mkdir()
    assert batch.folders_for([Found(tmp_path / "walk.csv", "walk.csv", "walk")], tmp_path) == [tmp_path / "walk_2"]


def test_a_failing_report_leaves_no_half_written_folder(tmp_path):
    def fail(folder):
        raise gaitbook.GaitbookError("no report")

    (tmp_path / "walk.csv").write_text(WALK)
    job = batch.Job(
        Found(tmp_path / "walk.csv", "walk.csv", "walk"), "here", tmp_path / "out/walk", Options(), report=fail
    )
    assert batch.run_job(job).error == "no report" and not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--site", "wrist"], "not one of ankle"),
        (["--sensor-height", "95"], "in metres"),
        (["--calibration", "example.csv"], "not a calibration"),
        (["--out", "example.csv"], "is a file"),
    ],
)
def test_a_bad_flag_is_named(first_try, flags, cause):
    assert (
        cause in cli(first_try, "analyze", "example.csv", "--out", "unused", *flags, code=2)
        and not (first_try / "unused").exists()
    )


def test_a_name_stays_text_when_a_result_draws_itself():
    html = gaitbook.analyze(replace(EXAMPLE, name="<img src=x>"))._repr_html_()
    assert "<img" not in html and "&lt;img src=x&gt;" in html and "<canvas" in html


@pytest.mark.parametrize("noise_g", [0, 0.003])
def test_a_sensor_on_a_table_has_no_freezes_and_is_not_worn(noise_g):
    table = np.random.default_rng(0).normal([0, 0, 1], noise_g, (50 * 2400, 3))
    result = gaitbook.analyze(replace(EXAMPLE, segments=(gaitbook.Segment(0, np.concatenate([G, table])),)))
    assert not result.timeline.frozen[370:].any() and result.summary["worn_s"] == pytest.approx(180, abs=10)
    assert result.summary["percent_time_frozen"] > 10


def test_a_diary_counts_local_days_and_each_moment_once():
    result = gaitbook.analyze(example_recording(start_time=datetime(2026, 7, 1, 21, 59, tzinfo=UTC)))
    undated = gaitbook.analyze(replace(EXAMPLE, start_time=None))
    diary = make_diary([result, result, undated], ZoneInfo("Europe/Oslo"))
    assert diary.hours[["date", "hour", "worn_s"]].to_numpy().tolist() == [
        ["2026-07-01", 23, 60],
        ["2026-07-02", 0, 120],
    ]
    assert diary.days.episode_count.tolist() == [
        (result.episodes.start_s < 60).sum(),
        (result.episodes.start_s >= 60).sum(),
    ]
    assert diary.days.steps.sum() == result.summary["steps"] and len(diary.about["warnings"]) == 2


def test_a_diary_has_what_home_studies_report_and_leaves_short_days_out_of_its_means():
    def day(number, lengths_s, speeds_mps, seconds=180):
        result = gaitbook.analyze(example_recording(start_time=datetime(2026, 7, number, 9)))
        bouts = result.bouts.iloc[[0] * len(lengths_s)].assign(start_s=1.0, steps=10, speed_mps=speeds_mps)
        bouts["end_s"] = 1.0 + np.array(lengths_s)
        return replace(result, bouts=bouts, timeline=result.timeline[: 2 * seconds])

    first = day(1, [5, 10, 20, 40, 70], [0.1, 0.2, 0.6, 1.0, 1.2])
    diary = make_diary([first, day(2, [20], [0.5]), day(3, [90], [2.0], seconds=60), day(4, [], [])], least_wear_h=0.04)
    days = diary.days
    assert days.enough_wear.tolist() == [True, True, False, True] and days.steps.tolist() == [50, 10, 10, 0]
    assert days.filter(like="bouts_").iloc[0].tolist() == [2, 1, 1, 1]
    assert days.filter(like="speed_mps_").iloc[0].tolist() == pytest.approx([1.0, 1.16, 1.1, 1.18])
    means = diary.about["means"]
    assert (means["steps"], means["speed_mps_median_over_10s"], means["speed_mps_median_over_30s"]) == (20, 0.75, 1.1)
    assert set(make_diary([first]).about["means"].values()) == {None}


def test_diary_and_compare_write_their_reports(first_try):
    (first_try / "walk.csv").write_text(csv(frame(EPOCH + T, (G - G.mean(axis=0)) * 0.6 + G.mean(axis=0))))
    cli(first_try, "diary", "results", "walk.csv", "--timezone", "UTC", "--site", "trunk")
    assert (
        Diary.load(first_try / "diary").days.date.tolist() == ["2026-01-05", "2026-03-14"]
        and (first_try / "diary/report.html").exists()
    )
    assert "B looks more like a walk off medication" in cli(
        first_try, "compare", "results/example", "walk.csv", "--site", "trunk", "--out", "pair"
    )
    assert "a coin gets 50%" in (first_try / "pair/report.html").read_text(encoding="utf-8")
    assert "already holds something else" in cli(first_try, "diary", "results", "--out", "pair", code=2)


def test_a_diary_keeps_walking_and_freezing_apart_and_says_what_its_task_leaves_out(tmp_path):
    result = gaitbook.analyze(example_recording(start_time=datetime(2026, 7, 1, 9)), task="daily")
    # Of 180 s, all of which look like walking, the first 162 s are frozen.
    timeline = result.timeline.assign(activity="walking", frozen=(result.timeline.time_s < 162).astype(int))
    summary = result.summary | {"warnings": ["3 rows were skipped."]}
    diary = make_diary([replace(result, timeline=timeline, summary=summary)])
    for totals in (diary.days, diary.hours):
        assert totals[["walking_s", "frozen_s", "walking_not_frozen_s"]].iloc[0].tolist() == [180, 162, 18]
    with report_folder("diary", tmp_path / "diary", "diary.json") as folder:
        diary.save(folder)
    page = words_on((tmp_path / "diary/report.html").read_text(encoding="utf-8"))
    assert "90.0% of the time frozen" in page and "leaves out freezes with no walking near them" in page
    assert "of 2026-07-01 09:00: 3 rows were skipped." in page
    tested = result.summary["detector"]["tested"]["tdcsfog"]["unseen_cohort"]
    assert f"tDCS FOG {tested['sensitivity']:.2f} {tested['specificity']:.2f}" in page and "shipped files" in page


def test_two_files_of_one_name_are_told_apart_and_keep_their_warnings(tmp_path):
    for state, day, scale in [("on", 0, 1), ("off", 1, 0.6)]:
        (tmp_path / state).mkdir()
        lines = csv(frame(EPOCH + 86400 * day + T, (G - G.mean(axis=0)) * scale + G.mean(axis=0))).splitlines()
        repeated = [lines[102]] if state == "off" else []
        (tmp_path / state / "walk.csv").write_text("\n".join(lines[:103] + repeated + lines[103:]) + "\n")
    said = cli(tmp_path, "compare", "on/walk.csv", "off/walk.csv", "--site", "trunk", "--out", "pair")
    page = words_on((tmp_path / "pair/report.html").read_text(encoding="utf-8"))
    for text in (" ".join(said.split()), page):
        assert re.search(r"on.walk.csv, recorded on 2026-03-14.*off.walk.csv, recorded on 2026-03-15", text)
        assert "What points to B as the walk off medication is, in order of weight: intensity" in text
        assert re.search(r"B: [^.]*: 1 repeated", text)


def test_swapping_two_recordings_swaps_the_call():
    a, b = (gaitbook.analyze(example_recording(seed)).summary for seed in (0, 1))
    assert {compare(a, b)["more_off"], compare(b, a)["more_off"]} == {"A", "B"} and compare(a, a)["more_off"] is None


def test_personalize_feeds_analyze(first_try):
    spans = runs(EXAMPLE.segments[0].frozen) / 50 + [0, 3]
    (first_try / "labels.csv").write_text(csv(pd.DataFrame(spans.clip(max=180), columns=["start_s", "end_s"])))
    assert "held back, F1 went from" in cli(first_try, "personalize", "example.csv", "labels.csv")
    assert Calibration.load(first_try / "calibration.json").site == "trunk"
    cli(first_try, "analyze", "example.csv", "--out", "own", "--calibration", "calibration.json", "--no-report")
    own, usual = (json.loads((first_try / f"{out}/example/summary.json").read_text()) for out in ("own", "results"))
    assert own["detector"]["personalised"] and own["frozen_s"] > usual["frozen_s"], (
        "these labels run 3 s longer than the trembling"
    )
    assert "exists already" in cli(first_try, "personalize", "example.csv", "labels.csv", code=2)


def test_a_calibration_of_format_1_keeps_its_meaning(tmp_path):
    stored = (
        '{"format_version": 1, "detector": "old", "site": "trunk", "labelled_s": 60, '
        '"offset": -40, "weights": {"2s_rise": 0.1}}'
    )
    (tmp_path / "calibration.json").write_text(stored)
    summary = gaitbook.analyze(EXAMPLE, calibration=tmp_path / "calibration.json").summary
    assert summary["episode_count"] == 0 and "another version of the detector" in summary["warnings"][0]
