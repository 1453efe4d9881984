"""A figure that the data leave undefined is null in a file, and a dash or a word on a page."""

import json

import numpy as np
import pandas as pd
import pytest
from whole_book import undefined_figures

import gaitbook
from gaitbook import comparison
from gaitbook.analysis.example import example_recording
from gaitbook.evaluation.metrics import score
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.files import read_json, write_json
from gaitbook.pages import display
from gaitbook.pages.display import number, span
from gaitbook.protocols.folds import as_predictions


def test_a_sentence_gets_a_word():
    assert [number(value) for value in (0.126, np.nan, None, pd.NA)] == ["0.13", *["undefined"] * 3]
    assert number(0.5, ".0%") == "50%"


@pytest.mark.parametrize(
    ("values", "words"),
    [([0.85, np.nan, 0.72], "0.72 to 0.85"), ([0.501, 0.499], "0.50"), ([np.nan], "undefined"), ([], "undefined")],
)
def test_a_span_is_of_what_is_defined(values, words):
    assert span(pd.Series(values, dtype=float)) == words


def test_a_table_gets_a_dash(monkeypatch):
    shown = []
    monkeypatch.setattr(display, "display", lambda output, **_: shown.append(output["text/html"]))
    display.table(pd.DataFrame({"a": [np.nan, 1.0], "b": [None, "x"], "c": pd.array([pd.NA, 3], dtype="Int64")}))
    assert shown[0].count("<td>–</td>") == 3


def test_the_auroc_of_one_class_is_null_in_the_metrics(tmp_path):
    rows = pd.DataFrame(
        {"person": ["a", "b"], "recording": "r", "segment": 0, "start_s": 0.0, "end_s": 1.0, "truth": False}
    )
    predictions = as_predictions(rows, "m", "published", rows.truth, score=[0.1, 0.2])
    Scoreboard.of(score(predictions), "s", "c", False).write_metrics(tmp_path / "metrics.json")
    figures = json.loads((tmp_path / "metrics.json").read_bytes())["c"]["m"]["published"]
    assert figures["accuracy"] == 1 and figures["auroc"] is None


@pytest.mark.parametrize(
    ("accuracy", "words"),
    [([1.0, None, None], "right 100% of the time (no interval,"), ([None] * 3, "could not measure how often")],
)
def test_compare_takes_a_medication_study_without_an_interval(accuracy, words, tmp_path, monkeypatch):
    study = read_json(comparison.SHIPPED / "medication_paired.json")
    write_json(tmp_path / "medication_paired.json", study | {"single_pair_accuracy": accuracy})
    monkeypatch.setattr(comparison, "SHIPPED", tmp_path)
    a, b = (gaitbook.analyze(example_recording(seed)).summary for seed in (0, 1))
    assert words in comparison.compare(a, b)["verdict"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.html", "<p>An AUROC of nan.</p>"),
        ("a.html", "<p>It finds <strong>nan%</strong></p>"),
        ("a.html", "<td>1</td><td>NaN</td><td>2</td>"),
        ("a.html", '<img src="a.png" alt="A precision of nan">'),
        ("a.json", '{"auroc": NaN}'),
    ],
)
def test_a_nan_in_the_book_would_be_seen(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert len(undefined_figures(tmp_path)) == 1


def test_code_and_longer_words_are_no_nan(tmp_path):
    (tmp_path / "a.html").write_text('<pre class="code">np.nan</pre><p>The dominant frequency, and no maintenance.</p>')
    assert undefined_figures(tmp_path) == []
