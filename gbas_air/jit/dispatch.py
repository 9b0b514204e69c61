"""Finds the machine code for a call from Python: in memory, on disk, or from the compiler."""

import contextlib
import functools
import inspect
import logging
import operator
import pickle
import threading
from collections.abc import Callable
from typing import Any

from gbas_air.jit import cache, loader
from gbas_air.jit.kinds import BUILT_IN, Kind, check_for, kind_of, spelled
from gbas_air.jit.stamp import digest, stamp, toolchain
from gbas_air.waiting import FOR_COMPILER

_LOCK = threading.RLock()


class Kernel:
    """Compiled when Python calls it, and linked into the caller when another kernel does."""

    __call__ = property(operator.attrgetter("_call"))  # a method would add a third to a short call

    def __init__(self, function: Any) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self._call: Callable[..., Any] = self._call_with_new_kinds
        self._loaded: dict[tuple[Kind, ...], Callable[..., Any]] = {}

    def __reduce__(self) -> Any:
        return self.py_func.__qualname__

    def entry_name(self, kinds: tuple[Kind, ...]) -> str:
        key = digest(stamp(self.py_func), spelled(kinds), toolchain())
        return f"{self.py_func.__name__}-{key[:32]}.kernel"

    def machine_code(self, kinds: tuple[Kind, ...]) -> loader.MachineCode:
        """What the cache holds, or else new code, which is stored."""
        name = self.entry_name(kinds)
        if contents := cache.read(name):
            return loader.MachineCode(*pickle.loads(contents))
        from gbas_air.jit import compiler

        code = compiler.machine_code(self.py_func, kinds)
        if code.is_relocatable:
            cache.write(name, pickle.dumps(code))
        return code

    def load(self, kinds: tuple[Kind, ...]) -> Callable[..., Any]:
        """The code for these kinds, in memory."""
        if kinds not in self._loaded:
            with _LOCK, contextlib.ExitStack() as wait:
                if not cache.read(name := self.entry_name(kinds)):
                    _announce_compiling()
                    wait.enter_context(FOR_COMPILER.get()(self))
                    wait.enter_context(cache.turn(name))
                self._loaded[kinds] = loader.load(self.machine_code(kinds))
        return self._loaded[kinds]

    def _call_with_new_kinds(self, *arguments: Any, **keywords: Any) -> Any:
        bound = inspect.signature(self.py_func).bind(*arguments, **keywords)
        bound.apply_defaults()
        declared = map(self.py_func.__annotations__.get, bound.arguments)
        compiled = self.load(tuple(map(kind_of, bound.args, declared)))
        self._call = self._short_cut(bound.arguments, compiled)
        return compiled(*bound.args)

    def _short_cut(self, arguments: dict[str, Any], compiled: Callable[..., Any]) -> Any:
        """A function that sends arguments like these to `compiled`, and others where they went.

        Machine code trusts what it is given. Written out, the checks take half the time of a loop.
        """
        scope: dict[str, Any] = {**BUILT_IN, "_compiled": compiled, "_otherwise": self._call}
        checks = " and ".join(check_for(value, name, scope) for name, value in arguments.items())
        names = ", ".join(arguments)
        call = eval(
            f"lambda {names}: (_compiled if {checks or True} else _otherwise)({names})", scope
        )
        call.__defaults__, call.__qualname__ = self.py_func.__defaults__, self.py_func.__qualname__
        return call

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from gbas_air.jit import compiler

        return compiler.callee_type(self.py_func)


@functools.cache
def _announce_compiling() -> None:
    logging.getLogger("gbas_air").info("Compiling. This happens once, and takes up to a minute.")
