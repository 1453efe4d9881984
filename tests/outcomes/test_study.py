"""`gaitbook study`, from a manifest to its page, on the simulated example whose freezes are known."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, run
from reviewing import reviewing
from scipy import stats
from test_manual import commands, examples
from whole_book import NOT_A_NUMBER, words_on

import gaitbook
from gaitbook.outcomes.example import write_example_study

PRIMARY = "outcome == 'percent_time_frozen'"


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The folder of a user who has run the doc's commands."""
    folder = tmp_path_factory.mktemp("followed")
    for command in commands(ROOT / "docs/study.md"):
        run(*command, cwd=folder)
    return folder


@pytest.fixture
def lines(followed):
    """The example's manifest, with absolute paths."""
    table = pd.read_csv(followed / "trial/manifest.csv")
    for column in ("file", "labels"):
        table[column] = [str(followed / "trial" / path) for path in table[column]]
    return table


@pytest.fixture
def study_of(followed, tmp_path):
    def made(lines, *arguments, **options):
        lines.to_csv(tmp_path / "manifest.csv", index=False)
        return gaitbook.study(tmp_path / "manifest.csv", *arguments, results=followed / "results", **options)

    return made


def true_percents(lines):
    """By person and state, straight from the files of labels. Each recording lasts a minute."""
    frozen_s = [(lambda labels: (labels.end_s - labels.start_s).sum())(pd.read_csv(file)) for file in lines.labels]
    return (
        lines.assign(percent=100 * np.array(frozen_s) / 60).groupby(["person", "medication"]).percent.mean().unstack()
    )


def page_in(folder):
    page = words_on((folder / "report.html").read_text(encoding="utf-8"))
    assert not NOT_A_NUMBER.search(page)
    return page


def test_the_doc_leads_to_a_page_with_the_labels_own_effect(followed, lines, monkeypatch):
    out = followed / "study"
    truth = true_percents(lines)
    theirs = stats.ttest_rel(truth.off, truth.on)
    effect = pd.read_csv(out / "effects.csv").query(f"{PRIMARY} and source == 'labels'").squeeze()
    assert (effect.contrast, effect.n_people, effect.role) == ("off - on", 12, "primary")
    assert [effect.ci_low, effect.ci_high] == pytest.approx(theirs.confidence_interval(), abs=1e-6)
    page = page_in(out)
    assert (
        f"than with “on”: by {effect.estimate:.1f} percentage points" in page
        and "These recordings are simulated" in page
    )
    assert "48 recordings of 12 people" in (out / "methods.md").read_text(encoding="utf-8")
    assert {file.name for file in (out / "figures").iterdir()} == {"people.svg", "effects.svg", "agreement.svg"}

    codebook = pd.read_csv(out / "codebook.csv")
    for file in set(out.glob("*.csv")) - {out / "codebook.csv"}:
        header = list(pd.read_csv(file))
        assert header == list(codebook.column[codebook.table == file.name]), file.name
        assert all(re.fullmatch(r"[a-z]\w*", name) for name in header)
    for name in ("recordings", "people", "episodes"):
        assert {"person", "medication", "test"} <= set(pd.read_csv(out / f"{name}.csv"))
    by_kind = pd.read_csv(out / "effects_by_kind.csv").query(PRIMARY)
    assert set(by_kind.kind) == {"turn", "walking"} and by_kind.estimate.sum() == pytest.approx(effect.estimate)

    monkeypatch.chdir(followed)
    made = {}
    exec(*examples(ROOT / "docs/study.md", "python"), made)
    assert made["model"].params.filter(like="off").item() == pytest.approx(effect.estimate, abs=1e-3)
    pd.testing.assert_frame_equal(gaitbook.Study.load(out).people, made["made"].people, check_dtype=False)


def test_with_the_detector_alone_it_says_so_and_needs_nothing_of_the_lab(followed, lines, tmp_path):
    lines = lines.drop(columns="labels").assign(person="<b>" + lines.person, medication="=" + lines.medication)
    lines.rename(columns={"test": "Test no."}).assign(steps="007").to_csv(tmp_path / "manifest.csv", index=False)
    (tmp_path / "out").mkdir()
    program = (
        "import gaitbook, sys; "
        f"gaitbook.study('manifest.csv', 'medication', 'out', results={str(followed / 'results')!r}); "
        "assert not {'torch', 'dvc'} & set(sys.modules)"
    )
    run("python", "-c", program, cwd=tmp_path)
    assert "is unchecked" in page_in(tmp_path / "out") and "<b>p01" not in (tmp_path / "out/report.html").read_text(
        "utf-8"
    )
    first = pd.read_csv(tmp_path / "out/people.csv", dtype=str).iloc[0]
    assert (first.medication, first.Test_no, first.manifest_steps) == ("'=on", "corridor; doorway", "007")
    assert gaitbook.Study.load(tmp_path / "out").people.manifest_steps[0] == "007"


def test_groups_of_different_people_are_compared_by_welchs_method_each_against_the_reference(lines, study_of):
    off = lines[lines.medication == "off"]
    off = off.assign(arm=off.person.str[1:].astype(int).mod(3).map({0: "low", 1: "high", 2: "Placebo"}))
    truth = true_percents(off).off.groupby(off.groupby("person").arm.first())
    made = study_of(off, "arm")
    effects = made.effects.query(f"{PRIMARY} and source == 'labels'").set_index("contrast")
    assert list(effects.index) == ["high - Placebo", "low - Placebo"] and set(effects.design) == {"between groups"}
    theirs = stats.ttest_ind(truth.get_group("low"), truth.get_group("Placebo"), equal_var=False)
    assert effects.p_value["low - Placebo"] == pytest.approx(theirs.pvalue)
    assert set(study_of(off, "arm", reference="low").effects.contrast) == {"high - low", "Placebo - low"}


def test_unequal_tests_are_matched_or_without_their_column_warned_of_and_whoever_is_left_out_is_listed(lines, study_of):
    lacking = lines.query("(person == 'p01' and medication == 'on' and test == 'doorway')").index
    lines = lines.drop([*lacking, *lines.query("person == 'p02' and medication == 'on'").index])
    made = study_of(lines.drop(columns="test"), "medication")
    assert any(
        "1 of 12 people have more recordings in one condition" in one and "(p01)" in one
        for one in made.about["warnings"]
    )
    assert made.more["left_out"][["person", "why"]].to_numpy().tolist() == [
        ["p02", "They have no recording in the condition on."]
    ]
    matched = study_of(lines, "medication")
    assert not any("more recordings" in one for one in matched.about["warnings"])
    assert matched.more["left_out"].file[0].endswith("p01_off_doorway.csv")
    truth = true_percents(lines.drop(lines.query("person == 'p01' and test == 'doorway'").index)).dropna()
    assert matched.effects.estimate[0] == pytest.approx((truth.off - truth.on).mean())


def test_too_few_people_get_a_message_and_no_interval_and_a_rerun_leaves_nothing_stale(
    followed, lines, study_of, tmp_path
):
    out = shutil.copytree(followed / "study", tmp_path / "out")
    (out / "report.ipynb").write_text("mine")
    made = study_of(lines.query("person <= 'p02'"), "medication", out)
    assert made.effects[["ci_low", "ci_high", "p_value"]].isna().all(axis=None)
    assert "An interval needs 3 people with both conditions, and there are 2" in page_in(out)
    assert not (out / "people_needed.csv").exists() and not (out / "figures/agreement.svg").exists()
    assert (out / "report.ipynb").read_text() == "mine"

    described = study_of(lines, out=out)
    assert described.effects.empty and described.agreement.n_people.item() == 12
    assert f"has a mean of {true_percents(lines).mean(axis=None):.1f} over 12 people" in page_in(out)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"compare": "arm"}, "Give one of: medication, test, centre"),
        ({"compare": "centre"}, "has only 'Oslo', so there is nothing to compare"),
        ({"compare": "medication", "reference": "placebo"}, "has only on, off"),
        ({"compare": "medication", "match": "medication"}, "cannot be medication too"),
        ({"match": "test"}, "need --compare"),
        ({"out": "."}, "already holds something else"),
    ],
)
def test_bad_input_is_named(lines, study_of, options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gaitbook.GaitbookError, match=cause):
        study_of(lines.assign(centre="Oslo"), **options)


def test_the_whole_way_with_a_review(tmp_path):
    manifest = write_example_study(tmp_path / "trial", people=4)
    lines = pd.read_csv(manifest).query("test == 'corridor'").reset_index(drop=True)
    lines["labels"] = [manifest.parent / path for path in lines.labels]
    lines.drop(columns="labels").to_csv(manifest, index=False)
    freezes = [pd.read_csv(file)[["start_s", "end_s"]].to_numpy().tolist() for file in lines.labels]
    study = ["gaitbook", "study", manifest, "--compare", "medication", "--out", "results"]
    with reviewing(tmp_path, manifest, "--share", "0.5", "--rater", "Ann") as ann:
        for number in range(len(lines) - 1):
            ann.score_sample(freezes[number], number)
        said = run(*study, cwd=tmp_path).stdout
        assert "The review is unfinished, and so gives no effect: 1 of 8" in said and "is unchecked" in said
        assert set(pd.read_csv(tmp_path / "results/effects.csv").source) == {"completed", "detector"}
        ann.score_sample(freezes[-1], len(lines) - 1)
        ann.stop()
    sampled = gaitbook.study(manifest, "medication", results=tmp_path / "results")
    truth = true_percents(lines)
    effect = sampled.effects.query("source == 'review'").squeeze()
    assert sampled.about["leads"] == "review" and effect.outcome == "percent_time_frozen"
    assert effect.estimate == pytest.approx((truth.off - truth.on).mean(), abs=6)
    widths = sampled.more["more_scoring"].expected_width_points
    assert widths.iloc[0] == pytest.approx(effect.ci_high - effect.ci_low) and widths.iloc[-1] < widths.iloc[0]

    with reviewing(tmp_path, manifest, "--rater", "Bo") as bo:
        for number, own in enumerate(freezes):
            marks = [{"start_s": start_s, "end_s": end_s, "kind": "freeze"} for start_s, end_s in own]
            assert bo.put(number, marks=marks, finished=True)[0] == 200
        bo.stop()
    assert run(*study, cwd=tmp_path).stdout.splitlines()[1].startswith("By the review")
    whole = gaitbook.Study.load(tmp_path / "results")
    assert whole.effects.query(f"{PRIMARY} and source == 'review'").estimate.item() == pytest.approx(
        (truth.off - truth.on).mean()
    )
    assert whole.people.query("source == 'review'").total_episodes.sum() == sum(map(len, freezes))
    pairs = whole.agreement[["first", "second", "of"]].to_numpy().tolist()
    assert len(pairs) == 6 and ["rater Ann", "rater Bo", "off - on"] in pairs
    assert "2 raters scored 8 recordings" in page_in(tmp_path / "results")
