"""What a notebook shows: sentences, tables and figures that read the same in Jupyter and on the page."""

import base64
import io
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from html import escape
from importlib import metadata
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import display

from gaitbook.names import PROTOCOLS, column_name, in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PALETTE_COLOURS = 128
_CSS_PIXELS_AN_INCH = 96
_OF_IDENTIFIERS = {
    "",
    "model",
    "protocol",
    "metric",
    "cohort",
    "group",
    "test",
    "measure",
    "tested in",
    "trained in",
    "the best of them",
}
"""Columns whose cells are our identifiers, and are shown by their names. Any other may hold a user's text."""
_NEED_NO_HEADING = {"", "model", "test", "cohort", "group", "variant", "site"}
"""Columns whose cells say by themselves what they are."""
_LIBRARIES = ("gaitbook", "numpy", "pandas", "scipy", "scikit-learn", "onnxruntime")


def versions(*further: str) -> dict[str, str]:
    """Of Python, and of the installed libraries that can change a result, with any `further` ones."""
    found = {"python": platform.python_version()}
    for name in (*_LIBRARIES, *further):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def plain(text: object) -> str:
    """A user's text, made safe to put in a Markdown sentence."""
    return re.sub(r"([\\`*_\[\]<>&#|!$~])", r"\\\1", " ".join(str(text).split()))


def number(value: float | None, spec: str = ".2f") -> str:
    """A figure for a sentence, in the format `spec`, or "undefined".

    Use it for what some data leave undefined, such as an AUROC of one class or the precision of no alarm.
    """
    if pd.isna(value):
        return "undefined"
    return format(value, spec)


def span(values: pd.Series, spec: str = "z.2f") -> str:
    """The lowest and highest of the figures that are defined, as "0.72 to 0.85". Ends that read alike stand once."""
    lowest = number(values.min(), spec)
    highest = number(values.max(), spec)
    if lowest == highest:
        return lowest
    return f"{lowest} to {highest}"


def say(text: str, **marks: Any) -> None:
    """Show Markdown. `marks` tell the page where it belongs: `role="banner"` puts it above the finding."""
    display({"text/markdown": text}, raw=True, metadata={"gaitbook": marks})


def finding(text: str, **about: Any) -> None:
    """End a notebook with what it found, as Markdown. The page moves this to the top, and lists `about` at its foot."""
    say(text, role="finding", **({"versions": versions()} | about))


def _cell(value: Any, digits: int) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    # True and False are ints too, and stay words.
    if type(value) is int:
        return f"{value:,}"
    if not isinstance(value, float):
        return value
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:,.{digits}f}"


def _heading(name: object, of_identifiers: bool) -> str:
    """`median_delay_s` as "median delay (s)". A column called `person` holds people, unless headings are protocols."""
    text = str(name)
    return column_name(text) if text in PROTOCOLS and not of_identifiers else in_words(text)


def _word(value: Any) -> Any:
    return in_words(value) if isinstance(value, str) else value


def _row(tag: str, cells: Iterable[Any]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(str(cell), quote=False)}</{tag}>" for cell in cells) + "</tr>"


def _as_html(shown: pd.DataFrame, is_grouped: bool) -> str:
    """With `is_grouped`, the first column heads groups of rows, so that the second can stay in view on a phone."""
    first = int(is_grouped)
    lines = ["<table><thead>", _row("th", shown.columns[first:]), "</thead><tbody>"]
    group = None
    for cells in shown.itertuples(index=False):
        if is_grouped and cells[0] != group:
            group = cells[0]
            title = f"{shown.columns[0]} {group}" if shown.columns[0] not in _NEED_NO_HEADING else str(group)
            lines.append(f'<tr class="group"><th colspan="{len(cells) - 1}"><span>{escape(title)}</span></th></tr>')
        lines.append(_row("td", ["–" if pd.isna(cell) is True else cell for cell in cells[first:]]))
    return "\n".join([*lines, "</tbody></table>"])


def table(frame: pd.DataFrame, digits: int = 2) -> None:
    """Show a whole table, with floats to this many decimals and a dash for what is undefined.

    Its cells stay text, and headings become words. The first of several levels of its index groups the rows.
    """
    if "auroc_within_folds" in frame:
        frame = frame.rename(columns={"auroc": "pooled AUROC"})
    shown = frame.astype(object).map(_cell, digits=digits)
    are_protocols = "published" in list(frame.columns)
    shown = shown.rename(columns=partial(_heading, of_identifiers=are_protocols)).rename_axis(columns=None)
    index_says_something = any(frame.index.names) or not isinstance(frame.index, pd.RangeIndex)
    if index_says_something:
        shown = shown.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    for position, heading in enumerate(shown.columns):
        if heading in _OF_IDENTIFIERS:
            shown.isetitem(position, shown.iloc[:, position].astype(object).map(_word))
    html = _as_html(shown.rename(columns={"protocol": "test"}), is_grouped=frame.index.nlevels > 1)
    # An interval goes under its value, where it cannot break across lines.
    html = re.sub(r" (\(-?[\d.]+ to -?[\d.]+\))</td>", r"<br><small>\1</small></td>", html)
    display({"text/html": f'<div class="table">{html}</div>'}, raw=True)


def png(figure: "Figure") -> bytes:
    """A figure as a small PNG: a palette of colours is a quarter of the size."""
    from PIL import Image

    full = io.BytesIO()
    figure.savefig(full, format="png", pil_kwargs={"compress_level": 0})
    picture = Image.open(full).convert("RGB")
    picture = picture.quantize(_PALETTE_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small = io.BytesIO()
    picture.save(small, "png", optimize=True)
    return small.getvalue()


def show(figure: "Figure", caption: str) -> None:
    """Show a figure. The caption is its alt text too."""
    data = {"image/png": base64.b64encode(png(figure)).decode(), "text/plain": caption}
    width = round(figure.get_figwidth() * _CSS_PIXELS_AN_INCH)
    display(data, raw=True, metadata={"image/png": {"alt": caption, "width": width}})
