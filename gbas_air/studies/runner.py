"""Runs a study in chunks, on local cores or a Dask cluster, and resumes after an interruption.

Results are folded in chunk order, whichever finishes first, so the total is the same to the bit
for any number of workers. Only a few chunks are in flight at once, so memory stays flat.
"""

import collections
import contextlib
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.studies.checkpoint import Checkpoint
from gbas_air.studies.cluster import Pool, cluster_pool

_Chunk = TypeVar("_Chunk")
_Result = TypeVar("_Result")
_Total = TypeVar("_Total")

MAX_WORKERS = 1024
SAVE_INTERVAL_S = 5.0
CONNECT_TIMEOUT_S = 5.0
_CHUNKS_A_WORKER = 3  # in flight, so that one slow chunk does not leave the others idle


def run_chunks(
    work: Callable[[_Chunk], _Result],
    chunks: Sequence[_Chunk],
    reduce: Callable[[_Total, _Result], _Total],
    initial: _Total,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
) -> _Total:
    """`functools.reduce(reduce, map(work, chunks), initial)`, in parallel.

    Local workers are threads, one a core by default, so `work` should spend its time in kernels.
    With `scheduler`, the address of a Dask cluster, `work` must be a module's function or a
    `functools.partial` of one. With `checkpoint`, the total so far is kept in that file, and the
    same call goes on from it; `reduce` must then return a new total and leave the old one alone.
    """
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise GbasError(f"workers must be from 1 to {MAX_WORKERS}, not {workers}")
    if workers is not None and scheduler is not None:
        raise GbasError("give workers or a scheduler, not both: a cluster has its own workers")
    if scheduler is not None and not scheduler.strip():  # Dask would start a cluster of its own
        raise GbasError("the scheduler's address is empty")
    store = None if checkpoint is None else Checkpoint(checkpoint, (work, chunks))
    done, total = (0, initial) if store is None else store.resume(initial)
    if done == len(chunks):
        return total
    if done:
        logging.getLogger("gbas_air").info("Resuming after chunk %d of %d.", done, len(chunks))
    pool = _local_pool(workers) if scheduler is None else cluster_pool(scheduler, CONNECT_TIMEOUT_S)
    saved_s = time.monotonic()
    try:
        with pool as opened, _progress_bar(done, len(chunks), progress) as advance:
            for result in _in_order(opened, work, chunks[done:]):
                done, total = done + 1, reduce(total, result)
                advance()
                if store is not None and time.monotonic() - saved_s > SAVE_INTERVAL_S:
                    store.save(done, total)
                    saved_s = time.monotonic()
    finally:
        if store is not None:
            store.save(done, total)
    return total


def _in_order(
    pool: Pool, work: Callable[[_Chunk], _Result], chunks: Sequence[_Chunk]
) -> Iterator[_Result]:
    start, capacity = pool
    pending: collections.deque[Callable[[], _Result]] = collections.deque()
    for chunk in chunks:
        pending.append(start(work, chunk))
        while len(pending) >= _CHUNKS_A_WORKER * capacity():
            yield pending.popleft()()
    while pending:
        yield pending.popleft()()


@contextlib.contextmanager
def _local_pool(workers: int | None) -> Iterator[Pool]:
    allowed = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    count = workers or allowed or 1
    executor = ThreadPoolExecutor(count)
    try:
        yield (lambda work, chunk: executor.submit(work, chunk).result), lambda: count
    finally:
        executor.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _progress_bar(done: int, count: int, wanted: bool) -> Iterator[Callable[[], None]]:
    if not (wanted and sys.stderr.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Working", total=count, completed=done)
        yield lambda: bar.advance(task)
