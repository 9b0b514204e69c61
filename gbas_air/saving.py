"""Saves kernel state as versioned JSON, field by field, so that it continues to the bit."""

import base64
import hashlib
import json
from typing import Any

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.jit import AnyRecords


def dumps(kind: str, version: int, body: dict[str, Any]) -> str:
    """A saved document. Its digest lets `loads` refuse a damaged one before a kernel sees it."""
    document = {"format": kind, "version": version, "sha256": _digest(body), "body": body}
    return json.dumps(document)


def loads(text: str | bytes, kind: str, version: int) -> dict[str, Any]:
    """The body of a document that `dumps` wrote."""
    try:
        document = json.loads(text)
    except (ValueError, TypeError, RecursionError) as error:
        raise GbasError(f"not a saved {kind}: {error}") from None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise GbasError(f"not a saved {kind}")
    if document.get("version") != version:
        found = document.get("version")
        raise GbasError(f"this {kind} has version {found}; this release reads version {version}")
    body = document.get("body")
    if not isinstance(body, dict) or document.get("sha256") != _digest(body):
        raise GbasError(f"this saved {kind} is damaged: its checksum does not match")
    return body


def pack(array: AnyRecords) -> Any:
    """An array as JSON data. Records go by field name, so a later layout can still read them."""
    if array.dtype.names:
        return {name: pack(array[name]) for name in array.dtype.names}
    little_endian = array.astype(array.dtype.newbyteorder("<"))
    return base64.b64encode(little_endian.tobytes()).decode()


def unpack(packed: Any, array: AnyRecords) -> None:
    """Fill `array` from what `pack` made of one like it."""
    try:
        if array.dtype.names:
            for name in array.dtype.names:
                unpack(packed[name if name in packed else name.replace("sv", "prn")], array[name])
        else:
            values = np.frombuffer(base64.b64decode(packed), array.dtype.newbyteorder("<"))
            array[...] = values.reshape(array.shape)
    except (KeyError, TypeError, ValueError) as error:
        raise GbasError(f"the saved state does not fit: {error}") from None


def _digest(body: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
