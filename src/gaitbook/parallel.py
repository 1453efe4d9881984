"""Doing work side by side: on threads, on this computer's cores, or on a Dask cluster."""

import gc
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import chain, islice
from pickle import PicklingError
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from gaitbook.errors import GaitbookError
from gaitbook.files import is_running

T = TypeVar("T")
R = TypeVar("R")
SCHEDULER_VARIABLE = "DASK_SCHEDULER_ADDRESS"
"""Dask's own name for it."""
CONNECT_TIMEOUT_S = 10
MOST_THREADS = 4
"""Each thread holds a block's worth of memory, and beyond a few they wait for one another."""
_LOOK_EVERY_S = 0.5


def threaded(function: Callable[[T], R], items: Iterable[T], *, uses_blas: bool = True) -> Iterator[R]:
    """Results in order, for work that is mostly outside the interpreter. Few items are held at once.

    Meanwhile BLAS keeps to one thread. Work without matrix products says so, and leaves that setting alone:
    two of these that feed each other would restore it in the wrong order.
    """
    threads = min(os.cpu_count() or 1, MOST_THREADS)
    source = iter(items)
    first = list(islice(source, 2))
    if threads == 1 or len(first) < 2:
        yield from map(function, chain(first, source))
        return
    with threadpool_limits(1, "blas") if uses_blas else nullcontext(), ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[R]] = deque()
        for item in chain(first, source):
            pending.append(pool.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def _died(item: Any) -> Any:
    raise GaitbookError("A worker process died, and may have run out of memory. Run it again with more memory free.")


def _set_up_worker(parent: int) -> None:
    """Make a worker start quickly, and end with the process that it serves, even if that one is killed."""
    # Its imports make many objects and no garbage.
    gc.set_threshold(50_000)

    def watch() -> None:
        while is_running(parent):
            time.sleep(_LOOK_EVERY_S)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers that start within the block inherit this. Their parent stops them, and none prints a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _in_workers(function: Callable[[T], R], items: Sequence[T], workers: int, **options: Any) -> Iterator[R]:
    from joblib import Parallel, delayed

    setting_up = {"initializer": _set_up_worker, "initargs": (os.getpid(),)}
    with _deaf_to_ctrl_c():
        pool = Parallel(workers, return_as="generator", batch_size=1, **setting_up, **options)
        results = pool(delayed(function)(item) for item in items)
    try:
        for result in results:  # noqa: UP028
            yield result
    finally:
        # Closing it stops the workers. joblib would advise a user who has pressed Ctrl+C to give it fewer tasks.
        with warnings.catch_warnings(action="ignore"):
            results.close()


def _on_one_thread(function: Callable[[T], R], item: T) -> R:
    from joblib import parallel_config

    with threadpool_limits(1), parallel_config("sequential"):
        return function(item)


def on_cores(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Results in order, from a process on each core, which share large arrays.

    Each item gets one thread, so that its sums come out the same on any number of cores. What cannot be sent to
    another process, such as a user's function that holds an open model, is done in this one.
    """
    from joblib import cpu_count, parallel_config
    from joblib.externals.loky import BrokenProcessPool, get_reusable_executor
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    function = partial(_on_one_thread, function)
    workers = min(len(items), cpu_count())
    done = 0
    if workers > 1:
        try:
            with parallel_config("loky", inner_max_num_threads=1):
                for result in _in_workers(function, items, workers, mmap_mode="c"):
                    done += 1
                    yield result
        except TerminatedWorkerError:
            _died(None)
        except (PicklingError, BrokenProcessPool):
            pass
        finally:
            # Workers that stayed for the next call would run a module as it was before the user edited it.
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
    yield from map(function, items[done:])


def _retried(function: Callable[[T], R], items: Sequence[T], lost: Callable[[T], R]) -> Iterator[R]:
    from joblib import cpu_count
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    workers = min(len(items), cpu_count())
    done = 0
    while done < len(items):
        try:
            for result in _in_workers(function, items[done:], workers, max_nbytes=None):
                done += 1
                yield result
        except TerminatedWorkerError:
            # Any of the items under way may have been the cause, so the first gets a process to itself.
            try:
                (result,) = _in_workers(function, [items[done]], 2, max_nbytes=None)
            except TerminatedWorkerError:
                result = lost(items[done])
            done += 1
            yield result


def _on_dask(function: Callable[[T], R], items: Sequence[T], lost: Callable[[T], R], address: str) -> Iterator[R]:
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise GaitbookError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, or correct the address."
        ) from None
    with client:
        if not client.nthreads():
            raise GaitbookError(f"The scheduler at {address} has no workers. Start some with `dask worker {address}`.")
        # Inside a partial, an item is safe from Dask, which would look into its lists and strings.
        futures = deque(client.submit(partial(function, item), pure=False) for item in items)
        for item in items:
            try:
                yield futures.popleft().result()
            except KilledWorker:
                yield lost(item)


def spread(
    function: Callable[[T], R], items: Sequence[T], scheduler: str | None = None, lost: Callable[[T], R] = _died
) -> Iterator[R]:
    """`function` of each item, in order: on Dask if a scheduler is given here or in the environment, else on the cores.

    The work of a process that dies is done again. `lost` answers for an item on which they keep dying.
    """
    address = scheduler or os.environ.get(SCHEDULER_VARIABLE)
    if address:
        return _on_dask(function, items, lost, address)
    if len(items) > 1:
        return _retried(function, items, lost)
    return map(function, items)
