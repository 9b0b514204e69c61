"""Keeps a study's running total in a file: JSON, exact to the bit, and never executable."""

import base64
import functools
import hashlib
import inspect
import io
import json
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.files import PathLike, read_text, write_text
from gbas_air.ground.screening.config import AS_PUBLISHED

_Total = TypeVar("_Total")
_KIND, _VERSION = "study checkpoint", 1
# Settings that the first release lacked, at the values that it took for granted. At those they are
# no part of a study's identity, so that its files resume.
_ADDED: dict[str, object] = {"l5": True, "systems": "G", "slow_front_mps": None, **AS_PUBLISHED}


class Checkpoint:
    """The file of one study. It refuses a file that another study, or other settings, wrote.

    A total is made of numbers, text, None, arrays, lists, tuples and dicts, or is one attrs
    instance whose fields are. `study` may also hold functions, partials, ranges and nested attrs.
    """

    def __init__(self, path: PathLike, study: object) -> None:
        self._path = Path(path)
        self._study = hashlib.sha256(json.dumps(_encode(study)).encode()).hexdigest()

    def is_begun(self) -> bool:
        """Whether the file is there, and of this study."""
        return self._path.exists() and bool(self._body()["study"] == self._study)

    def resume(self, initial: _Total) -> tuple[int, _Total]:
        """The number of chunks done and their total. A new file is started at once."""
        if not self._path.exists():
            self.save(0, initial)  # a folder that cannot be written should fail before the work
            return 0, initial
        body = self._body()
        if body["study"] != self._study:
            raise GbasError(
                f"{self._path}: this checkpoint is of another study or other settings; "
                "delete it or name another file"
            )
        total = _decode(body["total"])
        return body["done"], type(initial)(**total) if attrs.has(type(initial)) else total

    def save(self, done: int, total: object) -> None:
        """Replace the file, whole or not at all."""
        body = {"study": self._study, "done": done, "total": _encode(total)}
        write_text(self._path, saving.dumps(_KIND, _VERSION, body))

    def _body(self) -> dict[str, Any]:
        text = read_text(self._path)
        try:
            return saving.loads(text, _KIND, _VERSION)
        except GbasError as error:
            raise GbasError(f"{self._path}: {error}") from None


def _counts(field: "attrs.Attribute[Any]", value: object) -> bool:
    return field.name not in _ADDED or value != _ADDED[field.name]


def _encode(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        stream = io.BytesIO()
        np.save(stream, value, allow_pickle=False)
        return {"array": base64.b64encode(stream.getvalue()).decode()}
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, list):
        return [_encode(each) for each in value]
    if isinstance(value, tuple):
        return {"tuple": _encode(list(value))}
    if isinstance(value, dict):
        return {"dict": [_encode(list(pair)) for pair in value.items()]}
    if attrs.has(type(value)):
        return _encode(attrs.asdict(value, recurse=False, filter=_counts))
    if isinstance(value, range):
        return repr(value)
    if isinstance(value, functools.partial):
        return _encode([value.func, value.args, value.keywords])
    if hasattr(value, "__qualname__"):  # a function; if a method, its object counts too
        return _encode([value.__name__, value.__self__ if inspect.ismethod(value) else None])
    raise TypeError(f"a checkpoint cannot hold a {type(value).__name__}")


def _decode(value: Any) -> Any:
    match value:
        case {"array": text}:
            return np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False)[()]
        case {"tuple": items}:
            return tuple(_decode(items))
        case {"dict": pairs}:
            return dict(_decode(pairs))
        case list():
            return [_decode(each) for each in value]
    return value
