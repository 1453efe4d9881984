"""Which features matter most."""

import pandas as pd
from matplotlib.figure import Figure

from gaitbook.plots.style import BLUE, figure

_LONGEST_NAME = 70


def _shortened(name: str) -> str:
    return name if len(name) < _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "…"


def ranked(values: pd.Series, label: str, most: int = 15) -> Figure:
    """Bars of the `most` largest values, named by their index, on an axis called `label`."""
    top = values.nlargest(most)
    drawing, ax = figure(height=0.8 + 0.22 * len(top))
    ax.barh(range(len(top)), top, color=BLUE)
    ax.set_yticks(range(len(top)), [_shortened(name) for name in top.index])
    ax.set(xlabel=label, ylim=(len(top) - 0.4, -0.6))
    return drawing
