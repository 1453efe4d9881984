"""Whether a run has left a whole book. At the top of a project, `python tests/whole_book.py` lists what is wrong."""

import json
import re
import sys
from pathlib import Path

from browsing import broken_links
from markupsafe import Markup

from gaitbook.pages.book import GLOSSARY, SCOREBOARD, SEARCH
from gaitbook.pages.stages import stages

# As Python and pandas print them, also with a unit or a sign: "nan%", "+nan".
NOT_A_NUMBER = re.compile(r"\b(nan|NaN|NaT|inf)\b|<NA>")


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
    for stage in stages(project):
        file = project / stage.page
        if not file.exists():
            found.append(f"{stage.page} is missing")
        elif 'class="finding"' not in file.read_text(encoding="utf-8"):
            found.append(f"{stage.page} has no finding")
    if found:
        # Every other page links to a missing one, which would bury it.
        return found
    return broken_links(project / "reports") + undefined_figures(project / "reports")


if __name__ == "__main__":
    if found := faults(Path.cwd()):
        sys.exit("\n".join(found))
    print(f"The book is whole: {len(stages(Path.cwd()))} pages, and none has a NaN.")
