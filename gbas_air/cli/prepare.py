"""`gbas-air prepare`, and what any command shows and does when it has to wait for the compiler."""

import contextlib
import itertools
import logging
import os
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gbas_air.cli.printing import AsJson, print_json
from gbas_air.errors import GbasError

if TYPE_CHECKING:
    from gbas_air.jit.ahead import Job
    from gbas_air.jit.dispatch import Kernel

_WORTH_A_LINE = 0.05  # of all that there is to compile


def prepare(as_json: AsJson = False) -> None:
    """Compile everything now, so that no later command or program has to.

    For containers and rigs. If the machine that runs it may have another processor, set
    NUMBA_CPU_NAME=generic on both. NUMBA_CACHE_DIR chooses the folder.
    """
    from gbas_air.jit import ahead, cache

    started_s, jobs = time.monotonic(), ahead.listed()
    missing, folder = [job for job in jobs if not job.is_done], cache.writable_folder()
    if missing and folder is None:
        raise GbasError(f"cannot write to {cache.folders()[0]}: set NUMBA_CACHE_DIR to a folder")
    progress = _Progress(missing)
    with ahead.other_cores_on(missing):
        for wait, job in itertools.product((False, True), missing):
            if job in progress.left:
                with progress.showing(job.kernel):
                    job.do(wait=wait)
    if progress.left:
        raise GbasError(f"cannot store compiled code in {folder}: is the disk full?")
    elapsed_s, where = time.monotonic() - started_s, str(folder or cache.folders()[0])
    if as_json:
        counts = {"kernels": len(jobs), "compiled": len(missing)}
        print_json({**counts, "elapsed_s": elapsed_s, "folder": where})
    else:
        print(f"{len(jobs)} kernels are ready in {where}.")
        print(f"{len(missing)} of them were compiled now, in {elapsed_s:.0f} s.")


class FirstRun(contextlib.ExitStack):
    """Once a command needs the compiler, the other cores start on what else it has imported."""

    def __init__(self) -> None:
        super().__init__()
        self._process, self._progress = os.getpid(), list[_Progress]()

    def waiting(self, kernel: "Kernel") -> contextlib.AbstractContextManager[None]:
        from gbas_air.jit import ahead

        if os.getpid() != self._process:  # a study's worker
            return contextlib.nullcontext()
        if not self._progress:
            missing = [job for job in ahead.listed(imported_only=True) if not job.is_done]
            self._progress.append(_Progress(missing))
            self.enter_context(ahead.other_cores_on(missing))
        return self._progress[0].showing(kernel)


class _Progress:
    """A spinner on a terminal, and elsewhere a line for each large kernel."""

    def __init__(self, jobs: list["Job"]) -> None:
        self.left, self._size = jobs, sum(job.size for job in jobs) or 1
        self._told: set[Kernel] = set()

    @contextlib.contextmanager
    def showing(self, kernel: "Kernel") -> Iterator[None]:
        done = 1.0 - sum(job.size for job in self.left) / self._size
        text = f"{done:4.0%} done, compiling {_title(kernel)}"
        if sys.stderr is not None and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

            columns = SpinnerColumn(), text, TimeElapsedColumn()
            with Progress(*columns, console=Console(stderr=True), transient=True) as spinner:
                spinner.add_task("")
                yield
        else:
            size = max((job.size for job in self.left if job.kernel is kernel), default=0)
            if size > _WORTH_A_LINE * self._size and kernel not in self._told:
                self._told.add(kernel)
                logging.getLogger("gbas_air").info("%s", text)
            yield
        self.left = [job for job in self.left if not job.is_done]


def _title(kernel: "Kernel") -> str:
    return f"{kernel.py_func.__module__.removeprefix('gbas_air.')}.{kernel.py_func.__name__}"
