"""Saves kernel state as versioned JSON, field by field, so that it continues to the bit."""

import base64
import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gbas_air.errors import GbasError

_RENAMED = {"prn": "sv", "by_prn": "by_sv"}  # since version 1


def dumps(kind: str, version: int, body: dict[str, Any]) -> str:
    """A saved document. Its digest lets `loads` refuse a damaged one before a kernel sees it."""
    document = {"format": kind, "version": version, "sha256": _digest(body), "body": body}
    return json.dumps(document)


def loads(
    text: str | bytes,
    kind: str,
    version: int,
    upgrade: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> dict[str, Any]:
    """The body of a document that `dumps` wrote. An earlier version's goes through `upgrade`."""
    try:
        document = json.loads(text)
    except (ValueError, TypeError, RecursionError) as error:
        raise GbasError(f"not a saved {kind}: {error}") from None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise GbasError(f"not a saved {kind}")
    found = document.get("version")
    if found not in range(1, version + 1):
        raise GbasError(f"this {kind} has version {found}; this release reads version {version}")
    body = document.get("body")
    if not isinstance(body, dict) or document.get("sha256") != _digest(body):
        raise GbasError(f"this saved {kind} is damaged: its checksum does not match")
    try:
        return body if found == version else upgrade(body)
    except (KeyError, TypeError) as error:
        raise GbasError(f"this saved {kind} is no version {found}: it lacks {error}") from None


def pack(array: NDArray[Any]) -> Any:
    """An array as JSON data. Records go by field name, so a later layout can still read them."""
    if array.dtype.names:
        return {name: pack(array[name]) for name in array.dtype.names}
    little_endian = array.astype(array.dtype.newbyteorder("<"))
    return base64.b64encode(little_endian.tobytes()).decode()


def unpack(packed: Any, array: NDArray[Any], grown: Mapping[int, int] | None = None) -> None:
    """Fill `array` from what `pack` made of one like it. A field that it lacks is left as it is.

    `grown` gives, for the length of an axis, the shorter one that an earlier version had.
    """
    try:
        if array.dtype.names:
            fields = {_RENAMED.get(name, name): value for name, value in packed.items()}
            for name in fields.keys() & set(array.dtype.names):
                unpack(fields[name], array[name], grown)
            return
        values = np.frombuffer(base64.b64decode(packed), array.dtype.newbyteorder("<"))
        if grown and len(values) < array.size:
            array = array[tuple(slice(grown.get(length)) for length in array.shape)]
        array[...] = values.reshape(array.shape)
    except (AttributeError, TypeError, ValueError) as error:
        raise GbasError(f"the saved state does not fit: {error}") from None


def parted(packed: Any, count: int) -> list[Any]:
    """A packed array, as each of the `count` elements of its first axis."""
    if isinstance(packed, dict):
        fields = {name: parted(value, count) for name, value in packed.items()}
        return [{name: parts[index] for name, parts in fields.items()} for index in range(count)]
    octets = np.frombuffer(base64.b64decode(packed), np.uint8)
    return [pack(part) for part in octets.reshape(count, -1)]


def _digest(body: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
