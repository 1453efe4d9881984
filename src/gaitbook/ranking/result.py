"""What `gaitbook.benchmark` gives."""

from os import PathLike
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.files import write_text
from gaitbook.ranking.page import html
from gaitbook.ranking.sentences import findings, notes_on_cohorts
from gaitbook.ranking.tables import RankingTables


class Ranking(RankingTables):
    """One method among the stored ones. In a notebook it draws itself. docs/benchmark.md explains every column."""

    def __repr__(self) -> str:
        return "\n".join([*findings(self), *notes_on_cohorts(self)])

    def _repr_html_(self) -> str:
        return html(self, whole_page=False)

    def save(self, path: str | PathLike[str]) -> Path:
        """Write it as one HTML file that loads nothing, and give that file's path."""
        file = Path(path).expanduser()
        if file.suffix.lower() not in (".html", ".htm"):
            raise GaitbookError(f"A ranking is saved as a page, so give a name that ends in .html, and not {file}.")
        try:
            write_text(file, html(self, whole_page=True))
        except OSError as error:
            raise GaitbookError(f"{file} could not be written: {error.strerror}.") from None
        return file
