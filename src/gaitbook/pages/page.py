"""An executed notebook as one self-contained HTML page."""

import base64
import json
import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader
from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from gaitbook.names import cohort_name, model_name, with_cohorts_named
from gaitbook.pages.book import GLOSSARY, SEARCH, Page, Place, chapter_title
from gaitbook.pages.glossary import Linker
from gaitbook.pages.papers import PAPERS

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_TEMPLATES = Environment(loader=PackageLoader("gaitbook.pages"), autoescape=True, trim_blocks=True)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
_CODE_STYLE = HtmlFormatter(style="friendly", nowrap=True)
_NEW_PEOPLE = re.compile("new (people|patient)", re.IGNORECASE)


def _named(code: re.Match[str]) -> str:
    """A model's or a cohort's identifier as its name. Other code stays code."""
    if cohort_name(code[1]) != code[1]:
        return str(escape(cohort_name(code[1])))
    name = model_name(code[1])
    return code[0] if name == code[1] else f'<i title="{code[1]}">{escape(name)}</i>'


class _Page:
    """What templates/page.html draws, collected cell by cell."""

    def __init__(self, in_the_book: bool) -> None:
        self._in_the_book = in_the_book
        self.title = ""
        self.contents: list[tuple[str, Markup]] = []
        self.blocks: list[dict[str, Any]] = []
        self.banners: list[Markup] = []
        self.finding = Markup()
        self.about: dict[str, Any] = {}

    def _html(self, markdown: str) -> str:
        html = _MARKDOWN.render(markdown)
        # A page on a user's own results may quote their text, which stays as it is.
        if not self._in_the_book:
            return html
        html = re.sub(r"<code>([\w/-]+)</code>", _named, html)
        parts = re.split(r"(<code>.*?</code>|<[^>]*>)", html)
        return "".join(part if part.startswith("<") else with_cohorts_named(part) for part in parts)

    def link_terms(self, linked: Linker) -> None:
        self.finding = Markup(linked(self.finding))
        for block in self.blocks:
            if "html" in block:
                block["html"] = Markup(linked(block["html"]))

    def _add_card(self, markdown: str, marks: Mapping[str, Any]) -> None:
        # The cards of several cells share one grid, and the code between them follows it.
        grid: dict[str, Any] = next((block for block in reversed(self.blocks) if "code" not in block), {})
        if "cards" not in grid:
            grid = {"cards": []}
            self.blocks.append(grid)
        card = {"html": Markup(self._html(markdown)), "scale": marks.get("scale"), "bars": marks.get("bars")}
        grid["cards"].append(card)

    def _anchor(self, heading: re.Match[str]) -> str:
        anchor = f"part-{len(self.contents) + 1}"
        self.contents.append((anchor, Markup(heading[1])))
        # Other pages link to a heading by its words, which stay when a section is added above it.
        words = "-".join(re.findall(r"[a-z0-9]+", Markup(heading[1]).striptags().lower()))
        return f'<span id="{words}"></span><h2 id="{anchor}">{heading[1]}</h2>'

    def add_text(self, text: str) -> None:
        html = self._html(text)
        title = re.match(r"<h1>(.*)</h1>", html)
        if title:
            self.title = Markup(title[1])
            html = html[title.end() :]
        html = html.replace("<table>", '<div class="table"><table>').replace("</table>", "</table></div>")
        html = re.sub(r"<h2>(.*)</h2>", self._anchor, html)
        self.blocks.append({"html": Markup(html)})

    def add_code(self, source: str) -> None:
        code = Markup(highlight(source, PythonLexer(), _CODE_STYLE))
        if self.blocks and "code" in self.blocks[-1]:
            self.blocks[-1]["code"] += Markup("\n") + code
        else:
            self.blocks.append({"code": code})

    def add_output(self, output: Mapping[str, Any]) -> None:
        # Progress and warnings go to stderr. They name paths of the machine, and are no part of the report.
        if output.get("name") == "stderr":
            return
        data = output.get("data", {})
        metadata = output.get("metadata", {})
        marks = metadata.get("gaitbook", {})
        markdown = "".join(data.get("text/markdown", ""))
        plain = "".join(output.get("text") or data.get("text/plain", ""))
        if marks.get("role") == "banner":
            self.banners.append(Markup(_MARKDOWN.render(markdown)))
        elif marks.get("role") == "finding":
            self.finding = Markup(self._html(markdown))
            self.about = marks
        elif marks.get("role") == "card":
            self._add_card(markdown, marks)
        elif "image/png" in data:
            self.blocks.append({"png": "".join(data["image/png"]).strip(), **metadata.get("image/png", {})})
        elif "text/markdown" in data:
            self.add_text(markdown)
        elif "text/html" in data:
            self.blocks.append({"html": Markup("".join(data["text/html"]))})
        elif plain:
            self.blocks.append({"text": plain})

    def params_as_yaml(self) -> str | None:
        if not self.about.get("params"):
            return None
        # YAML takes plain dicts only, and a notebook's are a subclass.
        params = json.loads(json.dumps(self.about["params"]))
        return yaml.safe_dump(params, sort_keys=False, default_flow_style=None, width=90)


def _read(notebook: Mapping[str, Any], place: Place | None) -> _Page:
    page = _Page(in_the_book=place is not None)
    # A notebook's file may hold a text whole or as a list of its lines, and joining serves for both.
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            page.add_text("".join(cell["source"]))
        elif cell["cell_type"] == "code":
            page.add_code("".join(cell["source"]))
            for output in cell["outputs"]:
                page.add_output(output)
    # One notebook makes the page of every model and cohort, so its title cannot say which.
    if place and place.page and (place.page.kind == "model" or place.page.name.startswith("ingest_")):
        page.title = escape(place.page.label)
    return page


def words_of(html: str) -> tuple[str, str]:
    """The title of a page of the book, and its text without code or numbers in tables, to search in."""
    title, _, body = html.partition("<h1>")[2].partition("</h1>")
    body = body.partition("</main>")[0]
    body = re.sub(r'(?s)<pre class="code">.*?</pre>|<nav .*?</nav>|<aside .*?</aside>|<img [^>]*>', "", body)
    body = re.sub(r"<td>[^A-Za-z<]*(<br><small>.*?</small>)?</td>", "", body)
    return Markup(title).striptags(), Markup(re.sub(r"</(t[dh]|h\d|p|li|figcaption)>", " ", body)).striptags()


def _paper_of(page: Page) -> Markup | None:
    """The citation on a study's result page."""
    if page.study not in PAPERS or not page.name.startswith("evaluate"):
        return None
    return Markup(_MARKDOWN.renderInline(PAPERS[page.study].citation))


def without_outputs(notebook: Mapping[str, Any]) -> dict[str, Any]:
    """An executed notebook as if it had never run."""
    cells = []
    for cell in notebook["cells"]:
        unrun: dict[str, Any] = {"outputs": [], "execution_count": None} if cell["cell_type"] == "code" else {}
        cells.append({**cell, **unrun})
    return {**notebook, "cells": cells}


def render_template(name: str, place: Place | None, **values: Any) -> str:
    """A page of templates/, with the book's sidebar if it has a `place` there."""
    return _TEMPLATES.get_template(name).render(place=place, search=SEARCH, **values)


def render(notebook: Mapping[str, Any], place: Place | None = None) -> str:
    """The HTML of an executed notebook: title, finding, contents, then its cells.

    With a `place` it is a page of the book, and without one it stands alone. Code is behind a switch.
    """
    page = _read(notebook, place)
    in_the_book: dict[str, Any] = {}
    if place and place.page:
        page.link_terms(Linker(place.way_to(GLOSSARY)))
        # The page carries its notebook, since reports/ may be published without the rest of the project.
        content = base64.b64encode(json.dumps(without_outputs(notebook)).encode()).decode()
        in_the_book = {
            "chapter": chapter_title(place.page.study),
            "related": [place.link(label, address) for label, address in place.page.links.items()],
            "notebook": {"name": PurePosixPath(place.page.notebook).name, "content": content},
            "paper": _paper_of(place.page),
            "is_method": place.page.kind == "method",
            "says_new_people": bool(_NEW_PEOPLE.search(page.finding.striptags())),
        }
    code_style = Markup(_CODE_STYLE.get_style_defs(".code"))
    values = {"title": page.title, "page": page, "params": page.params_as_yaml(), "code_style": code_style}
    return render_template("page.html", place, **values, **in_the_book)
