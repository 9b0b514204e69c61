"""Compiles kernels with numba, and caches them on disk without ever running stale code."""

import functools
import logging
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from gbas_air.jit import cache, calls
from gbas_air.jit.stamp import digest, stamp

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Octets: TypeAlias = NDArray[np.uint8]
# One element of a structured array, and an array of them. Kernels reach the fields as
# attributes, which no type checker can follow.
AnyRecord: TypeAlias = Any
AnyRecords: TypeAlias = Any

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function`, which may not allocate. No fastmath: it breaks NaN and bit equality."""
    return cast(_Function, _Kernel(function))


def layout(**fields: Any) -> np.dtype[np.void]:
    """A record type for kernels: `layout(time_s=float, b_m=(float, 4))`."""
    return np.dtype(list(fields.items()), align=True)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Compiled and cached when Python calls it; linked into the caller when a kernel does."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions={**calls.OPTIONS, "nogil": True})

    @functools.cached_property
    def _numba_type_(self) -> Any:
        return calls.callee_type(self.py_func)

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            if signature not in self.overloads:
                self._obtain(signature)
            return self.overloads[signature].entry_point

    def _obtain(self, signature: Any) -> None:
        machine = self.targetctx.codegen().magic_tuple(), numba.config.BOUNDSCHECK
        key = digest(stamp(self.py_func), _spelled(signature), machine, _compiler())
        name = f"{self.py_func.__name__}-{key[:32]}.kernel"
        if self._load(name):
            return
        _announce_compiling()
        with cache.turn(name):
            if not self._load(name):
                super().compile(signature)
                compiled = self.overloads[signature]
                if not compiled.library.has_dynamic_globals:
                    cache.write(name, serialize.dumps(compiled._reduce()))

    def _load(self, name: str) -> bool:
        if stored := cache.read(name):
            self.add_overload(CompileResult._rebuild(self.targetctx, *pickle.loads(stored)))
        return bool(stored)


def _spelled(kind: Any) -> object:
    """A numba type in full: its own name leaves out the fields of a named tuple."""
    if isinstance(kind, tuple | numba.types.BaseTuple):
        named = repr(getattr(kind, "instance_class", None)), getattr(kind, "fields", None)
        return named, [_spelled(each) for each in kind]
    return str(kind)


@functools.cache
def _compiler() -> str:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    options = numba.config.OPT, numba.config.LOOP_VECTORIZE, numba.config.SLP_VECTORIZE
    return digest(versions, options, Path(calls.__file__).read_bytes())


@functools.cache
def _announce_compiling() -> None:
    logging.getLogger("gbas_air").info("Compiling. This happens once, and takes up to a minute.")
