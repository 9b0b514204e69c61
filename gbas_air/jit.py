"""Compiles kernels with numba, and caches them on disk without ever running stale code."""

import contextlib
import functools
import hashlib
import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from gbas_air.jit_calls import OPTIONS, callee_type

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Octets: TypeAlias = NDArray[np.uint8]
# One element of a structured array, and an array of them. Kernels reach the fields as
# attributes, which no type checker can follow.
AnyRecord: TypeAlias = Any
AnyRecords: TypeAlias = Any

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).parent
_IMPORT = re.compile(rb"^from gbas_air([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: _Function) -> _Function:
    """Compile `function`, which may not allocate. No fastmath: it breaks NaN and bit equality."""
    return cast(_Function, _Kernel(function))


def layout(**fields: Any) -> np.dtype[np.void]:
    """A record type for kernels: `layout(time_s=float, b_m=(float, 4))`."""
    return np.dtype(list(fields.items()), align=True)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Compiled and cached when Python calls it; linked into the caller when a kernel does."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions={**OPTIONS, "nogil": True})
        source = Path(function.__code__.co_filename)
        self._stamp = _source_stamp(source) if source.is_file() else ""

    @functools.cached_property
    def _numba_type_(self) -> Any:
        return callee_type(self.py_func)

    def compile(self, signature: Any) -> Any:
        # Raised with no source file or no writable folder; then each process compiles anew.
        with contextlib.suppress(RuntimeError):
            self._cache = _Cache(self.py_func, self._stamp)
        return super().compile(signature)


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache watches only a kernel's own file; this one watches all it imports too."""

    def __init__(self, function: Callable[..., Any], stamp: str) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = stamp

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that it needs to compile, which takes half a second.
        loaded = None
        with self._guard_against_spurious_io_errors():
            loaded = self._load_overload(signature, context)
        if loaded is None:
            _announce_compiling()
        return loaded


@functools.cache
def _announce_compiling() -> None:
    logging.getLogger("gbas_air").info("Compiling. This happens once, and takes up to a minute.")


@functools.cache
def _source_stamp(path: Path) -> str:
    reached, pending = set(), [path]
    while pending:
        if (file := pending.pop()) not in reached:
            reached.add(file)
            pending += _read_module(file)[1]
    digests = sorted(_read_module(file)[0] for file in reached)
    return hashlib.sha256(repr((digests, numba.config.BOUNDSCHECK)).encode()).hexdigest()


@functools.cache
def _read_module(path: Path) -> tuple[str, list[Path]]:
    """A file's digest, and the files of this package that it imports."""
    source = path.read_bytes()
    candidates = []
    for module, names in _IMPORT.findall(source):
        stem = _ROOT.joinpath(*module.decode().split("."))
        candidates += [stem.with_suffix(".py"), stem / "__init__.py"]
        if stem.is_dir():
            candidates += [stem / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return hashlib.sha256(source).hexdigest(), [file for file in candidates if file.is_file()]
