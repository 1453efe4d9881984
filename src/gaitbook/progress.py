"""How far the work on one long recording has come. Nothing is shown unless a command asks for it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is done, from 0 to 1."""
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def told_to(listener: Listener) -> Iterator[None]:
    """Within the block, work on this thread tells `listener` how far it is."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


class Work:
    """One piece of work, of `total` units."""

    def __init__(self, label: str, total: float):
        self._label = label
        self._total = max(total, 1)
        self._done = 0.0

    def add(self, units: float) -> None:
        """This many more are done."""
        self._done += units
        if listener := _LISTENER.get():
            listener(self._label, min(1, self._done / self._total))
