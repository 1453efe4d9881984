"""A study's figures depend on its manifest, flags and files, and not on earlier runs or how a file was saved."""

import json
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from pathlib import Path

import pandas as pd
import pytest
from conftest import ENV, ONE_CORE, ROOT, run, tool
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from trials import PRIMARY, crossed, study, with_percents, write_recordings, write_trial, written

import gaitbook
from gaitbook.readers.labels.manifest_columns import names_in_tables

pytestmark = pytest.mark.usefixtures("no_pages")
RELEASED = ROOT / "tests/released/bdbf83b"
COMPARE = ("--compare", "medication")


def pairs(people=4):
    table = crossed(people, medication=["on", "off"])
    return with_percents(table, 10 * (table.medication == "off"))


def effect_of(table):
    return -table.groupby("medication").percent.mean().diff().iloc[1]


def estimate(folder):
    return written(folder).query(PRIMARY).estimate.item()


RUNS = st.fixed_dictionaries(
    {
        "people": st.sampled_from([1, 3]),
        "columns": st.sampled_from([{}, {"rate_hz": 40}, {"sensor_height_m": 0.9}, {"site": "ankle"}, {"end_s": 15}]),
        "task": st.sampled_from([None, "turning", "daily"]),
        "calibration": st.sampled_from([None, ROOT / "tests/released/14c9475/calibration.json"]),
        "damage": st.sampled_from([None, "summary.json", "episodes.csv", "timeline.csv", "bouts.csv"]),
    }
)


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(RUNS, min_size=2, max_size=3))
def test_after_any_history_the_answer_is_that_of_an_empty_folder(recordings, monkeypatch, history):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def answer(asked, results):
            lines = write_trial(folder, recordings, pairs(asked["people"])).assign(**asked["columns"])
            lines.to_csv(folder / "manifest.csv", index=False)
            flags = {"task": asked["task"], "calibration": asked["calibration"], "results": folder / results}
            return gaitbook.study(folder / "manifest.csv", "medication", **flags)

        for asked in history:
            for file in list(folder.glob(f"used/*/{asked['damage']}"))[::2]:
                file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
            last = answer(asked, "used")
        fresh = answer(asked, "empty")
    for name in ("effects", "people", "recordings", "episodes", "agreement"):
        pd.testing.assert_frame_equal(getattr(last, name), getattr(fresh, name))
    assert (last.findings, last.about) == (fresh.findings, fresh.about)


def test_a_result_that_is_cut_or_edited_is_made_again_with_its_review_and_an_unchanged_one_is_not(tmp_path):
    trial = shutil.copytree(RELEASED, tmp_path / "trial")
    study(trial, trial, *COMPARE)
    before = written(trial)
    assert "review" in set(before.source)
    cut, edited, falsified, deleted, untouched, _ = sorted(trial.glob("results/p0*"))
    (cut / "summary.json").write_text((cut / "summary.json").read_text()[:200])
    (edited / "episodes.csv").write_text("start_s,end_s,duration_s,peak_probability\n0,50,50,1\n")
    summary = json.loads((falsified / "summary.json").read_text())
    (falsified / "summary.json").write_text(json.dumps(summary | {"worn_s": 1}))
    (deleted / "timeline.csv").unlink()
    written_ns = (untouched / "timeline.csv").stat().st_mtime_ns
    study(trial, trial, *COMPARE)
    pd.testing.assert_frame_equal(written(trial), before)
    assert len(list(trial.glob("results/p0*"))) == 6 and (untouched / "timeline.csv").stat().st_mtime_ns == written_ns


def test_two_studies_at_once_on_one_folder_each_get_their_own_answer_and_a_killed_one_holds_nobody_up(tmp_path):
    write_trial(tmp_path, write_recordings(tmp_path, 6), pairs(3))
    command = [tool("gaitbook"), "study", "manifest.csv", *COMPARE]
    options = {"cwd": tmp_path, "env": ENV | ONE_CORE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, "--out", "results"], **options) as killed:
        assert b"Analysing" in killed.stderr.readline()
        killed.kill()
    (tmp_path / "turning/.gaitbook-000000-1-0.partial").mkdir(parents=True)
    both = {"results": "general", "turning": "turning"}
    running = [subprocess.Popen([*command, "--out", out, "--task", task], **options) for out, task in both.items()]
    for process in running:
        said = process.communicate()[1]
        assert process.returncode == 0, said
    for out, task in both.items():
        alone = gaitbook.study(tmp_path / "manifest.csv", "medication", task=task, results=tmp_path / f"only_{task}")
        pd.testing.assert_frame_equal(gaitbook.Study.load(tmp_path / out).people, alone.people, check_dtype=False)


@pytest.fixture
def with_a_sheet(tmp_path, recordings):
    """A trial whose labels are all in one sheet, and that sheet."""
    table = pairs(6)
    write_trial(tmp_path, recordings, table).assign(labels="sheet.csv").to_csv(tmp_path / "manifest.csv", index=False)
    sheet = table.assign(start_s=0, end_s=table.percent / 5, comment=[f"seen {row}" for row in table.index])
    return table, sheet.drop(columns="percent")


@pytest.mark.parametrize(
    ("column", "was", "typed"),
    [
        ("medication", "off", "OFF state"),
        ("medication", "off", "without drugs"),
        ("person", "p03", "P-3"),
        ("person", "p03", "p03 (second rater)"),
    ],
)
def test_rows_that_nearly_match_a_line_stop_the_run_by_name(tmp_path, recordings, with_a_sheet, column, was, typed):
    _, sheet = with_a_sheet
    sheet.replace({column: {was: typed}}).to_csv(tmp_path / "sheet.csv", index=False)
    said = study(tmp_path, recordings, *COMPARE, code=2)
    assert f"{column} '{typed}'" in said and "sheet.csv: line" in said


def test_a_sheet_that_names_nobody_or_no_condition_of_the_manifest_is_not_given_to_all(
    tmp_path, recordings, with_a_sheet
):
    _, sheet = with_a_sheet
    sheet[:1].assign(person="Bo").drop(columns="medication").to_csv(tmp_path / "sheet.csv", index=False)
    assert "has rows of 'Bo', and none of those" in study(tmp_path, recordings, *COMPARE, code=2)
    sheet[:2].assign(medication=[1, 0]).drop(columns="person").to_csv(tmp_path / "sheet.csv", index=False)
    assert "line 2 has medication '1'" in study(tmp_path, recordings, *COMPARE, code=2)


def test_other_peoples_rows_are_counted_and_said(tmp_path, recordings, with_a_sheet):
    table, sheet = with_a_sheet
    pd.concat([sheet, sheet[:3].assign(person="p13")]).to_csv(tmp_path / "sheet.csv", index=False)
    assert "sheet.csv has 3 rows of other people" in study(tmp_path, recordings, *COMPARE)
    assert estimate(tmp_path) == pytest.approx(effect_of(table))
    assert str(recordings) not in "".join(file.read_text("utf-8") for file in tmp_path.glob("study/*.[jm]*"))


def test_a_person_with_no_row_is_asked_about(tmp_path, recordings, with_a_sheet):
    table, sheet = with_a_sheet
    sheet.query("person < 'p03'").to_csv(tmp_path / "sheet.csv", index=False)
    said = study(tmp_path, recordings, *COMPARE, code=2)
    assert "3 of 6 people (p03, p04, p05)" in said and "--unlabelled no-freezes or --unlabelled not-scored" in said
    reached = effect_of(table.query("person < 'p03'"))
    study(tmp_path, recordings, *COMPARE, "--unlabelled", "not-scored")
    assert estimate(tmp_path) == pytest.approx(reached) and set(written(tmp_path, "left_out").person) == {
        "p03",
        "p04",
        "p05",
    }
    study(tmp_path, recordings, *COMPARE, "--unlabelled", "no-freezes")
    assert estimate(tmp_path) == pytest.approx(reached / 2)


def test_a_manifest_and_its_labels_may_be_sheets_of_a_workbook(tmp_path, recordings, with_a_sheet):
    table, sheet = with_a_sheet
    with pd.ExcelWriter(tmp_path / "trial.xlsx") as book:
        pd.DataFrame({"Notes": ["Scored in March"]}).to_excel(book, sheet_name="notes", index=False)
        pd.read_csv(tmp_path / "manifest.csv").assign(labels="trial.xlsx", dose=50.0).to_excel(
            book, sheet_name="files", index=False
        )
        sheet.to_excel(book, sheet_name="freezes", index=False)
    study(tmp_path, recordings, *COMPARE, manifest="trial.xlsx")
    assert estimate(tmp_path) == pytest.approx(effect_of(table))
    assert set(gaitbook.Study.load(tmp_path / "study").people.dose) == {"50"}
    said = run("gaitbook", "analyze", "trial.xlsx", "--out", recordings / "results", "--no-report", cwd=tmp_path).stdout
    assert "12 of 12 recordings analysed" in said

    with pd.ExcelWriter(tmp_path / "trial.xlsx", mode="a") as book:
        sheet.to_excel(book, sheet_name="second rater", index=False)
    assert "'freezes', 'second rater'" in study(tmp_path, recordings, *COMPARE, manifest="trial.xlsx", code=2)


@pytest.mark.parametrize(("name", "code_page"), [("Dvořák", "cp1250"), ("松田", "shift_jis")])
@pytest.mark.parametrize("file", ["manifest.csv", "sheet.csv"])
def test_no_name_changes(tmp_path, recordings, with_a_sheet, name, code_page, file):
    table, sheet = with_a_sheet
    sheet.to_csv(tmp_path / "sheet.csv", index=False)
    texts = {one: (tmp_path / one).read_text().replace("p01", name) for one in ("manifest.csv", "sheet.csv")}
    for one, text in texts.items():
        (tmp_path / one).write_text(text, encoding=code_page if one == file else "utf-8")
    said = study(tmp_path, recordings, *COMPARE, code=2)
    assert said.startswith(file) and "save as CSV UTF-8 or as a workbook" in said
    (tmp_path / file).write_text(texts[file].replace(name, unicodedata.normalize("NFD", name), 1), encoding="utf-16")
    study(tmp_path, recordings, *COMPARE)
    assert estimate(tmp_path) == pytest.approx(effect_of(table)) and name in set(written(tmp_path, "people").person)


def test_a_recording_in_a_code_page_keeps_its_units(tmp_path, recordings):
    samples = gaitbook.read(recordings / "r0.csv").segments[0].acceleration_g * 9.81
    frame = pd.DataFrame(samples, columns=[f"acc {axis} (m/s²)" for axis in "xyz"])
    frame.insert(0, "time (µs)", frame.index * 20_000)
    frame.to_csv(tmp_path / "walk.csv", index=False, encoding="cp1252")
    recording = gaitbook.read(tmp_path / "walk.csv")
    assert (round(recording.sampling_rate_hz), recording.info["units"], recording.info["warnings"]) == (50, "m/s2", [])


def test_missing_files_and_conditions_are_left_out_with_their_reasons(tmp_path, recordings):
    table = pairs(8)
    lines = write_trial(tmp_path, recordings, table)
    lines.loc[[0, 2], "file"] = ["lost.csv", ""]
    lines.loc[[4, 6], "medication"] = ["NA", ""]
    (tmp_path / "labels/8.csv").unlink()
    lines.to_csv(tmp_path / "manifest.csv", index=False)
    study(tmp_path, recordings, *COMPARE)
    assert estimate(tmp_path) == pytest.approx(effect_of(table[10:]))
    whys = ["The file is missing."] * 2 + ["The medication is empty or NA."] * 2 + ["The file of labels is missing."]
    assert list(written(tmp_path, "left_out").why[:5]) == whys and len(written(tmp_path, "recordings")) == 16
    lines.assign(file="elsewhere/" + lines.index.astype(str)).to_csv(tmp_path / "manifest.csv", index=False)
    assert "Its paths start from its own folder" in study(tmp_path, recordings, *COMPARE, code=2)


def test_an_error_names_only_the_first_of_many_files(tmp_path):
    for number in range(30):
        (tmp_path / f"{number}.csv").write_text(f"nothing {number}")
    pd.DataFrame({"file": [f"{number}.csv" for number in range(30)], "person": "p"}).to_csv(
        tmp_path / "manifest.csv", index=False
    )
    errors = [line for line in study(tmp_path, tmp_path, code=2).splitlines() if not line.startswith("Analysing")]
    assert len(errors) == 21 and errors[-1] == "There are 10 more errors."


def test_a_manifest_may_have_any_heading_that_gaitbook_uses_itself(tmp_path, recordings):
    table = pairs()
    lines = write_trial(tmp_path, recordings, table)
    study(tmp_path, recordings, *COMPARE)
    before = written(tmp_path)
    ours = {*written(tmp_path, "codebook").column, "leads", "seen_s", "condition", "day", "value", "variance_s2"}
    headings = sorted(ours - {*lines, "task", "start_s", "end_s"})
    lines.assign(**dict.fromkeys(headings, "mine")).to_csv(tmp_path / "manifest.csv", index=False)
    study(tmp_path, recordings, *COMPARE)
    pd.testing.assert_frame_equal(written(tmp_path), before)
    for name in ("people", "recordings", "episodes"):
        assert (written(tmp_path, name) == "mine").all().sum() == len(headings)


def test_headings_become_names_that_r_and_spss_take():
    headings = ["if", "NA", "function", "TO", "2nd visit", "m²", "歩" * 30, "歩" * 31, "x" * 70, "x" * 71, "a b", "A.b"]
    names = list(names_in_tables(headings).values())
    assert names[:6] == ["manifest_if", "manifest_NA", "manifest_function", "manifest_TO", "manifest_2nd_visit", "m2"]
    assert len({name.casefold() for name in names}) == len(headings)
    assert max(len(name.encode()) for name in names) == 64


def test_labels_of_the_wrong_condition_are_said_to_disagree_with_the_detector(tmp_path):
    trial = shutil.copytree(RELEASED, tmp_path / "trial")
    lines = pd.read_csv(trial / "manifest.csv")
    assert "disagree in direction" not in study(trial, tmp_path, *COMPARE)
    swapped = lines.labels.str.replace(r"_(on|off)_", lambda state: "_off_" if state[1] == "on" else "_on_", regex=True)
    lines.assign(labels=swapped).to_csv(trial / "manifest.csv", index=False)
    assert "The sources disagree in direction" in study(trial, tmp_path, *COMPARE)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits the address space.")
@pytest.mark.parametrize(("limit_kb", "code"), [(1_500_000, 0), (500_000, 2)])
def test_a_limit_on_memory_gives_a_study_or_a_message(tmp_path, recordings, limit_kb, code):
    write_trial(tmp_path, recordings, pairs(3))
    command = f"ulimit -v {limit_kb}; exec gaitbook study manifest.csv --compare medication"
    done = subprocess.run(["sh", "-c", command], cwd=tmp_path, env=ENV, capture_output=True, text=True, timeout=600)
    assert done.returncode == code and ("Give ulimit -v" in done.stderr) == bool(code), done.stderr
