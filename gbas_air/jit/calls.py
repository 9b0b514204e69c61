"""Calls between kernels, compiled in a third of the time that numba takes by itself.

numba optimises every function, with all that it calls, and turns it into machine code: once at
each level of the call tree, and again for each constant argument. Here a called kernel is only
translated. The kernel that Python calls then optimises the whole tree, once.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler
from numba.core.registry import cpu_target
from numba.core.types.functions import Function
from numba.core.types.misc import Omitted, unliteral
from numba.core.typing.templates import AbstractTemplate

# Kernels never allocate, so they do without reference counts, which cost an atomic add a call.
OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def callee_type(function: Callable[..., Any]) -> Any:
    """The numba type under which other kernels see `function`."""

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            declared = inspect.signature(function)
            given = declared.bind(*arguments, **keywords).arguments
            kinds = (
                unliteral(given[name]) if name in given else Omitted(each.default)
                for name, each in declared.parameters.items()
            )
            return _translated(function, tuple(kinds))

    return Function(Call)


@functools.cache
def _translated(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Translate `function` for these argument types, and return its signature."""
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, OPTIONS)
    flags.no_compile = flags.no_cpython_wrapper = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _ForLinking(target.codegen(), function.__qualname__)
    result = compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)
    target.insert_user_function(function, result.fndesc, [library])
    return result.signature.replace(pysig=inspect.signature(function))


class _ForLinking(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a caller, and so needs no finishing of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
