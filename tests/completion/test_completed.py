"""The source `completed`: freezes that were planted come back through `review` and `study`."""

import json
import shutil

import numpy as np
import pandas as pd
import pympi
import pytest
from conftest import run
from planted import SECONDS, write_laboratory
from reviewing import reviewing
from sklearn.metrics import f1_score

import gaitbook
from gaitbook.completion import check, inputs, model
from gaitbook.completion.freezes import joined_freezes
from gaitbook.completion.recordings import Lesson, PartlyScored, Trace, together
from gaitbook.readers.labels.marking import with_labels
from gaitbook.review import spans
from gaitbook.review.findings import Marks
from gaitbook.review.sampling import draw_clips

COUNTS = {"none": 4, "same": 4, "helps": 1, "harms": 6}
NOTHING = np.empty((0, 2))


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    freezes = write_laboratory(folder, COUNTS)
    run("gaitbook", "analyze", "manifest.csv", "--out", "results", "--no-report", cwd=folder)
    for seed, name in enumerate(freezes):
        timeline = pd.read_csv(folder / f"results/{name}/timeline.csv")
        draw_clips(timeline, 0.15, seed).save(folder / f"results/{name}/review/sample.json")
    return folder, freezes


@pytest.fixture
def lab(analysed, tmp_path):
    return shutil.copytree(analysed[0], tmp_path / "lab")


def score_all(server, freezes):
    """Score what is left, and say how many clips that was."""
    left = 0
    for number, one in enumerate(server.overview()["recordings"]):
        if not one["finished"]:
            left += one["clips"] - one["done"]
            clips = [(clip["start_s"], clip["end_s"]) for clip in server.state(number)["clips"]]
            pieces = [spans.within(freezes[one["name"]], np.array([clip])) for clip in clips]
            server.score_sample(np.concatenate(pieces).tolist(), number)
    return left


def study_of(lab, manifest="manifest.csv", **options):
    return gaitbook.study(lab / manifest, "cue", reference="none", results=lab / "results", **options)


def rows_of(table, source):
    return table[table.source == source].reset_index(drop=True)


def test_a_tenth_and_the_rounds_give_back_an_effect_none_and_a_harm(lab, analysed):
    freezes = analysed[1]
    with reviewing(lab, "manifest.csv", "--share", 0.15, "--rater", "Ann") as ann:
        assert ann.get("/api/rounds", method="POST")[0] == 409
        assert score_all(ann, freezes) == 16 * 4
    before = study_of(lab)

    with reviewing(lab, "manifest.csv", "--doubtful", 0.15, "--rater", "Ann") as ann:
        state = ann.state()
        assert state["figure"] and "detector" not in state and set(state["clips"][0]) == {"clip", "start_s", "end_s"}
        sizes, doubts = [], []
        while size := score_all(ann, freezes):
            sizes.append(size)
            doubts.append(json.loads(ann.get("/api/rounds", method="POST")[1])["rounds"]["doubt_left"])
        assert sizes == [20, 20, 18] and doubts[-1] < before.about["completed"]["doubt_left"] / 2
    with reviewing(lab, "manifest.csv", "--doubtful", 0.15, "--rater", "Ann") as ann:
        assert score_all(ann, freezes) == 0

    printed = run("gaitbook", "study", "manifest.csv", "--compare", "cue", "--reference", "none", cwd=lab).stdout
    study = gaitbook.Study.load(lab / "study")
    assert study.about["leads"] == "review" and set(rows_of(study.effects, "completed").role) == {"exploratory"}
    pd.testing.assert_frame_equal(rows_of(study.people, "review"), rows_of(before.people, "review"), check_dtype=False)
    counts = rows_of(study.effects, "completed").query("outcome == 'episode_count'").set_index("contrast").estimate
    assert counts.to_dict() == pytest.approx({"same - none": 0, "helps - none": -3, "harms - none": 2}, abs=0.3)
    completed = study.about["completed"]
    assert completed["model_f1"][0] > 0.85 > 0.3 > completed["detector_f1"][0]
    assert "On random clips that it was not fitted on" in printed and "58 clips chosen in rounds" in study.methods[0]
    assert "Every freeze" in (lab / "study/report.html").read_text(encoding="utf-8")

    found = rows_of(pd.read_csv(lab / "study/episodes.csv"), "completed")
    assert set(found.marked_by) == {"rater", "model", "rater and model"}
    for name, own in found.groupby("folder"):
        assert np.allclose(own[["start_s", "end_s"]], freezes[name], atol=1)
        elan = pympi.Eaf(str(lab / f"study/completed/{name}.eaf"))
        tiers = {tier: elan.get_annotation_data_for_tier(tier) for tier in elan.get_tier_names()}
        times = {tier: np.reshape([one[:2] for one in listed], (-1, 2)) / 1000 for tier, listed in tiers.items()}
        assert [text for *_, text in tiers["completed"]] == list(own.marked_by)
        assert np.array_equal(spans.merged(times["freezes"]), spans.within(freezes[name], times["scored"]))
        assert not len(spans.within(times["model"], times["scored"]))
    # Given back as labels, such a file is the rater's marks, and never the model's.
    (segment,) = with_labels(gaitbook.read(lab / f"{name}.csv"), lab / f"study/completed/{name}.eaf").segments
    assert (segment.frozen & segment.scored).sum() / 50 == spans.length_s(times["freezes"])

    with reviewing(lab, f"results/{name}", "--rater", "Ann") as ann:
        marks = ann.state()["marks"]
    assert np.allclose([(mark["start_s"], mark["end_s"]) for mark in marks], freezes[name], atol=1)
    assert [mark["kind"] == "freeze" for mark in marks] == list(own.marked_by == "rater")


def write_labels(lab, freezes, scored):
    """`scored` gives the scored spans of a manifest's line, or None for one without labels."""
    lines = pd.read_csv(lab / "manifest.csv").assign(labels="")
    for line in lines.itertuples():
        if own := scored(line):
            rows = [(*edges_s, "scored") for edges_s in own]
            rows += [(*edges_s, "freeze") for edges_s in freezes[line.file[:-4]]]
            pd.DataFrame(rows, columns=["start_s", "end_s", "kind"]).to_csv(lab / f"l_{line.file}", index=False)
            lines.loc[line.Index, "labels"] = f"l_{line.file}"
    lines.to_csv(lab / "manifest.csv", index=False)
    return lines


@pytest.mark.parametrize(
    ("scored", "held_out_by"),
    [
        (lambda line: [(0, 40)], "stretch"),
        (lambda line: [(0, SECONDS)] if line.cue == "none" else None, "recording"),
        (lambda line: [(0, SECONDS)] if line.person != "p3" else None, "person"),
    ],
)
def test_labels_of_a_part_teach_and_the_check_holds_out_what_is_as_new_as_the_rest(lab, analysed, scored, held_out_by):
    write_labels(lab, analysed[1], scored)
    study = study_of(lab)
    assert study.about["completed"]["held_out_by"] == held_out_by
    assert len(rows_of(study.episodes, "completed")) == pytest.approx(sum(map(len, analysed[1].values())), abs=4)


def test_the_model_sees_no_condition_name_or_order_and_no_label_outside_the_scored_time(lab, analysed):
    def completed(manifest):
        freezes = rows_of(study_of(lab, manifest).episodes, "completed")
        return freezes.sort_values(["folder", "start_s"])[["folder", "start_s", "end_s"]].to_numpy().tolist()

    lines = write_labels(lab, analysed[1], lambda line: [(0, 40)])
    before = completed("manifest.csv")
    for file in lines.labels:
        rows = pd.read_csv(lab / file)
        rows[rows.start_s < 40].to_csv(lab / file, index=False)
    lines.assign(cue=np.roll(lines.cue, 1), person=lines.person.str[::-1])[::-1].to_csv(lab / "other.csv", index=False)
    assert completed("other.csv") == before


def test_with_too_little_it_says_so_and_leaves_nothing_of_an_earlier_run(lab, analysed, no_pages):
    write_labels(lab, analysed[1], lambda line: [(0, 40)])
    study_of(lab, out=lab / "study")
    first = (lab / "study/completed/r0.eaf").read_bytes()
    shutil.copy(lab / "study/completed/r0.eaf", lab / "study/completed/mine.eaf")
    study_of(lab, out=lab / "study")
    assert (lab / "study/completed/r0.eaf").read_bytes() == first

    write_labels(lab, analysed[1], lambda line: [(0, 3)])
    study = study_of(lab, out=lab / "study")
    assert "too little to learn from" in study.findings[-1] and "completed" not in set(study.people.source)
    assert [file.name for file in (lab / "study/completed").iterdir()] == ["mine.eaf"]

    write_labels(lab, analysed[1], lambda line: [(0, SECONDS)])
    assert study_of(lab).about["completed"] is None


def test_the_rounds_need_a_sample_and_something_to_learn_from(lab):
    with reviewing(lab, "results/r0", "--share", 0.15, "--doubtful", 0.1) as rater:
        rater.score_sample([])
        status, answer = rater.get("/api/rounds", method="POST")
        assert status == 400 and b"too little to learn from" in answer
    shutil.rmtree(lab / "results/r1/review")
    done = run("gaitbook", "review", "results/r1", "--doubtful", "0.1", cwd=lab, check=False)
    assert done.returncode == 2 and "Give --share 0.1 too" in done.stderr


def noise(cells, seed=0):
    rng = np.random.default_rng(seed)
    return Trace(np.arange(cells) / 2, rng.random(cells), rng.random(cells) < 0.5, rng.normal(0, 200, (cells, 10, 3)))


def test_the_check_finds_nothing_in_noise_weighs_the_random_clips_and_has_no_doubtful_one():
    rng = np.random.default_rng(0)
    clips = 15.0 * np.arange(200)[:, None] + [0, 5]
    weights = np.tile([1.0, 4, 0, 2], 50)
    lesson = Lesson(Marks(clips, NOTHING, clips[rng.random(200) < 0.3], []), clips, weights)
    recordings = [PartlyScored("p1", noise(6000), lesson)]
    checked, _ = check.cross_validated(recordings, model.examples_of(recordings, inputs.Inputs(recordings)))
    assert np.array_equal(checked.weight, np.repeat(weights[weights > 0], 10))
    counts = check.counts_of(checked, 0.3).iloc[0]
    f1 = f1_score(checked.frozen, checked.probability > 0.3, sample_weight=checked.weight)
    assert 2 * counts.model_hits / (counts.model + counts.frozen) == pytest.approx(f1) and f1 < 0.5


def test_a_long_study_in_blocks_and_batches_has_the_inputs_of_one_in_memory(monkeypatch):
    recordings = [PartlyScored("p1", noise(1500, seed), Lesson()) for seed in range(2)]
    (whole,) = inputs.Inputs(recordings)
    monkeypatch.setattr(inputs, "BLOCK_CELLS", 400)
    monkeypatch.setattr(inputs, "_BATCH_CELLS", 1000)
    cells = np.arange(0, 3000, 7)
    assert np.allclose(inputs.Inputs(recordings).rows(cells), whole[cells], atol=1e-4)


def test_pieces_join_at_a_clips_edge_and_a_raters_split_stays():
    clips = np.array([[5.0, 10], [10, 15], [30, 35]])
    marked = np.array([[5.0, 10], [10, 12], [12, 14.9], [31, 33]])
    lesson = Lesson(Marks(spans.merged(clips), NOTHING, marked, ["", "turn", "", ""]), clips, np.ones(3))
    assert joined_freezes(lesson, np.array([[3.0, 5], [15, 17], [28, 30]])) == [
        (3, 12, "turn", "rater and model"),
        (12, 17, "", "rater and model"),
        (28, 30, "", "model"),
        (31, 33, "", "rater"),
    ]


def test_labels_count_before_a_review_where_both_have_scored():
    labels = Lesson(Marks(np.array([[0.0, 10]]), NOTHING, np.array([[1.0, 2]]), [""]))
    review = Lesson(Marks(np.array([[5.0, 20]]), NOTHING, np.array([[6.0, 12]]), ["turn"]))
    marks = together(labels, review, np.array([[0.0, 60]])).marks
    assert (marks.scored.tolist(), marks.freezes.tolist(), marks.kinds) == ([[0, 20]], [[1, 2], [10, 12]], ["", "turn"])
