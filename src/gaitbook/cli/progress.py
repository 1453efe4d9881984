"""Progress on the terminal."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def tracked(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """A bar with a clock on a terminal, and in a log a line for each item of several."""
    if not sys.stderr.isatty():
        for done, item in enumerate(items, 1):
            if total > 1:
                print(f"{label}: {done} of {total}", file=sys.stderr)
            yield item
        return
    from rich import progress
    from rich.console import Console

    parts = (
        progress.SpinnerColumn(),
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*parts, console=Console(stderr=True), transient=True) as bar:
        yield from bar.track(items, total)
