"""The committed reports as a reader meets them, and the notebooks in a project that has built nothing."""

import base64
import itertools
import json
import re
import shutil

import pandas as pd
import pytest
from browsing import broken_links, by_hand
from conftest import ROOT, run, set_params
from phone import CHROMIUM, needs_chromium
from playwright.sync_api import expect, sync_playwright
from whole_book import pages_of, words_on

from gaitbook import GaitbookError
from gaitbook.evaluation.freezes import longest_mistakes
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.names import clock, counted, in_words, model_name
from gaitbook.pages.back_matter import page_of
from gaitbook.pages.glossary import Linker
from gaitbook.pages.papers import PAPERS
from gaitbook.plots.importance import feature_name

REPORTS = ROOT / "reports"
PAGES = sorted(REPORTS.rglob("*.html"))


def test_every_link_leads_somewhere_and_the_pages_are_small():
    assert broken_links(REPORTS) == []
    assert sum(file.stat().st_size for file in PAGES) < 25_000_000


def test_reports_can_be_published_alone_and_each_page_carries_its_one_notebook(tmp_path):
    assert broken_links(shutil.copytree(REPORTS, tmp_path / "site", ignore=shutil.ignore_patterns("predictions"))) == []
    for entry in pages_of(ROOT):
        link = re.search(r'base64,([^"]*)">The notebook<', (ROOT / entry.address).read_text(encoding="utf-8"))
        carried, source = json.loads(base64.b64decode(link[1])), json.loads((ROOT / entry.notebook).read_bytes())
        cells = [cell for cell in carried["cells"] if "injected-parameters" not in cell["metadata"].get("tags", ())]
        assert ["".join(cell["source"]) for cell in cells] == ["".join(cell["source"]) for cell in source["cells"]]


def test_a_broken_link_would_be_seen(tmp_path):
    for name in "abcd":
        (tmp_path / f"{name}.html").write_text('<p id="here"><a href="a.html#here">')
    (tmp_path / "e.html").write_text('<a class="term" href="a.html#gone"><form action="lost.html">')
    assert sorted(broken_links(tmp_path)) == ["e.html: a.html#gone", "e.html: lost.html"]


def test_every_model_has_a_name_and_a_page_that_shows_it():
    for entry in pages_of(ROOT):
        if model := entry.model:
            assert "_" not in model_name(model) and model_name(model) != model
            page = (ROOT / entry.address).read_text(encoding="utf-8")
            assert page.count("<figure>") >= 3, entry.address


@pytest.mark.parametrize(
    ("row", "page"),
    [
        (("freeze_networks", "daphnet", "raw_mlp_1"), "freeze_networks/train_raw_mlp_1"),
        (("freeze_networks", "daphnet", "raw_mlp_1_small_learnt_threshold"), "freeze_networks/train_raw_mlp_1_small"),
        (("freeze_index", "daphnet", "rbf_balanced_xy"), "freeze_index/train_rbf_balanced"),
        (("diagnosis", "mpower", "knn_per_person"), "diagnosis/train_mpower_knn"),
        (("diagnosis", "mpower", "age_alone"), "diagnosis/evaluate_mpower"),
        (("freeze_ranking", "tdcsfog", "index/rbf_xyz"), "freeze_ranking/index_rbf"),
        (("detector", "daphnet-thigh", "shipped"), "detector/evaluate"),
    ],
)
def test_a_row_of_the_scoreboard_leads_to_its_page(row, page):
    assert page_of(*row, pages_of(ROOT)) == f"reports/{page}.html"


def test_a_term_is_linked_once_and_never_inside_code_a_link_or_a_cell():
    kept = '<code>F1</code> <a href="x" title="F1">F1</a> <td>F1</td> F10 '
    linked = Linker("g.html")(f"{kept}<p>Its F1 and AUROC within folds. F1 again.</p>")
    assert linked.startswith(kept) and re.findall(r'g.html#([\w-]+)"', linked) == ["f1", "auroc-within-folds"]


def test_names_times_and_plurals():
    assert in_words("networks/image_cnn_learnt_threshold") == "CNN on images, learnt threshold"
    assert [in_words(name) for name in ("daphnet-thigh", "median_delay_s", "P_07")] == [
        "Daphnet, thigh",
        "median delay (s)",
        "P_07",
    ]
    assert [clock(seconds) for seconds in (0, 59.96, 1007.5, 3723)] == ["0:00.0", "1:00.0", "16:47.5", "1:02:03.0"]
    assert [counted(count, "day") for count in (0, 1, 1200)] == ["0 days", "1 day", "1,200 days"]


def test_mistakes_are_runs_that_end_at_a_gap():
    truth, predicted = ([letter == "1" for letter in row] for row in ("00011110", "11010001"))
    table = pd.DataFrame({"truth": truth, "predicted": predicted, "start_s": range(8), "end_s": range(1, 9)})
    table = table.assign(person="a", recording="r", segment=[0, 0, 0, 0, 0, 0, 1, 1])
    found = longest_mistakes(table, most=1)
    assert found[["mistake", "start_s", "length_s"]].to_numpy().tolist() == [
        ["missed freeze", 4, 2],
        ["false alarm", 0, 2],
    ]


@pytest.fixture(scope="module")
def page():
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        trouble = []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
        yield page
        assert not trouble


@needs_chromium
def test_from_a_file_one_can_search_show_the_code_and_look_up_a_term(page):
    page.goto((REPORTS / "activity/evaluate.html").as_uri())
    page.fill("#sidebar input", "leakage COME from")
    page.press("#sidebar input", "Enter")
    page.click("#found a >> nth=0")
    assert page.url.endswith("freeze_networks/evaluate.html")
    expect(page.locator("#sidebar [aria-current]")).to_be_visible()
    expect(page.locator(".code:visible")).to_have_count(0)
    page.check("#show-code")
    expect(page.locator(".code:visible")).to_have_count(page.locator(".code").count())
    page.click("a.term >> text=sensitivity")
    expect(page.locator(":target")).to_contain_text("Also called recall")
    page.goto(f"{(REPORTS / 'search.html').as_uri()}?q=<img src=x>zzz")
    expect(page.locator("#count")).to_contain_text("No page")


@needs_chromium
def test_the_scoreboard_filters_sorts_and_leads_to_a_page(page):
    page.goto((REPORTS / "scoreboard.html").as_uri())
    page.select_option("[name=study]", "Medication")
    page.select_option("[name=metric]", "accuracy")
    page.select_option("[name=protocol]", "new people")
    page.click("th >> text=Ours")
    board = pd.read_csv(REPORTS / "scoreboard.csv")
    own = board.query("study == 'medication' and metric == 'accuracy' and protocol == 'person'")
    shown = [float(text.split()[0]) for text in page.locator("td:nth-child(2)").all_inner_texts()]
    assert shown == pytest.approx(sorted(own.value, reverse=True), abs=6e-4)
    page.click("#board >> text=Random forest")
    assert page.url.endswith("medication/train_random_forest.html")


def view_of(page):
    return [menu.input_value() for menu in page.locator("select").all()], page.locator("#board").inner_text()


@needs_chromium
def test_the_scoreboard_opens_on_a_papers_claim_and_keeps_its_view_in_the_address(page):
    page.goto((REPORTS / "scoreboard.html").as_uri())
    expect(page.locator("#board tr", has_text="as published").filter(has_text="0.995")).to_have_count(1)
    page.select_option("[name=study]", "All")
    page.select_option("[name=cohort]", "All")
    page.select_option("[name=metric]", "F1")
    page.click("th >> text=Ours")
    page.click("#more")
    headings = page.locator(".group").all_inner_texts()
    assert len(headings) == len(set(headings)) > 2 and "Medication · tDCS FOG · F1" in headings
    chosen, address = view_of(page), page.url
    page.click("#board a >> nth=0")
    page.go_back()
    assert view_of(page) == chosen
    page.goto((REPORTS / "index.html").as_uri())
    page.goto(address)
    assert view_of(page) == chosen
    names = page.evaluate("[...TEXTS.model, ...TEXTS.metric, ...TEXTS.protocol, ...TEXTS.cohort]")
    assert [name for name in names if "_" in name] == []
    assert [name for name in page.evaluate("TEXTS.model") if name.islower() and name[0].isalpha()] == []


@needs_chromium
def test_search_finds_the_fields_own_words_and_a_phrase_in_quotes(page):
    page.goto((REPORTS / "search.html").as_uri())

    def found(words):
        page.fill("#words", words)
        return page.locator("#found a").evaluate_all("links => links.map(link => link.href)")

    for words in ("confusion matrix", "xgboost", "knn", "false positive"):
        assert any("glossary" not in address for address in found(words)), words
    assert found('"trivial guess"') == found("“trivial  guess”") != []
    assert found("guess trivial") and not found('"guess trivial"')


@needs_chromium
def test_back_shows_the_last_search(page):
    page.goto(f"{(REPORTS / 'search.html').as_uri()}?q=cadence")
    page.fill("#words", "scalogram")
    found = page.locator("#found").inner_text()
    page.click("#found a >> nth=0")
    page.go_back()
    expect(page.locator("#words")).to_have_value("scalogram")
    assert page.locator("#found").inner_text() == found


@needs_chromium
def test_a_long_table_keeps_its_headings_in_view_and_the_sidebar_can_be_skipped(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto((REPORTS / "freeze_ranking/evaluate.html").as_uri())
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_be_focused()
    expect(page.locator(".slides:has(+ .table)").first).to_contain_text("sideways and down")
    box = page.locator(".table").first
    box.scroll_into_view_if_needed()
    box.evaluate("box => box.scrollTo(9999, 9999)")
    expect(box.locator("thead th").last).to_be_in_viewport()
    expect(box.locator("tr").last.locator("td").first).to_be_in_viewport()


def test_the_detectors_page_and_the_ranking_agree_and_the_freeze_index_has_folds():
    board = pd.read_csv(REPORTS / "scoreboard.csv").set_index(["study", "cohort", "model", "protocol", "metric"]).value
    for ours, theirs in {"daphnet-thigh": "daphnet", "tdcsfog": "tdcsfog", "saopaulo": "saopaulo"}.items():
        for test in itertools.product(["person", "unseen_cohort"], ["auroc_within_folds", "auroc_per_person"]):
            ranked = board["freeze_ranking", theirs, "detector/shipped", *test]
            assert board["detector", ours, "shipped", *test] == pytest.approx(ranked, abs=1e-6)
    # In Daphnet a fold is one patient.
    index = board.sort_index()["detector", "daphnet-thigh", "freeze_index", "person"]
    assert index.auroc_within_folds == pytest.approx(index.auroc_per_person) and index.auroc < index.auroc_per_person


def test_each_paper_is_cited_and_its_page_leads_with_the_front_pages_figures():
    front = words_on((REPORTS / "index.html").read_text(encoding="utf-8"))
    board = Scoreboard.read(REPORTS / "scoreboard.csv")
    for line in pd.read_csv(ROOT / "notebooks/headlines.csv").query("cohort != 'mpower'").itertuples():
        html = (REPORTS / line.study / f"{line.page}.html").read_text(encoding="utf-8")
        title = PAPERS[line.study].citation.split("*")[1]
        assert title in front and title in words_on(html)
        own = board.where(study=line.study, cohort=line.cohort)
        figures = [f"{own.value(line.model, protocol, line.metric):.3f}" for protocol in ("published", "person")]
        finding = words_on(html.partition('aria-label="Finding">')[2])
        assert re.findall(r"0\.\d+", finding)[:2] == figures and " ".join(figures) in front


def test_a_models_page_has_its_defaults_and_leads_to_its_inputs_and_its_study():
    for entry in [page for page in pages_of(ROOT) if page.model]:
        html = (ROOT / entry.address).read_text(encoding="utf-8")
        assert ">Its inputs</a>" in html and ">Its study</a>" in html and ">How it is fitted</a>" in html, entry.address
    cnn = (REPORTS / "freeze_ranking/networks_image_cnn.html").read_text(encoding="utf-8")
    assert '<a href="../freeze_networks/features.html">Its inputs' in cnn
    assert "learning rate: 0.001" in words_on(cnn)


def test_no_importance_plot_shows_an_identifier():
    for file in REPORTS.glob("predictions/**/importance.parquet"):
        names = [feature_name(name) for name in pd.read_parquet(file).index]
        assert len(set(names)) == len(names) and not any("_" in name for name in names), file
    assert feature_name("y__autocorrelation__lag_4") == "Vertical: autocorrelation at a lag of 4 samples"
    assert feature_name("fft_y_std") == "Standard deviation of the y axis's amplitude spectrum"


@needs_chromium
def test_no_kind_of_page_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    for file in [file for file in PAGES if file.parent == REPORTS or file.stem.startswith("evaluate")]:
        page.goto(file.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, file
        expect(page.locator("h1")).to_be_in_viewport()


@pytest.fixture(scope="module")
def unbuilt(tmp_path_factory):
    project = tmp_path_factory.mktemp("unbuilt") / "lab"
    run("gaitbook", "init", project, cwd=project.parent)
    set_params(project, {"data.mirror": None, "data.download": False})
    return project


def test_start_here_needs_nothing_built(unbuilt):
    outputs = [
        output for cell in by_hand(unbuilt / "notebooks/start_here.ipynb").cells for output in cell.get("outputs", ())
    ]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    said = "".join(output.get("text", "") for output in outputs)
    assert "This is a simulated stand-in" in said and "The benchmark needs the real Daphnet" in said


@pytest.mark.parametrize(
    ("notebook", "command"),
    [("explorer", "dvc repro freeze_ranking_rule"), ("device/train", "dvc repro data_ingest@daphnet")],
)
def test_a_notebook_without_its_inputs_says_which_command_makes_them(unbuilt, notebook, command):
    with pytest.raises(GaitbookError, match=re.escape(f"has not been made yet. Run `{command}`")):
        by_hand(unbuilt / f"notebooks/{notebook}.ipynb")
