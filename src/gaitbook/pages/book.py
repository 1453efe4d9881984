"""The reports as one book: its chapters, what each page is called, and the way from one page to another."""

import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["result", "model", "input", "method", "added"]
INDEX = "reports/index.html"
SEARCH = "reports/search.html"
GLOSSARY = "reports/glossary.html"
SCOREBOARD = "reports/scoreboard.html"
CHAPTERS = {
    "freeze_ranking": "Freeze methods in three laboratories",
    "freeze_networks": "Freezes from networks",
    "freeze_tsfresh": "Freezes from tsfresh features",
    "freeze_index": "Freezes from the freeze index",
    "activity": "Activity",
    "diagnosis": "Diagnosis",
    "medication": "Medication",
    "detector": "Our detector",
    "review": "Scoring a sample of the video",
    "gait": "Gait measures",
    "device": "A microcontroller",
    "yours": "Your cohorts",
    "data": "The cohorts",
}
"""In the book's order, by their folders in reports/."""


@dataclass(frozen=True)
class Page:
    """One notebook in the book. `study` is its folder in reports/, and `label` what the sidebar calls it."""

    study: str
    name: str
    label: str
    notebook: str
    """Its path from the top of the project."""
    kind: Kind = "result"
    """The study's `evaluate` stage runs a `result` and a `model`. An `input` has a stage of its own, and so has a page
    that a user has `added`. A `method` is a notebook that fits, which is shown as it is written, and not run."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    links: Mapping[str, str] = field(default_factory=dict)
    """The pages that it rests on or leads to, by the words of each link."""
    model: str | None = None
    """The identifier of the model that it is about, as the scoreboard has it or begins it."""

    @property
    def address(self) -> str:
        """Its HTML file, from the top of the project."""
        return posixpath.join("reports", self.study, f"{self.name}.html")

    @property
    def executed(self) -> str:
        """Where its executed notebook is kept, so that a new look runs nothing. A stage owns a file or a folder."""
        owner = {"input": "inputs", "added": "added"}.get(self.kind, "")
        return posixpath.join("data/notebooks", owner, self.study, f"{self.name}.ipynb")


@dataclass(frozen=True)
class Link:
    """A line of the sidebar."""

    label: str
    address: str
    is_here: bool = False


@dataclass(frozen=True)
class Chapter:
    """A study in the sidebar: its `pages`, the result first, and beneath them groups that are `folded`."""

    title: str
    pages: list[Link]
    folded: dict[str, list[Link]]

    @property
    def is_here(self) -> bool:
        """Whether the reader is on one of its pages."""
        return any(link.is_here for links in (self.pages, *self.folded.values()) for link in links)


def chapter_title(study: str) -> str:
    """A study that a user has added is called by its folder."""
    return CHAPTERS.get(study, study.replace("_", " ").capitalize())


@dataclass(frozen=True)
class Place:
    """Where a reader is: at `address`, in a book of these `pages`. Paths are from the top of the project."""

    address: str
    pages: Sequence[Page]

    @property
    def page(self) -> Page | None:
        """None for a page that has no notebook."""
        return next((page for page in self.pages if page.address == self.address), None)

    def way_to(self, path: str) -> str:
        """An address that works from a file, too."""
        return posixpath.relpath(path, posixpath.dirname(self.address))

    def link(self, label: str, address: str) -> Link:
        """A link from here to another page."""
        return Link(label, self.way_to(address), address == self.address)

    @property
    def front_matter(self) -> list[Link]:
        """The pages that belong to no study."""
        return [self.link("Overview", INDEX), self.link("Scoreboard", SCOREBOARD), self.link("Glossary", GLOSSARY)]

    @property
    def chapters(self) -> list[Chapter]:
        """Every study that has a page."""
        chapters: dict[str, Chapter] = {}
        for page in self.pages:
            chapter = chapters.setdefault(page.study, Chapter(chapter_title(page.study), [], {}))
            group = {"model": "Models", "method": "How they are fitted"}.get(page.kind)
            if page.name.startswith("ingest_"):
                group = "Getting and reading them"
            links = chapter.folded.setdefault(group, []) if group else chapter.pages
            links.append(self.link(page.label, page.address))
        return [chapters[study] for study in dict.fromkeys([*CHAPTERS, *chapters]) if study and study in chapters]
