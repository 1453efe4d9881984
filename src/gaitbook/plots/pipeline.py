"""A picture of the pipeline."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from gaitbook.plots.style import GREY, figure


def pipeline(cohorts: Sequence[str], studies: Mapping[str, tuple[Sequence[str], str]]) -> Figure:
    """Cohorts feed studies, and studies the index. A study is given as its cohorts and a line on its stages."""
    drawing, ax = figure(height=0.6 + 0.62 * max(len(cohorts), len(studies)))
    left = {name: (0.12, 1 - (i + 0.5) / len(cohorts)) for i, name in enumerate(cohorts)}
    middle = {name: (0.55, 1 - (i + 0.5) / len(studies)) for i, name in enumerate(studies)}

    def box(place: tuple[float, float], text: str, colour: str) -> object:
        shape = {"boxstyle": "round,pad=0.4", "facecolor": colour, "edgecolor": GREY}
        return ax.text(*place, text, ha="center", va="center", bbox=shape, fontsize=8.5, zorder=3)

    def arrow(start: object, end: object) -> None:
        line = {"arrowstyle": "-|>", "color": GREY, "linewidth": 0.9, "shrinkA": 5, "shrinkB": 5}
        ax.annotate("", (0, 0.5), (1, 0.5), xycoords=end, textcoords=start, arrowprops=line)

    sources = {name: box(place, f"{name}\ndownload, ingest, explore", "#fff4dc") for name, place in left.items()}
    index = box((0.94, 0.5), "scoreboard\nand index", "#e4f5ee")
    for name, (inputs, steps) in studies.items():
        study = box(middle[name], f"{name}\n{steps}", "#edf5fb")
        arrow(study, index)
        for cohort in inputs:
            arrow(sources[cohort], study)
    ax.axis("off")
    return drawing
