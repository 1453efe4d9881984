"""A picture of the pipeline."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from gaitbook.plots.style import GREY, figure


class _Column(NamedTuple):
    """Its edges, as shares of the figure's width."""

    left: float
    right: float


_COHORTS = _Column(0.005, 0.2)
_STUDIES = _Column(0.36, 0.8)
_INDEX = _Column(0.89, 0.995)


def flow_chart(cohorts: Sequence[str], studies: Mapping[str, tuple[Sequence[str], str]]) -> Figure:
    """Cohorts feed studies, and studies the index. A study is given as its cohorts and a line on its stages."""
    rows = max(len(cohorts), len(studies))
    drawing, ax = figure(height=0.3 + 0.52 * rows)

    def box(column: _Column, place: int, count: int, name: str, line: str, colour: str) -> float:
        """Draw a box, and give its height on the page. A column's are equally wide, so no arrow crosses one."""
        left, right = column
        y = 1 - (place + 0.5) / count
        half = 0.4 / rows
        ax.add_patch(Rectangle((left, y - half), right - left, 2 * half, facecolor=colour, edgecolor=GREY))
        ax.text((left + right) / 2, y, f"{name}\n{line}", ha="center", va="center", fontsize=8.5)
        return y

    def arrow(start: tuple[float, float], end: tuple[float, float], style: str) -> None:
        ax.annotate("", end, start, arrowprops={"arrowstyle": style, "color": GREY, "shrinkA": 0, "shrinkB": 0})

    sources = {
        name: box(_COHORTS, place, len(cohorts), name, "download, ingest, explore", "#fff4dc")
        for place, name in enumerate(cohorts)
    }
    index = box(_INDEX, 0, 1, "scoreboard", "and index", "#e4f5ee")
    for place, (name, (inputs, steps)) in enumerate(studies.items()):
        y = box(_STUDIES, place, len(studies), name, steps, "#edf5fb")
        arrow((_STUDIES.right, y), (_INDEX.left, index), "-")
        for cohort in inputs:
            arrow((_COHORTS.right, sources[cohort]), (_STUDIES.left, y), "-|>")
    ax.axis("off")
    return drawing
