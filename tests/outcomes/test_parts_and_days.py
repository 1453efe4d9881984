"""Several tests in one file, and days at home."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from reviewing import reviewing
from trials import PRIMARY, study, written
from whole_book import NOT_A_NUMBER, words_on

import gaitbook
from gaitbook.analysis.example import RATE_HZ, example_recording, write_recording
from gaitbook.readers.labels.listed_files import read_manifest

pytestmark = pytest.mark.usefixtures("no_pages")
PARTS = {"on": (20, 60), "off": (100, 150)}


@pytest.fixture
def lines(tmp_path):
    """Three people, each with one file of both conditions. The labels also have freezes around those."""
    rows = []
    for seed in range(3):
        recording = example_recording(seed)
        write_recording(tmp_path / f"p{seed}.csv", recording.segments[0].acceleration_g, recording.start_time)
        (tmp_path / f"labels{seed}.csv").write_text(f"start_s,end_s\n2,12\n56,70\n110,{120 + seed}\n160,170\n")
        rows += [
            (f"p{seed}.csv", f"p{seed}", "trunk", f"labels{seed}.csv", state, *part) for state, part in PARTS.items()
        ]
    table = pd.DataFrame(rows, columns=["file", "person", "site", "labels", "medication", "start_s", "end_s"])
    table.to_csv(tmp_path / "manifest.csv", index=False)
    return table


def test_only_the_time_of_a_part_counts_and_the_detector_sees_it_as_a_file_of_its_own(tmp_path, lines):
    study(tmp_path, tmp_path, "--compare", "medication")
    people = written(tmp_path, "people").set_index(["source", "medication"]).sort_index()
    assert list(people.percent_time_frozen["labels"]) == pytest.approx([20, 22, 24, 10, 10, 10])
    recording = example_recording(0)
    write_recording(
        tmp_path / "cut.csv",
        recording.segments[0].acceleration_g[int(100 * RATE_HZ) : int(150 * RATE_HZ)],
        recording.start_time,
    )
    alone = gaitbook.analyze(gaitbook.read(tmp_path / "cut.csv", site="trunk")).summary
    assert people.percent_time_frozen["detector", "off"].iloc[0] == pytest.approx(alone["percent_time_frozen"])
    assert [one.segments[0].frozen.mean() for one in read_manifest(tmp_path / "manifest.csv")][:2] == [0.1, 0.2]


def test_a_sampled_review_draws_its_clips_within_the_parts(tmp_path, lines):
    with reviewing(tmp_path, "manifest.csv", "--share", 1) as rater:
        for number, line in enumerate(lines.itertuples()):
            freezes = pd.read_csv(tmp_path / line.labels).to_numpy().clip(line.start_s, line.end_s)
            rater.score_sample([freeze for freeze in freezes.tolist() if freeze[0] < freeze[1]], number)
        study(tmp_path, tmp_path, "--compare", "medication")
    estimates = written(tmp_path).query("role == 'primary'").set_index("source").estimate
    assert estimates["review"] == pytest.approx(12) == estimates["labels"]


def test_a_whole_review_of_a_file_serves_parts_that_are_set_later(tmp_path, lines):
    files = lines.drop_duplicates("file")
    files[["file", "person", "site"]].to_csv(tmp_path / "files.csv", index=False)
    with reviewing(tmp_path, "files.csv") as rater:
        for number, labels in enumerate(files.labels):
            marks = pd.read_csv(tmp_path / labels).assign(kind="freeze").to_dict("records")
            assert rater.put(number, marks=marks, finished=True)[0] == 200
    study(tmp_path, tmp_path, "--compare", "medication")
    assert written(tmp_path).query("role == 'primary' and source == 'review'").estimate.item() == pytest.approx(12)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"start_s": 50}, "on lines 2 and 3"),
        ({"end_s": 150_000}, "its end_s is 150000, but it lasts 180 s"),
        ({"end_s": 90}, "line 3: start_s and end_s are seconds"),
        ({"labels": "own.csv"}, "give the line a label_offset_s of 100"),
    ],
)
def test_parts_that_cannot_be_right_are_named(tmp_path, lines, change, cause):
    (tmp_path / "own.csv").write_text("start_s,end_s\n10,20\n")
    lines.loc[1, list(change)] = list(change.values())
    lines.to_csv(tmp_path / "manifest.csv", index=False)
    assert cause in study(tmp_path, tmp_path, "--compare", "medication", code=2)


def test_days_at_home_count_the_same_however_long_they_were_worn(tmp_path, monkeypatch):
    """A file has three minutes of one day and more of the next, and a day needs two. A third day is too short."""
    monkeypatch.undo()
    rows = []
    for number, (person, arm, days) in enumerate(
        (f"p{one}", *own) for one in range(3) for own in [("sham", 0), ("drug", 5)]
    ):
        repeats = 2 if arm == "sham" else 3
        samples = np.concatenate(
            [example_recording(10 * number + one).segments[0].acceleration_g for one in range(repeats)]
        )
        write_recording(tmp_path / f"{number}.csv", samples, datetime(2026, 3, 1, 23, 57) + timedelta(days))
        write_recording(
            tmp_path / f"{number}_short.csv", samples[: int(60 * RATE_HZ)], datetime(2026, 3, 4, 12) + timedelta(days)
        )
        (tmp_path / f"labels{number}.csv").write_text(f"start_s,end_s\n10,{28 + number}\n200,218\n230,248\n")
        (tmp_path / "long.csv").write_text("start_s,end_s\n0,50\n")
        rows += [
            (f"{number}.csv", person, arm, f"labels{number}.csv"),
            (f"{number}_short.csv", person, arm, "long.csv"),
        ]
    lines = pd.DataFrame(rows, columns=["file", "person", "arm", "labels"]).assign(site="trunk", task="daily")
    lines.to_csv(tmp_path / "manifest.csv", index=False)
    said = study(tmp_path, tmp_path, "--compare", "arm", "--least-wear", 2 / 60)

    days = written(tmp_path, "days").query("source == 'labels' and person == 'p0' and arm == 'drug'")
    assert list(days.calendar_day) == ["2026-03-06", "2026-03-07", "2026-03-09"] and list(days.valid_day) == [1, 1, 0]
    assert list(days.worn_s) == [180, 360, 60] and list(days.total_episodes) == [1, 2, 1]
    timeline = gaitbook.Result.load(tmp_path / "results/1").timeline
    walking_h = timeline.activity.isin(["walking", "jogging"]).groupby(timeline.time_s >= 180).sum() / 7200
    person = written(tmp_path, "people").query("source == 'labels' and person == 'p0' and arm == 'drug'").squeeze()
    assert person.freezes_per_walking_hour == pytest.approx(np.mean([1, 2] / walking_h))
    assert person.percent_time_frozen == pytest.approx(100 * (19 / 180 + 36 / 360) / 2) and person.valid_days == 2
    assert written(tmp_path).query(PRIMARY).estimate.item() == pytest.approx(100 * (1 / 180 - 36 / 360) / 2)
    assert "episode_count" not in set(written(tmp_path).outcome) and "freezes in an hour of walking" in said
    page = words_on((tmp_path / "study/report.html").read_text(encoding="utf-8"))
    assert "(12 of 18 days)" in page and not NOT_A_NUMBER.search(page)

    pooled = gaitbook.study(tmp_path / "manifest.csv", "arm", results=tmp_path / "results")
    assert "No day has 12 hours of wear" in " ".join(pooled.about["warnings"]) and "episode_count" not in pooled.people


def test_columns_of_labels_are_kinds_of_freeze_within_a_part(tmp_path, recordings):
    samples = pd.read_csv(recordings / "r0.csv", skiprows=1)
    seconds = samples.index / RATE_HZ
    samples.assign(Turn=(seconds < 7) * 1, Start=(seconds >= 14) * 1).to_csv(tmp_path / "walk.csv", index=False)
    (tmp_path / "manifest.csv").write_text('file,person,label_column,start_s,end_s\nwalk.csv,p,"Turn, Start",5,15\n')
    study(tmp_path, tmp_path)
    by_kind = written(tmp_path, "people_by_kind").set_index("kind").percent_time_frozen
    assert by_kind.to_dict() == pytest.approx({"Turn": 20, "Start": 10})
