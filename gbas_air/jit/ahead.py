"""Compiles kernels before they are called, on every core.

`signatures.jsonl` lists each call that the package makes from Python to a kernel, with the kinds
of its arguments. `python -m tools.signatures` writes it. A call that it lacks still works.
"""

import contextlib
import functools
import inspect
import json
import os
import pkgutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gbas_air.jit import cache
from gbas_air.jit.dispatch import Kernel
from gbas_air.jit.kinds import ArrayKind, Kind, TupleKind
from gbas_air.jit.stamp import reached

SIGNATURES = Path(__file__).with_name("signatures.jsonl")
_MOST_WORKERS = 7  # each takes up to 400 MB, and no more finish sooner than the largest kernel


class Job:
    """One line of the list."""

    def __init__(self, line: str) -> None:
        name, parameters = json.loads(line)
        self.line, self.kinds = line, tuple(map(_kind, parameters.values()))
        self.kernel: Kernel = _named(name)
        if list(parameters) != list(inspect.signature(self.kernel.py_func).parameters):
            raise LookupError(f"{name} has other parameters now")
        self.entry = self.kernel.entry_name(self.kinds)

    @property
    def size(self) -> int:
        """Bytes of bytecode, to which the time that it takes is roughly proportional."""
        return sum(len(each.__code__.co_code) for each in reached(self.kernel.py_func))

    @property
    def is_done(self) -> bool:
        return cache.read(self.entry) is not None

    def do(self, *, wait: bool) -> None:
        """Compile it. If another process is doing so, `wait` for that or leave it."""
        with cache.turn(self.entry) if wait else cache.turn(self.entry, 0.0) as is_ours:
            if is_ours or wait:
                self.kernel.machine_code(self.kinds)


def listed(package: str = "", *, imported_only: bool = False) -> list[Job]:
    """The largest first. What a change to the code has outdated, or an extra needs, is left out."""
    jobs = []
    for line in SIGNATURES.read_text("utf-8").splitlines():
        module = json.loads(line)[0].partition(":")[0]
        if module.startswith(package) and (
            not imported_only or f"gbas_air.{module}" in sys.modules
        ):
            with contextlib.suppress(ImportError, AttributeError, LookupError):
                jobs.append(Job(line))
    return sorted(jobs, key=lambda job: -job.size)


def load(package: str) -> None:
    """Put into memory what is listed for this part of `gbas_air`."""
    for job in listed(package):
        job.kernel.load(job.kinds)


@contextlib.contextmanager
def other_cores_on(jobs: Sequence[Job]) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Until the block ends, a process on each other core takes the jobs that no one else has."""
    count = min(_cores() - 1, len(jobs), _MOST_WORKERS)
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    workers = []
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # this process does whatever they leave undone
            for _ in range(count if cache.writable_folder() else 0):
                with tempfile.TemporaryFile() as lines:
                    lines.write("\n".join(job.line for job in jobs).encode())
                    lines.seek(0)
                    worker = subprocess.Popen(command, stdin=lines, env=environment, **quiet)
                workers.append(stack.enter_context(worker))
                stack.callback(worker.kill)
        yield workers


def _cores() -> int:
    if (allowed := os.environ.get("NUMBA_NUM_THREADS", "")).isdigit():
        return int(allowed)
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _kind(written: Any) -> Kind:
    """Read "float64", "float64 2 C readonly" or ["tuple", ...]. A record goes by its class."""
    if written is None:
        return None
    if isinstance(written, list):
        of, *items = written
        return TupleKind(tuple if of == "tuple" else _named(of), tuple(map(_kind, items)))
    element, *array = written.split()
    dtype = _named(element).dtype if ":" in element else np.dtype(element)
    return ArrayKind(dtype, int(array[0]), array[1], "readonly" not in array) if array else dtype


@functools.cache
def _named(name: str) -> Any:
    return pkgutil.resolve_name(f"gbas_air.{name}")


if __name__ == "__main__":
    for each in sys.stdin:
        with contextlib.suppress(Exception):  # the call itself will say why, if it is ever made
            Job(each).do(wait=False)
