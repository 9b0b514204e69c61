"""What it is about its arguments that decides which machine code a kernel needs."""

import functools
import typing
from typing import Any, NamedTuple, TypeAlias

import numpy as np


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    ndim: int
    layout: str  # "C", "F", or "A" for any strides
    writeable: bool
    aligned: bool = True


class TupleKind(NamedTuple):
    of: type  # tuple, or a named tuple's class
    items: tuple["Kind", ...]


Kind: TypeAlias = np.dtype[Any] | ArrayKind | TupleKind | None
_NUMBERS = (float, int, complex, np.number, np.bool_)
_OWNS_DATA = 4  # among an array's flags
# For checks to use, under names that no parameter hides.
BUILT_IN = {"_isinstance": isinstance, "_float": float, "_type": type, "_len": len}


def check_for(value: Any, source: str, scope: dict[str, Any]) -> str:
    """Python that is true only if `source` is of `value`'s kind. What it needs goes in `scope`."""
    if isinstance(value, float):
        return f"_isinstance({source}, _float)"
    checks = [f"_type({source}) is _{len(scope)}"]
    scope[f"_{len(scope)}"] = type(value)
    if isinstance(value, np.ndarray | np.void):
        checks.append(f"{source}.dtype == _{len(scope)}")
        scope[f"_{len(scope)}"] = value.dtype
    if isinstance(value, np.ndarray):
        flags = f"flags.num | {_OWNS_DATA} == {value.flags.num | _OWNS_DATA}"
        checks += f"{source}.ndim == {value.ndim}", f"{source}.{flags}"
    if isinstance(value, tuple):
        checks.append(f"_len({source}) == {len(value)}")
        checks += (check_for(each, f"{source}[{at}]", scope) for at, each in enumerate(value))
    return " and ".join(checks)


def kind_of(value: Any, annotation: Any = None) -> Kind:
    """A number takes the type that is declared for it, so that 0 and 0.0 share their code."""
    if value is None:
        return None
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return ArrayKind(value.dtype, value.ndim, layout, flags.writeable, flags.aligned)
    if isinstance(value, tuple):
        declared = typing.get_args(annotation) or [*getattr(value, "__annotations__", {}).values()]
        if len(declared) != len(value) or ... in declared:
            declared = [None] * len(value)
        return TupleKind(type(value), tuple(map(kind_of, value, declared)))
    if isinstance(value, np.void):
        return value.dtype
    if not isinstance(value, _NUMBERS):
        raise TypeError(f"a kernel takes numbers, arrays, records and tuples, not {type(value)}")
    if annotation is float:
        return np.dtype(float)
    is_plain_int = isinstance(value, int) and not isinstance(value, bool)
    return np.dtype(np.int64 if is_plain_int else type(value))


def spelled(kind: Any) -> object:
    """Plain data for kinds, the same in every process."""
    if isinstance(kind, np.dtype):
        return _fields(kind)
    if isinstance(kind, type):
        return repr(kind), getattr(kind, "_fields", ())
    return tuple(map(spelled, kind)) if isinstance(kind, tuple) else kind


@functools.cache
def _fields(dtype: np.dtype[Any]) -> str:
    return repr(dtype.descr)
