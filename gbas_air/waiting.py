"""Lets the command line step in when a call waits for the compiler, without importing numpy."""

import contextlib
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

# Given the kernel, and entered for as long as the wait lasts.
FOR_COMPILER = ContextVar[Callable[[Any], contextlib.AbstractContextManager[object]]](
    "FOR_COMPILER", default=contextlib.nullcontext
)
