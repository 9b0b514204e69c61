"""Names compiled code by all that went into it, so that stale code is never found.

The stamp is taken from the live objects, as numba's compiler sees them: a kernel's bytecode, and
every kernel and constant that it reaches. How they were imported makes no difference, nor do
comments, the code around them or the folder that they are in.
"""

import enum
import functools
import hashlib
import opcode
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from gbas_air.jit import loader

_INSTALLED = ("math", "cmath", "operator", "numpy", "numba")  # their versions are in the name
_PLAIN = frozenset({float, int, bool, str, bytes, type(None)})
_NUMBA_OPTIONS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "DEBUGINFO", "ENABLE_AVX", "OPT")
_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@functools.cache
def toolchain() -> str:
    """A digest of the compiler, its options and the processor that it compiles for."""
    options = {name: os.environ.get(f"NUMBA_{name}") for name in _NUMBA_OPTIONS}
    processor = [llvm.get_process_triple()]
    if options["CPU_NAME"] != "generic":
        processor += llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    sources = Path(__file__).with_name("compiler.py"), loader.numba_folder() / "_version.py"
    versions = sys.version, llvmlite.__version__, np.__version__, *map(Path.read_bytes, sources)
    return digest(versions, options, processor, loader.WITHOUT_NUMBA, loader.MachineCode._fields)


@functools.cache
def stamp(function: FunctionType) -> str:
    """A digest of a function and all that it reaches. Kernels do not recurse."""
    names = [name for body in _bodies(function.__code__) for name in body.co_names]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    parts = (
        function.__code__,
        function.__defaults__,
        function.__kwdefaults__,
        _read(function),
        cells,
    )
    return digest(function.__module__, function.__qualname__, _described(parts, names))


@functools.cache
def reached(function: FunctionType) -> frozenset[FunctionType]:
    """A function, and the kernels that it calls by name, however deep."""
    called = (each.py_func for each in _read(function).values() if hasattr(each, "py_func"))
    return frozenset({function}).union(*map(reached, called))


def _read(function: FunctionType) -> dict[str, Any]:
    names = (name for body in _bodies(function.__code__) for name in _globals(body))
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def _bodies(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _bodies(constant)


def _globals(code: CodeType) -> Iterator[str]:
    """The global names that the bytecode reads. `dis` would take twenty times as long."""
    high = 0
    for operation, low in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if operation == _LOAD_GLOBAL:
            yield code.co_names[(high | low) >> 1]
        high = (high | low) << 8 if operation == opcode.EXTENDED_ARG else 0


def _described(value: Any, names: list[str]) -> object:
    """Plain data that changes when `value` does. Of a module, only `names` can be in use."""
    if type(value) in _PLAIN:
        return value
    match getattr(value, "py_func", value):
        case FunctionType() as function if function is not value:
            return stamp(function)
        case FunctionType():  # not a kernel, so numba compiles something else in its place
            return value.__module__, value.__qualname__
        case CodeType():
            variables = value.co_argcount, value.co_varnames, value.co_freevars
            return value.co_code, value.co_names, variables, _described(value.co_consts, names)
        case ModuleType() if value.__name__.split(".")[0] in _INSTALLED:
            return value.__name__
        case ModuleType():
            used = {name: vars(value)[name] for name in names if name in vars(value)}
            return _described(used, [name for name in names if name not in used])
        case np.ndarray() | np.void() if value.dtype.names:  # padding holds whatever was there
            return value.dtype.descr, [_described(value[name], names) for name in value.dtype.names]
        case np.ndarray() | np.generic():
            return value.dtype.descr, value.shape, value.strides, value.tobytes()
        case tuple() | list():
            return _described(type(value), names), [_described(each, names) for each in value]
        case dict():
            return {key: _described(each, names) for key, each in value.items()}
        case frozenset():
            return sorted(map(repr, value))
        case enum.EnumType():
            return repr(value), repr(list(value))
        case type():
            return repr(value), getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})
    return repr(value)
