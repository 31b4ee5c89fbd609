"""Work spread over the cores, and reports of its progress."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar

import numba

Progress = Callable[[str, int, int], None]

_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextlib.contextmanager
def reporting_progress(report: Progress) -> Iterator[None]:
    """Have `report(label, done, total)` called as labelled work advances."""
    token = _progress.set(report)
    try:
        yield
    finally:
        _progress.reset(token)


def announce(label: str, total: int, done: int) -> None:
    """Report on work that is not spread over the cores."""
    if report := _progress.get():
        report(label, done, total)


def in_parallel(
    work: Callable[[int, int], object], count: int, chunk: int, label: str = ""
) -> None:
    """Call `work(start, stop)` over `range(count)` in chunks, on all cores.

    The chunks do not depend on the number of cores, so neither do the results. Python threads
    carry them: unlike OpenMP they survive a fork, and Ctrl-C is seen between chunks.
    NUMBA_NUM_THREADS limits the number of threads.
    """
    report = _progress.get() if label else None

    def run(start: int) -> int:
        stop = min(start + chunk, count)
        token = _progress.set(None)  # work within work has no bar of its own
        try:
            work(start, stop)
        finally:
            _progress.reset(token)
        return stop

    starts = range(0, count, chunk)
    threads = min(numba.config.NUMBA_NUM_THREADS, len(starts))
    pool = ThreadPoolExecutor(threads) if threads > 1 else None
    try:
        if count:
            work(0, 0)  # compile here, where Ctrl-C can interrupt it
        for done in pool.map(run, starts) if pool else map(run, starts):
            if report:
                report(label, done, count)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
