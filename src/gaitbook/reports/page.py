"""An executed notebook as one self-contained HTML page."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader
from markdown_it import MarkdownIt
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_TEMPLATES = Environment(loader=PackageLoader("gaitbook.reports"), autoescape=True, trim_blocks=True)
_CODE_STYLE = HtmlFormatter(style="friendly", nowrap=True)


def _joined(text: str | list[str]) -> str:
    """A notebook's file may hold a text whole, or as a list of its lines."""
    return text if isinstance(text, str) else "".join(text)


class _Page:
    """What templates/page.html draws, collected cell by cell."""

    def __init__(self) -> None:
        self.title = ""
        self.contents: list[tuple[str, Markup]] = []
        self.blocks: list[dict[str, Any]] = []
        self.banners: list[Markup] = []
        self.finding = Markup()
        self.about: dict[str, Any] = {}

    def _anchor(self, heading: re.Match[str]) -> str:
        anchor = f"part-{len(self.contents) + 1}"
        self.contents.append((anchor, Markup(heading[1])))
        # Other pages link to a heading by its words, which stay when a section is added above it.
        words = "-".join(re.findall(r"[a-z0-9]+", Markup(heading[1]).striptags().lower()))
        return f'<span id="{words}"></span><h2 id="{anchor}">{heading[1]}</h2>'

    def add_text(self, text: str) -> None:
        html = _MARKDOWN.render(text)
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
        markdown = _joined(data.get("text/markdown", ""))
        plain = _joined(output.get("text") or data.get("text/plain", ""))
        if marks.get("role") == "banner":
            self.banners.append(Markup(_MARKDOWN.render(markdown)))
        elif marks.get("role") == "finding":
            self.finding = Markup(_MARKDOWN.render(markdown))
            self.about = marks
        elif "image/png" in data:
            self.blocks.append({"png": _joined(data["image/png"]).strip(), **metadata.get("image/png", {})})
        elif "text/markdown" in data:
            self.add_text(markdown)
        elif "text/html" in data:
            self.blocks.append({"html": Markup(_joined(data["text/html"]))})
        elif plain:
            self.blocks.append({"text": plain})

    def params_as_yaml(self) -> str | None:
        if not self.about.get("params"):
            return None
        # YAML takes plain dicts only, and a notebook's are a subclass.
        params = json.loads(json.dumps(self.about["params"]))
        return yaml.safe_dump(params, sort_keys=False, default_flow_style=None, width=90)


def render(notebook: Mapping[str, Any], links: Sequence[tuple[str, str]] = (), code: bool = True) -> str:
    """The HTML of an executed notebook: title, finding, contents, then its cells.

    `links` are the label and address of each neighbouring page. Code is folded away, or without `code` left out.
    """
    page = _Page()
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            page.add_text(_joined(cell["source"]))
        elif cell["cell_type"] == "code":
            if code:
                page.add_code(_joined(cell["source"]))
            for output in cell["outputs"]:
                page.add_output(output)
    return _TEMPLATES.get_template("page.html").render(
        page=page,
        links=links,
        params=page.params_as_yaml(),
        code_style=Markup(_CODE_STYLE.get_style_defs(".code")),
    )
