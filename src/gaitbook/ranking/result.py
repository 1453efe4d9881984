"""What `gaitbook.benchmark` gives."""

from os import PathLike
from pathlib import Path

from gaitbook.errors import GaitbookError
from gaitbook.files import write_text
from gaitbook.ranking import for_a_paper
from gaitbook.ranking.page import html
from gaitbook.ranking.sentences import cautions, findings, main_protocols
from gaitbook.ranking.tables import RankingTables


class Ranking(RankingTables):
    """Your methods among their rivals. In a notebook it draws itself. docs/benchmark.md explains every column."""

    def __repr__(self) -> str:
        return "\n".join([*findings(self), *cautions(self)])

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

    def to_latex(self, protocol: str | None = None) -> str:
        """The table for a paper, with its caption, as LaTeX. With no `protocol` it is `person`, or the one tested."""
        return for_a_paper.as_latex(self, protocol or main_protocols(self)[0])

    def to_markdown(self, protocol: str | None = None) -> str:
        """The same table as Markdown."""
        return for_a_paper.as_markdown(self, protocol or main_protocols(self)[0])

    def to_bibtex(self) -> str:
        """The references of the public cohorts that were used, as BibTeX."""
        return for_a_paper.references(self)
