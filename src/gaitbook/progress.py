"""How far the work on one long recording has come. Nothing is shown unless a command asks for it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], None]
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def told_to(listener: Listener) -> Iterator[None]:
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
