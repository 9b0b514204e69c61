"""Kernels under NUMBA_DISABLE_JIT=1: Python on the same lines, for a debugger or for coverage.

Compiled code reckons in 64 bits, and answers with NaN or infinity where Python would raise. Kernels
rely on both, so each operand is widened and `math` is made lenient.
"""

import ast
import functools
import inspect
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

_SELF = "_interpreted"  # what this module is called in a kernel's own


def interpreted(function: Any) -> Callable[..., Any]:
    is_generated = function.__code__.co_filename.startswith("<")
    if function.__qualname__ == function.__name__ and not is_generated:  # others stay as they are
        lines, first = inspect.getsourcelines(function)
        tree: Any = ast.increment_lineno(ast.parse("".join(lines)), first - 1)
        tree.body[0].decorator_list = []
        tree = ast.fix_missing_locations(_AsCompiled().visit(tree))
        function.__globals__[_SELF], made = sys.modules[__name__], dict[str, Any]()
        exec(compile(tree, function.__code__.co_filename, "exec"), function.__globals__, made)
        function = made[function.__name__]

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return _plain(function(*arguments, **keywords))

    return call


def wide(number: Any) -> Any:
    if isinstance(number, bool | np.bool_):
        return bool(number)
    if isinstance(number, int | np.integer) and number < 2**63:
        return np.int64(number)
    return np.float64(number) if isinstance(number, float) else number


def lenient(function: Callable[..., Any], *numbers: Any) -> Any:
    try:
        return function(*numbers)
    except (ValueError, OverflowError):
        if function in (int, round, math.floor, math.ceil):
            return -(2**63)
        return getattr(np, function.__name__)(*numbers)


class _AsCompiled(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> ast.AST:
        match self.generic_visit(node):
            case ast.BinOp() as operation:
                operation.left = _call("wide", operation.left)
                operation.right = _call("wide", operation.right)
            case ast.AugAssign() as operation:
                operation.value = _call("wide", operation.value)
            case ast.Call(ast.Attribute(ast.Name("math")) | ast.Name("int" | "round")) as call:
                return ast.copy_location(_call("lenient", call.func, *call.args), call)
        return node


def _call(name: str, *arguments: ast.expr) -> ast.expr:
    helper = ast.Attribute(ast.Name(_SELF, ast.Load()), name, ast.Load())
    return ast.Call(helper, list(arguments), [])


def _plain(result: Any) -> Any:
    """Compiled code gives Python's own numbers."""
    if isinstance(result, tuple):
        return tuple.__new__(type(result), map(_plain, result))
    return result.item() if isinstance(result, np.number | np.bool_) else result
