"""Which features matter most."""

import pandas as pd
from matplotlib.figure import Figure

from gaitbook.plots.style import BLUE, figure


def ranked(values: pd.Series, label: str, most: int = 15) -> Figure:
    """The largest values as bars, such as the features that matter most."""
    top = values.nlargest(most)
    drawing, ax = figure(height=0.8 + 0.22 * len(top))
    ax.barh(range(len(top)), top, color=BLUE)
    ax.set_yticks(range(len(top)), [name if len(name) < 70 else name[:67] + "…" for name in top.index])
    ax.set(xlabel=label, ylim=(len(top) - 0.4, -0.6))
    return drawing
