"""Kernels: functions that numba compiles, and whose machine code is kept on disk.

A call from Python goes through `dispatch`, which tells the `kinds` of its arguments apart. The code
for them is named by its `stamp`, found in the `cache` or made by the `compiler`, and put into
memory by the `loader`. Only the compiler imports numba, which takes longer than most runs do.
"""

import functools
import os
import pickle
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from gbas_air.jit import cache
from gbas_air.jit.dispatch import Kernel
from gbas_air.jit.stamp import digest, stamp

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Octets: TypeAlias = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IS_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def kernel(function: _Function) -> _Function:
    """Compile `function`, which may not allocate. No fastmath: it breaks NaN and bit equality."""
    if _IS_DISABLED:
        from gbas_air.jit.interpreted import interpreted

        return cast(_Function, interpreted(function))
    return cast(_Function, Kernel(function))


def remembered(function: _Function) -> _Function:
    """Keep a function's results beside the compiled code, to spare later runs a slow import.

    Its arguments are numbers, and its result depends on nothing else.
    """

    @functools.cache
    @functools.wraps(function)
    def recall(*numbers: float) -> Any:
        name = f"{function.__name__}-{digest(stamp(function), numbers)[:32]}.kernel"
        if (stored := cache.read(name)) is None:
            cache.write(name, stored := pickle.dumps(function(*numbers)))
        return pickle.loads(stored)

    return cast(_Function, recall)
