"""The pages that have no notebook: search, the glossary and the scoreboard. Each works from a file, with no server."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbook.names import MODELS_OF_A_STUDY, cohort_name, column_name, in_words, model_name
from gaitbook.pages.book import GLOSSARY, INDEX, SCOREBOARD, SEARCH, Page, Place, chapter_title
from gaitbook.pages.glossary import TERMS
from gaitbook.pages.page import render_template, words_of

_BOARD = "reports/scoreboard.csv"
_NAMED = {
    "study": chapter_title,
    "cohort": cohort_name,
    "model": model_name,
    "protocol": in_words,
    "metric": column_name,
}
_NUMBERS = ["value", "ci_low", "ci_high", "paper_value", "n_people"]


def _search(root: Path, pages: Sequence[Page]) -> str:
    here = Place(SEARCH, pages)
    entries = []
    for page in pages:
        file = root / page.address
        # The search is in git, and a page on a user's own cohort names its patients.
        if file.exists() and page.study != "yours":
            title, text = words_of(file.read_text(encoding="utf-8"))
            where = "Overview" if page.address == INDEX else f"{chapter_title(page.study)}: {page.label}"
            entry = {"address": here.way_to(page.address), "where": where, "title": title, "text": text}
            entries.append(entry | {"is_method": page.kind == "method"})
    for term in TERMS:
        address = f"{here.way_to(GLOSSARY)}#{term.anchor}"
        entries.append({"address": address, "where": "Glossary", "title": term.name, "text": term.meaning})
    return render_template("search.html", here, title="Search", entries=entries)


def page_of(study: str, cohort: str, model: str, pages: Sequence[Page]) -> str:
    """The page of a scoreboard's row: its model's if that has one, and else its study's result."""
    own = [page for page in pages if page.study == study]
    # A study that runs on several cohorts apart has each one's name in its pages'.
    own = [page for page in own if cohort in page.address] or own
    models = {name: page.address for page in own if (name := page.model) and f"{model}_".startswith(f"{name}_")}
    if models:
        return models[max(models, key=len)]
    return next((page.address for page in own if page.name.startswith("evaluate")), INDEX)


def _first_view(board: pd.DataFrame) -> dict[str, Any]:
    """The accuracies, under every test, of the study whose paper claims the highest. A real study goes first."""
    claims = board[board.metric == "accuracy"].dropna(subset="paper_value")
    if claims.empty:
        return {"simulated": bool(board.simulated.all())}
    first = claims.sort_values(["simulated", "paper_value"], ascending=[True, False]).iloc[0]
    return {"study": chapter_title(first.study), "metric": "accuracy", "simulated": bool(first.simulated)}


def _scoreboard(root: Path, pages: Sequence[Page]) -> str:
    here = Place(SCOREBOARD, pages)
    columns = [*_NAMED, *_NUMBERS, "simulated"]
    board = pd.DataFrame(columns=columns)
    if (root / _BOARD).exists():
        board = pd.read_csv(root / _BOARD, dtype=dict.fromkeys(_NAMED, str)).dropna(subset="value")
    keys = list(zip(board.study, board.cohort, board.model, strict=True))
    page_by_key = {key: here.way_to(page_of(*key, pages)) for key in set(keys)}

    for study, names in MODELS_OF_A_STUDY.items():
        board["model"] = board.model.mask(board.study == study, board.model.replace(names))

    # Each text stands once, and rows have its number: there are thousands of them.
    texts: dict[str, list[str]] = {}
    values: dict[str, Any] = {}
    for column, name in _NAMED.items():
        codes, names = pd.factorize(board[column].map(name), sort=True)
        values[column], texts[column] = codes.tolist(), list(names)
    codes, addresses = pd.factorize(pd.Series([page_by_key[key] for key in keys], dtype=object))
    values["page"], texts["page"] = codes.tolist(), list(addresses)
    for column in _NUMBERS:
        values[column] = [None if pd.isna(value) else round(value, 3) for value in board[column]]
    values["simulated"] = board.simulated.astype(int).tolist()
    shown = {"texts": texts, "values": values, "rows": len(board), "first_view": _first_view(board)}
    return render_template("scoreboard.html", here, title="Scoreboard", **shown)


def back_matter(root: Path, pages: Sequence[Page]) -> dict[str, str]:
    """Each page's HTML, by its path from the top of the project."""
    terms = sorted(TERMS, key=lambda term: term.name.lower())
    return {
        SEARCH: _search(root, pages),
        GLOSSARY: render_template("glossary.html", Place(GLOSSARY, pages), title="Glossary", terms=terms),
        SCOREBOARD: _scoreboard(root, pages),
    }
