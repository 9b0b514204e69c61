"""Rewrites the list of what `gbas-air prepare` compiles, from what the tests have compiled.

    pytest && python -m tools.signatures

A kernel is listed if plain Python in the package names it. One with no code in the cache keeps its
lines. With --check, nothing is written, and a list that lacks a line or a kernel is a failure.
"""

import ast
import functools
import importlib
import inspect
import json
import pickle
import pkgutil
import sys

import numpy as np

import gbas_air
from gbas_air.jit import ahead, cache
from gbas_air.jit.dispatch import Kernel
from gbas_air.jit.kinds import ArrayKind, TupleKind
from gbas_air.records import Record


@functools.cache
def modules():
    found = pkgutil.walk_packages(gbas_air.__path__, "gbas_air.")
    return [importlib.import_module(each.name) for each in found if "__main__" not in each.name]


def kernels():
    return {each for module in modules() for each in vars(module).values() if type(each) is Kernel}


def called_from_python():
    return {
        kernel
        for module in modules()
        for kernel in _named_in(ast.parse(inspect.getsource(module) or "pass"), vars(module))
    }


def _named_in(node, scope):
    if any(getattr(each, "id", "") == "kernel" for each in getattr(node, "decorator_list", ())):
        return
    match node:
        case ast.Name(name, ast.Load()) if type(scope.get(name)) is Kernel:
            yield scope[name]
        case ast.Attribute(ast.Name(owner), name) if inspect.ismodule(scope.get(owner)):
            yield from _named_in(ast.Name(name, ast.Load()), vars(scope[owner]))
    for child in ast.iter_child_nodes(node):
        yield from _named_in(child, scope)


def name_of(thing):
    return f"{thing.__module__.removeprefix('gbas_air.')}:{thing.__name__}"


def written(kind):
    """As `ahead` reads it. Raises LookupError for a record that the package does not declare."""
    match kind:
        case None:
            return None
        case TupleKind(of, items):
            return ["tuple" if of is tuple else name_of(of), *map(written, items)]
        case ArrayKind(dtype, ndim, layout, writeable):
            return f"{written(dtype)} {ndim} {layout}{'' if writeable else ' readonly'}"
        case np.dtype(names=None):
            return kind.name
    return sorted(name_of(each) for each in _records() if each.dtype == kind)[0]


@functools.cache
def _records():
    classes = (each for module in modules() for each in vars(module).values())
    return {
        each
        for each in classes
        if inspect.isclass(each) and issubclass(each, Record) and each is not Record
    }


def compiled_lines(wanted):
    """A line for each entry in the cache that belongs to today's code."""
    for kernel in wanted:
        for folder in cache.folders():
            for path in folder.glob(f"{kernel.__name__}-*.kernel"):
                try:
                    kinds = pickle.loads(pickle.loads(cache.read(path.name)).kinds)
                    parameters = inspect.signature(kernel).parameters
                    named = dict(zip(parameters, map(written, kinds), strict=False))
                    line = json.dumps([name_of(kernel), named])
                except (AttributeError, ImportError, LookupError, TypeError):
                    continue  # another version's, or a test's own record
                if kernel.entry_name(kinds) == path.name:
                    yield kernel, line


def main(check):
    wanted, before = called_from_python(), set(ahead.SIGNATURES.read_text("utf-8").splitlines())
    found = set(compiled_lines(wanted))
    unseen = {name_of(kernel) for kernel in wanted - {kernel for kernel, _ in found}}
    lines = {line for _, line in found} | {each for each in before if json.loads(each)[0] in unseen}
    for name in sorted(unseen):
        print(f"Not in the cache: {name}")
    for line in sorted(lines ^ before):
        print("-+"[line in lines], line)
    if check:
        return "Run `pytest && python -m tools.signatures`." if lines != before else 0
    ahead.SIGNATURES.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv))
