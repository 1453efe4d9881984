"""The whole pipeline on some cohorts and stand-ins for the rest, as a user with a network has it.

The cohorts here are made-up files in a mirror, which the pipeline takes for real. Daphnet's have the shape of the
official release: ten patients with one to three runs each, of whom two never freeze.
"""

import json
import re
import runpy
import shutil
import zipfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import yaml
from browsing import by_hand
from conftest import ENV, ONE_CORE, ROOT, commit_all, run, set_params, small_project
from whole_book import faults, results_of, words_on

import gaitbook
from gaitbook.cohorts.shared.simulation import Walker, move, script
from gaitbook.cohorts.shared.source import source_of
from gaitbook.params import load_params
from gaitbook.ranking import edition

pytestmark = pytest.mark.pipeline
RUNS = {"S01": 2, "S02": 2, "S03": 3, "S04": 1, "S05": 2, "S06": 2, "S07": 2, "S08": 1, "S09": 1, "S10": 1}
RUNS_WITHOUT_A_FREEZE = {"S03R03", "S04R01", "S06R02", "S10R01"}
EACH_PATIENT_LEFT_OUT = {
    "freeze_tsfresh.training.person_folds": 10,
    "freeze_index.person_folds": 10,
    "freeze_networks.person_folds": 10,
    "freeze_ranking.testing.leave_one_out_up_to": 10,
}


def write_official_daphnet(archive):
    rng = np.random.default_rng(0)
    with zipfile.ZipFile(archive, "w") as zipped:
        for person, runs in RUNS.items():
            walker = Walker.draw(rng)
            for name in [f"{person}R{number:02}" for number in range(1, runs + 1)]:
                states = script(rng, 60 / runs + 20, 64, freezes=name not in RUNS_WITHOUT_A_FREEZE)
                time_ms = np.arange(len(states)) * 1000 / 64
                mg = [1000 * move(rng, walker, states, 64, site) for site in ("ankle", "thigh", "trunk")]
                label = np.where(states == "frozen", 2, 1)
                with zipped.open(f"dataset_fog_release/dataset/{name}.txt", "w") as file:
                    np.savetxt(file, np.column_stack([time_ms, *mg, label]), fmt="%d")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mix")
    for name in ("hapt", "gaitpdb"):
        (folder / "mirror" / name).mkdir(parents=True)
        source_of(name).simulate(folder / "mirror" / name, 5, 1)
    write_official_daphnet(folder / "mirror/daphnet+freezing+of+gait.zip")

    project = small_project(folder / "lab", EACH_PATIENT_LEFT_OUT)
    with patch.dict(ENV, ONE_CORE):
        run("dvc", "repro", cwd=project)
    return project


@pytest.fixture(scope="module")
def board(built):
    return pd.read_csv(built / "reports/scoreboard.csv")


def page(project, name):
    return (project / f"reports/{name}.html").read_text(encoding="utf-8")


def test_the_book_is_whole(built):
    assert faults(built) == []


def test_every_study_of_a_real_cohort_has_a_result_and_no_other_has(board):
    results = board[~board.simulated].dropna(subset="value")
    freezing = {"freeze_tsfresh", "freeze_index", "freeze_networks", "freeze_ranking", "detector", "review", "device"}
    assert set(results.study) == freezing | {"gait", "diagnosis"}
    assert set(results.cohort.str.split("-").str[0]) == {"daphnet", "hapt", "gaitpdb", "all_patients"}


def test_the_ranking_sets_our_detector_beside_the_papers_on_the_real_laboratory_alone(built, board):
    ranked = board[board.study == "freeze_ranking"]
    assert set(ranked.cohort) == {"daphnet"} and set(ranked.protocol) == {"person"}
    f1 = ranked[ranked.metric == "f1"].set_index("model").value
    assert f1[["detector/shipped", "index/rule_fixed", "tsfresh/adaboost", "networks/image_cnn"]].notna().all()
    ranking = page(built, "freeze_ranking/evaluate")
    assert 'class="banner"' not in ranking and "tDCS FOG is left out" in words_on(ranking)


def test_patients_who_never_freeze_are_scored_and_their_folds_have_no_auroc(board):
    new_people = board[(board.cohort == "daphnet") & (board.protocol == "person")]
    models = new_people[new_people.model.isin(["adaboost", "rbf_xyz", "image_cnn", "detector/shipped"])]
    figures = models.pivot(index=["study", "model"], columns="metric", values="value")
    assert len(figures) == 4 and figures.auroc_within_folds.notna().all()
    assert (figures.folds_with_one_class == 2).all()
    assert (models.n_people[models.metric == "f1"] == 10).all()


def test_no_card_of_the_index_has_a_figure_or_a_picture_from_a_stand_in(built):
    cards = re.findall(r"(?s)<article>.*?</article>", page(built, "index"))
    simulated = [card for card in cards if "simulated stand-in" in card]
    addresses = {re.search(r'href="([^"]*)"', card)[1] for card in simulated}
    assert addresses == {"activity/evaluate.html", "diagnosis/evaluate_mpower.html", "medication/evaluate.html"}
    assert not any("<table" in card or re.search(r"\d", words_on(card)) for card in simulated)
    assert len(cards) > len(simulated)


def test_dvc_shows_a_real_cohorts_headline_under_its_plain_name(built, board):
    name = "reports/metrics/freeze_ranking.json"
    stored = json.loads((built / name).read_bytes())
    f1 = board.query("model == 'detector/shipped' and metric == 'f1'").value.item()
    assert stored["daphnet"]["detector/shipped"]["person"]["f1"] == round(f1, 4)
    shown = json.loads(run("dvc", "metrics", "show", "--json", cwd=built).stdout)[""]["data"][name]["data"]
    assert shown["daphnet"]["detector/shipped"]["person"]["f1"] == stored["daphnet"]["detector/shipped"]["person"]["f1"]


def test_the_explorer_offers_the_real_laboratory(built):
    asking = "print([name for _, name in controls['cohort'].options], controls['method'].value)"
    (printed,) = by_hand(built / "notebooks/explorer.ipynb", then=asking).cells[-1].outputs
    assert printed.text == "['daphnet'] detector/shipped\n"


def test_predictions_are_stored_for_the_real_cohorts_alone(built):
    stored = built / "reports/predictions"
    abouts = [json.loads(file.read_bytes()) for file in stored.rglob("about.json")]
    assert {cohort["name"] for about in abouts for cohort in about["cohorts"]} == {"daphnet", "hapt", "gaitpdb"}
    assert (stored / "freeze_networks/image_cnn/predictions.parquet").exists() and not (stored / "activity").exists()
    assert source_of("daphnet").credit in (stored / "README.md").read_text(encoding="utf-8")


def test_a_clone_with_no_cohort_redraws_the_book_from_the_predictions(built, tmp_path):
    commit_all(built)
    run("git", "clone", built, "clone", cwd=tmp_path)
    clone = tmp_path / "clone"
    (printed,) = by_hand(clone / "notebooks/explorer.ipynb", then="print(caption.value)").cells[-1].outputs
    assert "over all of S01" in printed.text, "the explorer needs neither a signal nor a build"
    studies = ("freeze_tsfresh", "freeze_index", "freeze_networks", "freeze_ranking", "detector", "review", "device")
    # Features need a signal. The two pages with the effect of medication need tDCS FOG, which is a stand-in here.
    needs_more = ("features", "effect", "completed")
    redrawn = [one.address for one in results_of(clone) if one.study in studies and one.name not in needs_more]
    redrawn += ["reports/diagnosis/evaluate_gaitpdb.html", "reports/index.html"]
    for file in [*redrawn, "reports/scoreboard.csv", *(f"reports/{study}/scores.csv" for study in studies)]:
        (clone / file).unlink()

    with patch.dict(ENV, ONE_CORE):
        printed = run("gaitbook", "reports", cwd=clone).stdout
    assert re.search(r"reproduced the committed results: all [\d,]{5} figures are the same", printed), printed
    assert "explore_daphnet" in printed.partition("left as they were")[2]
    assert not (clone / "data/models").exists() and not (clone / "data/interim").exists()
    assert faults(clone) == []
    assert (clone / "reports/scoreboard.csv").read_bytes() == (built / "reports/scoreboard.csv").read_bytes()
    for address in redrawn:
        now, before = (words_on((top / address).read_text(encoding="utf-8")) for top in (clone, built))
        assert now == before, address


def test_a_models_page_has_its_results_and_leads_to_its_method(built):
    cnn = page(built, "freeze_networks/train_image_cnn")
    assert "Learning curves" in cnn and "Other seeds" in cnn and "epochs: 2" in cnn
    assert '<a href="method_train.html">How it is fitted' in cnn
    method = page(built, "freeze_networks/method_train")
    assert "The paper states no split" in method and "Validation" in method


def test_each_fit_read_only_parameters_that_its_stage_lists(built):
    stages = yaml.safe_load((built / "dvc.lock").read_bytes())["stages"]
    ranked = {
        name: stage for name, stage in stages.items() if name.startswith("freeze_ranking_") and "eval" not in name
    }
    assert len(ranked) == 5
    for name, stage in ranked.items():
        read = json.loads((built / stage["outs"][0]["path"] / "about.json").read_bytes())["params"]
        listed = tuple(f"{key}." for key in stage["params"]["params.yaml"])
        assert [key for key in read if not f"{key}.".startswith(listed)] == [], name


def test_dvc_plots_has_each_studys_roc_whose_area_is_the_scoreboards(built, board):
    shown = json.loads(run("dvc", "plots", "show", "--json", cwd=built).stdout)["data"]
    curves = {Path(file).stem: pd.DataFrame(plot["content"]["data"]["values"]) for file, (plot,) in shown.items()}
    freezing = {"freeze_tsfresh", "freeze_index", "freeze_networks", "freeze_ranking", "detector"}
    assert set(curves) == freezing | {"activity", "diagnosis_gaitpdb", "diagnosis_mpower", "medication"}
    assert curves["medication"].curve.str.endswith("(simulated)").all()
    cnn = curves["freeze_networks"].query("curve == 'CNN on images'")
    area = np.trapezoid(cnn.sensitivity.astype(float), cnn.false_positive_rate.astype(float))
    auroc = board.query("model == 'image_cnn' and metric == 'auroc_within_folds'").value.item()
    assert area == pytest.approx(auroc, abs=0.01)


def test_the_benchmark_gives_a_stages_own_estimator_the_scores_of_the_scoreboard(built, board, tmp_path, monkeypatch):
    monkeypatch.chdir(built)
    monkeypatch.setenv("GAITBOOK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(edition, "FOLDER", tmp_path / "edition")
    runpy.run_path(str(ROOT / "tools/freeze_benchmark.py"))["freeze"](2, edition.FOLDER)
    estimator = load_params(built).freeze_ranking.baselines["band_trees"].build(0)
    scores = gaitbook.benchmark(estimator, "again", max_train=300, parallel=False).scores
    figures = ["value", "ci_low", "ci_high", "n_people"]
    again = scores[scores.model == "again"].set_index("metric")[figures]
    stored = board[board.model == "baseline/band_trees"].set_index("metric")[figures]
    assert len(stored) > 20
    pd.testing.assert_frame_equal(again, stored, atol=1e-4, rtol=0)


def test_a_method_over_recordings_and_a_table_in_methods_join_the_ranking(built):
    shutil.copyfile(ROOT / "src/gaitbook/models/tcn.py", built / "methods/network.py")
    with (built / "methods/network.py").open("a") as module:
        module.write("\n\ndef build(seed):\n    return TemporalConvNet(width=2, steps=10, seed=seed)\n")
    set_params(built, {"freeze_ranking.methods": {"network": {"pretrained": "Nobody, in truth"}}})
    labels = pd.read_parquet(built / "data/models/freeze_ranking/index_rule_fixed/predictions.parquet")
    labels.assign(time_s=labels.start_s, score=labels.truth.astype(int)).to_csv(built / "methods/oracle.csv")
    with patch.dict(ENV, ONE_CORE):
        run("dvc", "repro", "freeze_ranking_evaluate", cwd=built)
    f1 = pd.read_csv(built / "reports/freeze_ranking/scores.csv").query("metric == 'f1'").set_index("model").value
    assert f1["oracle_made_elsewhere"] == 1 > f1["network_pretrained"]
    said = words_on(page(built, "freeze_ranking/evaluate"))
    assert "network (pretrained)" in said and "Nobody, in truth" in said and "oracle (made elsewhere)" in said
    (built / "methods/oracle.csv").unlink()
    set_params(built, {"freeze_ranking.methods": {}})


MADE_UP_COHORT = """
import numpy as np

from gaitbook.cohorts.shared.source import PARKINSONS, Source
from gaitbook.recording import Recording, Segment


def read(folder, dropped):
    for file in sorted(folder.glob("clinic_*.npy")):
        table = np.load(file)
        yield Recording(file.stem, 50, (Segment(0, table[:, :3], table[:, 3] > 0),), file.stem, "trunk")


RELEASES = {
    "1": Source(
        "The clinic", "Made up", 4, (r"clinic_.\\.npy",), None, "Ask for it.", read, None,
        diagnosis=PARKINSONS, sites=("trunk",), axes="y -x z", labels=("freezes",),
    )
}
"""


def test_one_module_and_one_entry_get_a_cohort_explored_ranked_and_trained_on(built, tmp_path):
    shutil.copytree(ROOT / "src/gaitbook", tmp_path / "gaitbook")
    (tmp_path / "gaitbook/cohorts/clinic.py").write_text(MADE_UP_COHORT)
    set_params(built, {"cohorts.clinic": {"explore": "explore_freezes"}})
    rng = np.random.default_rng(1)
    for person in range(4):
        states = script(rng, 60, 50, freezes=True)
        forward, vertical, lateral = move(rng, Walker.draw(rng), states, 50, "trunk").T
        np.save(built.parent / f"mirror/clinic_{person}.npy", np.c_[-vertical, forward, lateral, states == "frozen"])

    with patch.dict(ENV, ONE_CORE | {"PYTHONPATH": str(tmp_path)}):
        run("dvc", "repro", "data_evaluate", "freeze_ranking_evaluate", cwd=built)
    assert "The clinic , 4 patients froze" in " ".join(words_on(page(built, "data/explore_clinic")).split())
    scores = pd.read_csv(built / "reports/freeze_ranking/scores.csv").query("cohort == 'clinic' and metric == 'auroc'")
    aurocs = scores.set_index(["protocol", "model"]).value
    for protocol in ("person", "unseen_cohort"):
        assert aurocs[protocol][["detector/shipped", "baseline/band_trees", "tsfresh/adaboost"]].notna().all()
    assert aurocs["person", "index/rule_fixed"] > 0.8
    trained_on = set(pd.read_parquet(built / "data/processed/detector/rows.parquet").person)
    assert {f"clinic/clinic_{person}" for person in range(4)} <= trained_on
