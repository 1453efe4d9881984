"""An executed notebook as one self-contained HTML page."""

import json
import re
from collections.abc import Sequence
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


class _Page:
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
        return f'<h2 id="{anchor}">{heading[1]}</h2>'

    def add_text(self, text: str) -> None:
        html = _MARKDOWN.render(text)
        if title := re.match(r"<h1>(.*)</h1>", html):
            self.title, html = Markup(title[1]), html[title.end() :]
        html = html.replace("<table>", '<div class="table"><table>').replace("</table>", "</table></div>")
        self.blocks.append({"html": Markup(re.sub(r"<h2>(.*)</h2>", self._anchor, html))})

    def add_code(self, source: str) -> None:
        code = Markup(highlight(source, PythonLexer(), _CODE_STYLE))
        if self.blocks and "code" in self.blocks[-1]:
            self.blocks[-1]["code"] += Markup("\n") + code
        else:
            self.blocks.append({"code": code})

    def add_output(self, output: Any) -> None:
        data, marks = output.get("data", {}), output.get("metadata", {}).get("gaitbook", {})
        if marks.get("role") == "banner":
            self.banners.append(Markup(_MARKDOWN.render(data["text/markdown"])))
        elif marks.get("role") == "finding":
            self.finding, self.about = Markup(_MARKDOWN.render(data["text/markdown"])), marks
        elif "image/png" in data:
            self.blocks.append({"png": data["image/png"].strip(), **output.metadata.get("image/png", {})})
        elif "text/markdown" in data:
            self.add_text(data["text/markdown"])
        elif "text/html" in data:
            self.blocks.append({"html": Markup(data["text/html"])})
        # Progress and warnings go to stderr. They name paths of the machine, and are no part of the report.
        elif output.get("name") != "stderr" and (text := output.get("text") or data.get("text/plain")):
            self.blocks.append({"text": text})


def render(notebook: Any, links: Sequence[tuple[str, str]] = (), code: bool = True) -> str:
    """The page: title, finding, contents, then the notebook with its code folded away or left out."""
    page = _Page()
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            page.add_text(cell.source)
        elif cell.cell_type == "code":
            if code:
                page.add_code(cell.source)
            for output in cell.outputs:
                page.add_output(output)
    params = json.loads(json.dumps(page.about.get("params")))  # YAML takes plain dicts only
    return _TEMPLATES.get_template("page.html").render(
        page=page,
        links=links,
        params=params and yaml.safe_dump(params, sort_keys=False, default_flow_style=None, width=90),
        code_style=Markup(_CODE_STYLE.get_style_defs(".code")),
    )
