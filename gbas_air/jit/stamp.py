"""Names compiled code by all that went into it, so that stale code is never found.

The stamp is taken from the live objects, as numba's compiler sees them: a kernel's bytecode, and
every kernel and constant that it reaches. How they were imported makes no difference, nor do
comments, the code around them or the folder that they are in.
"""

import enum
import functools
import hashlib
import opcode
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_INSTALLED = ("math", "cmath", "operator", "numpy", "numba")  # their versions are in the name
_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@functools.cache
def stamp(function: FunctionType) -> str:
    """A digest of a function and all that it reaches. Kernels do not recurse."""
    bodies, scope = list(_bodies(function.__code__)), function.__globals__
    names = [name for body in bodies for name in body.co_names]
    reached = {name: scope[name] for body in bodies for name in _globals(body) if name in scope}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    parts = function.__code__, function.__defaults__, function.__kwdefaults__, reached, cells
    return digest(function.__module__, function.__qualname__, _described(parts, names))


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
    match getattr(value, "py_func", value):
        case FunctionType() as function if function.__module__.split(".")[0] in _INSTALLED:
            return function.__module__, function.__qualname__
        case FunctionType() as function:
            return stamp(function)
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
