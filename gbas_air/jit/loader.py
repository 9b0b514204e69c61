"""Makes machine code callable as numba would, with only LLVM's linker and numba's C helpers."""

import ctypes
import functools
import importlib.machinery
import importlib.util
import platform
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, cast

from llvmlite import binding as llvm

# This is where it has been tried. Elsewhere numba is imported, and loads the code its own way.
WITHOUT_NUMBA = sys.platform == "linux" and platform.machine() == "x86_64"


class MachineCode(NamedTuple):
    """One kernel with all that it calls, for one set of kinds."""

    name: str
    kinds: bytes  # pickled, for the tool that lists them
    image: bytes  # an object file, or numba's own form of it
    entry_symbol: str  # takes and returns Python objects
    imported_symbols: tuple[str, ...]
    constants: dict[str, list[Any]]  # Python objects, by the symbol that is to point at them
    is_relocatable: bool  # not if it holds the address of a very large constant


def load(code: MachineCode) -> Callable[..., Any]:
    if not WITHOUT_NUMBA:
        from gbas_air.jit import compiler

        return cast(Callable[..., Any], compiler.load(code))
    functions = _start()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    # LLVM ends the process over a missing symbol. numba knows of more than `_start` does.
    if not all(map(llvm.address_of_symbol, code.imported_symbols)):
        from gbas_air.jit import compiler

        compiler.start()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.image))
    engine.finalize_object()
    environments = []
    for symbol, constants in code.constants.items():
        environments.append(environment := functions.Environment({}))
        environment.consts.extend(constants)
        pointer = ctypes.c_void_p.from_address(engine.get_global_value_address(symbol))
        pointer.value = id(environment)
    address, home = engine.get_function_address(code.entry_symbol), sys.modules[__name__]
    kept_alive = engine, environments
    made = functions.make_function(home, code.name, "", address, environments[0], kept_alive)
    return cast(Callable[..., Any], made)


def numba_folder() -> Path:
    spec = importlib.util.find_spec("numba")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'numba'", name="numba")
    return Path(spec.origin).parent


@functools.cache
def _start() -> ModuleType:
    """Tell the linker of numba's C helpers. Returns the module that wraps addresses."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    helpers, functions = _extension("numba._helperlib"), _extension("numba._dynfunc")
    for name, address in (helpers.c_helpers | functions.c_helpers).items():
        llvm.add_symbol(f"numba_{name}", address)
    return functions


def _extension(name: str) -> ModuleType:
    """One of numba's C modules, without the package around it."""
    if "numba" in sys.modules:
        return importlib.import_module(name)
    spec: Any = importlib.machinery.PathFinder.find_spec(name, [str(numba_folder())])
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(name, None)  # so that a later `import numba` does all that it always does
    return module
