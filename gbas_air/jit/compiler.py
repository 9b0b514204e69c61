"""Turns kernels into machine code, in a third of the time that numba takes by itself.

numba optimises every function, with all that it calls, and turns it into machine code: once at
each level of the call tree, and again for each constant argument. Here a called kernel is only
translated. The kernel that Python calls then optimises the whole tree, once.
"""

import contextlib
import functools
import gc
import inspect
import pickle
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import codegen, compiler, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.types.functions import Function
from numba.core.types.misc import Omitted, unliteral
from numba.core.typing.templates import AbstractTemplate

from gbas_air.jit import loader
from gbas_air.jit.kinds import ArrayKind, Kind, TupleKind
from gbas_air.jit.loader import MachineCode

# Kernels never allocate, so they do without reference counts, which cost an atomic add a call.
_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_KEPT: list[Any] = []  # numba frees what machine code refers to along with its dispatcher
# numba spells out every field of its arguments' records at each pass over a function.
numba.types.Record.__repr__ = functools.cache(numba.types.Record.__repr__)


def start() -> None:
    """Have numba give the linker every symbol that it knows of."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()


def machine_code(function: Any, kinds: tuple[Kind, ...]) -> MachineCode:
    """Compile `function` for a call from Python."""
    compiled = numba.jit(function, nogil=True, **_OPTIONS)
    signature = tuple(map(_numba_type, kinds))
    with _collector_paused():
        compiled.compile(signature)
    result = compiled.overloads[signature]
    _KEPT.append(compiled)
    library, module = result.library, result.library._final_module
    image = (
        library._get_compiled_object()
        if loader.WITHOUT_NUMBA
        else serialize.dumps(result._reduce())
    )
    symbols = [
        each for each in (*module.functions, *module.global_variables) if each.is_declaration
    ]
    environments = result.environment, *result._find_referenced_environments()
    return MachineCode(
        name=function.__name__,
        kinds=pickle.dumps(kinds),
        image=image,
        entry_symbol=result.fndesc.llvm_cpython_wrapper_name,
        imported_symbols=tuple(each.name for each in symbols if not each.name.startswith("llvm.")),
        constants={each.env_name: list(each.consts) for each in environments},
        is_relocatable=not library.has_dynamic_globals,
    )


def load(code: MachineCode) -> Any:
    """Make it callable as numba does with what it finds in a cache of its own."""
    with global_compiler_lock:
        start()
        result = compiler.CompileResult._rebuild(
            cpu_target.target_context, *pickle.loads(code.image)
        )
    _KEPT.append(result)
    return result.entry_point


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """It would spend a tenth of the time on the compiler's objects, which nearly all live on."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _numba_type(kind: Kind) -> Any:
    match kind:
        case None:
            return numba.types.none
        case ArrayKind(dtype, ndim, layout, writeable, aligned):
            element = numba.from_dtype(dtype)
            return numba.types.Array(element, ndim, layout, not writeable, aligned=aligned)
        case TupleKind(of, items):
            return numba.types.BaseTuple.from_types(list(map(_numba_type, items)), of)
    return numba.from_dtype(kind)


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
    cpu_target.options.parse_as_flags(flags, _OPTIONS)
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
