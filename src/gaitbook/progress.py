"""How far long work has come: a notebook's loop, or a command's recordings and how far it is with one."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
_EVERY_S = 5
Listener = Callable[[str], None]
IN_A_COMMAND = ContextVar("in_a_command", default=False)
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def _told_to(listener: Listener) -> Iterator[None]:
    """Within the block, work on this thread tells `listener` how far it is."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def tell(words: str) -> None:
    """Say what is being done, to whoever listens."""
    if listener := _LISTENER.get():
        listener(words)


class Work:
    """A piece of work of a known size, which tells the percentage that is done."""

    def __init__(self, label: str, total: float):
        self._label = label
        self._total = max(total, 1)
        self._done = 0.0

    def add(self, units: float) -> None:
        """This many more are done."""
        self._done += units
        tell(f"{self._label}, {min(1, self._done / self._total):.0%}")


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """The items, while saying every few seconds how far the loop has come. The page does not show that.

    `total` is for items that have no length.
    """
    if isinstance(items, Sized):
        total = len(items)
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > _EVERY_S:
            of_all = "so far" if total is None else f"of {total}"
            print(f"  {label}: {done} {of_all}", file=sys.stderr, flush=True)
            last = time.monotonic()
        yield item


def _logged(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    logged_at = time.monotonic()

    def log(words: str) -> None:
        nonlocal logged_at
        if time.monotonic() - logged_at >= _EVERY_S:
            logged_at = time.monotonic()
            print(f"{label}: {words}", file=sys.stderr)

    with _told_to(log):
        for done, item in enumerate(items, 1):
            if total > 1:
                print(f"{label}: {done} of {total}", file=sys.stderr)
            yield item


def _with_a_bar(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    from rich import progress as bars
    from rich.console import Console

    parts = (
        bars.SpinnerColumn(),
        label,
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        "{task.description}",
    )
    with bars.Progress(*parts, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        with _told_to(lambda words: bar.update(task, description=words)):
            for item in items:
                yield item
                bar.advance(task)


def tracked(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """The items. A command shows a bar with a clock on a terminal, and in a log a line for each item of several.

    Both also say how far a long item is, if it is worked on in this process.
    """
    if not IN_A_COMMAND.get():
        return iter(items)
    shown = _with_a_bar if sys.stderr.isatty() else _logged
    return shown(items, total, label)
