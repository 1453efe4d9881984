"""Progress on the terminal."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from gaitbook.progress import told_to

T = TypeVar("T")
LOG_EVERY_S = 5


def _logged(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    logged_at = time.monotonic()

    def log(words: str) -> None:
        nonlocal logged_at
        if time.monotonic() - logged_at >= LOG_EVERY_S:
            logged_at = time.monotonic()
            print(f"{label}: {words}", file=sys.stderr)

    with told_to(log):
        for done, item in enumerate(items, 1):
            if total > 1:
                print(f"{label}: {done} of {total}", file=sys.stderr)
            yield item


def _with_a_bar(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    from rich import progress
    from rich.console import Console

    parts = (
        progress.SpinnerColumn(),
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        "{task.description}",
    )
    with progress.Progress(*parts, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        with told_to(lambda words: bar.update(task, description=words)):
            for item in items:
                yield item
                bar.advance(task)


def tracked(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """A bar with a clock on a terminal, and in a log a line for each item of several.

    Both also say how far a long item is, if it is worked on in this process.
    """
    shown = _with_a_bar if sys.stderr.isatty() else _logged
    return shown(items, total, label)
