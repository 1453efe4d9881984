"""Defaults that would mix two people or two tasks, each through the user's command."""

import json
import subprocess
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run
from forms import frame

import gaitbook
from gaitbook.analysis.example import example_recording
from gaitbook.cohorts.shared.store import Cohort, write_cohort
from gaitbook.pages.back_matter import back_matter
from gaitbook.pages.book import Page


def write_walk(file, seed=0, minutes=3, start="2026-01-31 09:00"):
    g = np.resize(example_recording(seed).segments[0].acceleration_g, (minutes * 3000, 3))
    times = pd.Timestamp(start) + pd.to_timedelta(np.arange(len(g)) * 20, "ms")
    walk = frame(times, g)
    walk.to_parquet(file) if file.suffix == ".parquet" else walk.to_csv(file, index=False)
    return walk


def refusal(*command, cwd):
    done = run("gaitbook", *command, cwd=cwd, check=False)
    assert done.returncode == 2, done.stdout
    return " ".join(done.stderr.split())


def test_two_hours_are_daily_wear_unless_the_user_says_otherwise_and_a_study_mixes_no_tasks(tmp_path):
    write_walk(tmp_path / "long.parquet", minutes=120)
    recording = gaitbook.read(tmp_path / "long.parquet", site="trunk")
    summary = gaitbook.analyze(recording).summary
    assert summary["task"] == "daily" and any("under the task daily" in line for line in summary["warnings"])
    assert summary["episode_count"] == gaitbook.analyze(recording, task="daily").summary["episode_count"]
    assert gaitbook.analyze(recording, task="general").summary["task"] == "general"

    lines = ["file,person,medication", "long.parquet,a,off"]
    for number, (person, medication) in enumerate([("a", "on"), ("b", "off"), ("b", "on")]):
        write_walk(tmp_path / f"{number}.csv", number)
        lines.append(f"{number}.csv,{person},{medication}")
    (tmp_path / "manifest.csv").write_text("\n".join(lines))
    assert "Give --task daily or --task general" in refusal(
        "study", "manifest.csv", "--compare", "medication", cwd=tmp_path
    )


@pytest.fixture
def two_people(tmp_path, monkeypatch):
    """Both walk at the same time, so that one diary would count only the first."""
    monkeypatch.setattr("gaitbook.pipeline.user_reports.add_report", lambda *_: None)
    write_walk(tmp_path / "a.csv", 0)
    write_walk(tmp_path / "a2.csv", 2, start="2026-02-01 09:00")
    write_walk(tmp_path / "b.csv", 1)
    (tmp_path / "manifest.csv").write_text("file,person,site\na.csv,007,trunk\na2.csv,007,trunk\nb.csv,=b/c,trunk")
    run("gaitbook", "analyze", "manifest.csv", "--out", "results", "--no-report", "--task", "daily", cwd=tmp_path)
    return tmp_path


@pytest.mark.parametrize("source", ["results", "manifest.csv"])
def test_each_person_has_a_diary_of_their_own(two_people, source):
    for _ in range(2):
        run("gaitbook", "diary", source, cwd=two_people)
    days = pd.read_csv(two_people / "diary/days.csv", dtype={"person": str})
    results = pd.read_csv(two_people / "results/recordings.csv")
    assert days.person.tolist() == ["007", "007", "'=b/c"] and days.worn_s.tolist() == [180] * 3
    assert days.episode_count.tolist() == results.episode_count.tolist()
    assert gaitbook.Diary.load(two_people / "diary/007").hours.person.tolist() == ["007"] * 2
    assert gaitbook.Diary.load(two_people / "diary/=b_c").about["person"] == "=b/c"


def test_a_diary_does_not_guess_whose_a_recording_is(two_people):
    assert "not known whose" in refusal("diary", "results", "b.csv", cwd=two_people)
    (two_people / "results").rename(two_people / ".results")
    assert "holds several people" in refusal("diary", ".", cwd=two_people)


def test_compare_refuses_two_known_people(two_people):
    assert "is of 007, and results/b of =b/c" in refusal("compare", "results/a", "results/b", cwd=two_people)
    assert "off medication" in run("gaitbook", "compare", "results/a", "results/a2", cwd=two_people).stdout


def test_each_pick_of_one_table_keeps_a_folder_of_its_own(tmp_path):
    both = [write_walk(tmp_path / "all.csv", number).assign(subject=number) for number in (1, 12)]
    pd.concat(both).to_csv(tmp_path / "all.csv", index=False)
    for number in (12, 1, 12):
        run(
            "gaitbook", "analyze", "all.csv", "--pick", f"subject={number}", "--out", "out", "--no-report", cwd=tmp_path
        )
    for number in (1, 12):
        summary = json.loads((tmp_path / f"out/all_subject-{number}/summary.json").read_bytes())
        assert summary["source"]["read_with"] == {"pick": f"subject={number}"} and summary["duration_s"] == 180


@pytest.mark.parametrize(("column", "ours"), [("offset", "label_offset_s"), ("rate", "rate_hz")])
def test_a_column_that_is_nearly_ours_stops_the_run_until_it_is_renamed(tmp_path, column, ours):
    write_walk(tmp_path / "a.csv")
    (tmp_path / "manifest.csv").write_text(f"file,person,{column}\na.csv,a,7")
    command = ("analyze", "manifest.csv", "--out", "results", "--no-report")
    assert f"'{column}' is nearly gaitbook's '{ours}'" in refusal(*command, cwd=tmp_path)
    assert not (tmp_path / "results").exists()
    (tmp_path / "manifest.csv").write_text(f"file,person,{column} described\na.csv,a,7")
    run("gaitbook", *command, cwd=tmp_path)


def test_a_calibration_that_made_it_worse_is_written_only_when_asked(tmp_path, monkeypatch):
    from gaitbook.detector import adapting

    check = adapting.check
    monkeypatch.setattr(adapting, "check", lambda *given: check(*given).model_copy(update={"outcome": "worse"}))
    lines = ["file,person,site,label_column"]
    for number in range(3):
        frozen = example_recording(number).segments[0].frozen
        write_walk(tmp_path / "walk.csv", number).assign(fog=frozen * 1).to_csv(tmp_path / f"{number}.csv", index=False)
        lines.append(f"{number}.csv,p{number},trunk,fog")
    (tmp_path / "manifest.csv").write_text("\n".join(lines))
    out = tmp_path / "calibration.json"
    assert gaitbook.adapt(tmp_path / "manifest.csv", out).is_worse and not out.exists()
    for command in (("adapt", "manifest.csv"), ("personalize", "0.csv", "--label-column", "fog")):
        assert "--even-if-worse" in run("gaitbook", *command, cwd=tmp_path).stdout and not out.exists()
        run("gaitbook", *command, "--even-if-worse", cwd=tmp_path)
        out.unlink()


def test_no_file_in_git_can_hold_the_names_of_a_users_own_patients(tmp_path):
    pages = [Page("yours", f"{name}_clinic", name, "") for name in ("ingest", "evaluate")]
    for page in pages:
        assert subprocess.run(["git", "check-ignore", "-q", page.address], cwd=ROOT).returncode == 0
        (tmp_path / page.address).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / page.address).write_text("<h1>Yours</h1><p>Anna Berg froze.</p></main>")
    assert not any("Anna" in html for html in back_matter(tmp_path, pages).values())

    walk = example_recording(0)
    named = [gaitbook.Recording(f"{name}.csv", 50, walk.segments, name, "trunk") for name in ("Berg", "Anna", "Berg")]
    write_cohort(tmp_path / "stored", named, Counter(), {"title": "clinic"})
    numbered = [(one.person, one.name) for one in Cohort("clinic", tmp_path / "stored").numbered()]
    assert numbered == [("patient 1", "recording 1"), ("patient 2", "recording 2"), ("patient 1", "recording 1")]
