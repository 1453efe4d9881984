"""Whether a run has left a whole book. At the top of a project, `python tests/whole_book.py` lists what is wrong."""

import json
import re
import sys
from pathlib import Path

from browsing import broken_links
from markupsafe import Markup

from gaitbook.pages.book import GLOSSARY, SCOREBOARD, SEARCH
from gaitbook.params import load_params
from gaitbook.pipeline.contents import contents

# As Python and pandas print them, also with a unit or a sign: "nan%", "+nan".
NOT_A_NUMBER = re.compile(r"\b(nan|NaN|NaT|inf)\b|<NA>")


def pages_of(project):
    return contents(project, load_params(project, estimators=False))


def results_of(project):
    """The pages that come from a run, which those of methods do not."""
    return [page for page in pages_of(project) if page.kind != "method"]


def words_on(page):
    """What a reader sees or hears of a page's HTML, without the notebook's code."""
    page = re.sub(r'(?s)<(style|script)\b.*?</\1>|<pre class="code">.*?</pre>', "", page)
    page = re.sub(r'<img [^>]*?alt="([^"]*)"[^>]*>', r" \1 ", page)
    return Markup(page.replace("<", " <")).striptags()


def undefined_figures(reports):
    """Each place where a page or a file of metrics has let a NaN through."""
    found = []
    for file in sorted(reports.rglob("*.html")):
        words = words_on(file.read_text(encoding="utf-8"))
        for match in NOT_A_NUMBER.finditer(words):
            found.append(f"{file.relative_to(reports)} says: {words[max(0, match.start() - 60) : match.end() + 20]}")
    for file in sorted(reports.rglob("*.json")):
        constants = []
        json.loads(file.read_bytes(), parse_constant=constants.append)
        found += [f"{file.relative_to(reports)} holds {constant}" for constant in constants]
    return found


def faults(project):
    """A line for each page that is missing or has no finding, each broken link, and each NaN."""
    found = [f"{page} is missing" for page in (GLOSSARY, SCOREBOARD, SEARCH) if not (project / page).exists()]
    for page in pages_of(project):
        file = project / page.address
        if not file.exists():
            found.append(f"{page.address} is missing")
        elif page.kind != "method" and 'class="finding"' not in file.read_text(encoding="utf-8"):
            found.append(f"{page.address} has no finding")
    if found:
        # Every other page links to a missing one, which would bury it.
        return found
    return broken_links(project / "reports") + undefined_figures(project / "reports")


if __name__ == "__main__":
    if found := faults(Path.cwd()):
        sys.exit("\n".join(found))
    print(f"The book is whole: {len(pages_of(Path.cwd()))} pages, and none has a NaN.")
