"""Message blocks as dictionaries, keyed by the names in layouts.py. None is a field's null code."""

from collections.abc import Mapping
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.vdb import bodies
from gbas_air.vdb.division import crc_octets
from gbas_air.vdb.fields import pack, unpack
from gbas_air.vdb.layouts import CRC_OCTETS, GBAS_ID, HEADER, HEADER_OCTETS, NORMAL_BLOCK
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS
from gbas_air.vdb.walking import Decoder, Encoder, MalformedError

_SHORTEST = HEADER_OCTETS + CRC_OCTETS
_DERIVED = ("octets", "length_bytes", "crc_octets", "warning")


def decode_block(block: bytes) -> dict[str, Any]:
    """One message block's fields. A failed CRC raises GbasError.

    A body of unknown type, or one that does not fit its type's layout, is kept whole under
    `body_octets`; the second also gets a `warning`.
    """
    block = bytes(block)
    if len(block) != _checked_length(block):
        raise GbasError(f"{len(block)} octets hold more than one message block")
    message = {"octets": block.hex().upper(), **unpack(HEADER, block[:HEADER_OCTETS])}
    message["crc_octets"] = block[-CRC_OCTETS:].hex().upper()
    body = block[HEADER_OCTETS:-CRC_OCTETS]
    try:
        return message | Decoder(body).whole(bodies.BY_TYPE.get(message["type"], bodies.unknown))
    except MalformedError as error:
        warning = f"not a Type {message['type']} body: {error}"
        return message | Decoder(body).whole(bodies.unknown) | {"warning": warning}


def encode_block(message: Mapping[str, Any]) -> bytes:
    """The block for what `decode_block` returns. Lengths and CRCs are worked out afresh."""
    if not isinstance(message, Mapping):
        raise GbasError(f"a message must be a table of keys, not {message!r:.60}")
    header = {"mbi": NORMAL_BLOCK, **message}
    pack(HEADER, header | {"length_bytes": 0})
    layout = bodies.BY_TYPE.get(message["type"], bodies.unknown)
    encoder = Encoder(message, also=(*_DERIVED, *(field.name for field in HEADER)))
    body = encoder.whole(bodies.unknown if "body_octets" in message else layout)
    size = _SHORTEST + len(body)
    if size > MAX_APPLICATION_OCTETS:
        raise GbasError(f"a block of {size} octets is over the limit of {MAX_APPLICATION_OCTETS}")
    block = pack(HEADER, header | {"length_bytes": size}) + body
    return block + crc_octets(block)


def split_blocks(application: bytes) -> list[bytes]:
    """The blocks that lie back to back in a burst's application data."""
    blocks, start = [], 0
    while start < len(application):
        size = _checked_length(application[start : start + MAX_APPLICATION_OCTETS])
        blocks.append(application[start : start + size])
        start += size
    return blocks


def identifier_code(gbas_id: str) -> int:
    """A GBAS ID's 24 bits: `identifier_code("BELL") == 0x08530C`."""
    return GBAS_ID.encode(gbas_id)


def _checked_length(octets: bytes) -> int:
    if len(octets) < _SHORTEST:
        raise GbasError(f"{len(octets)} octets are too few for a message block")
    size: int = unpack(HEADER, octets[:HEADER_OCTETS])["length_bytes"]
    if not _SHORTEST <= size <= min(len(octets), MAX_APPLICATION_OCTETS):
        raise GbasError(f"a message block claims {size} octets, and {len(octets)} are there")
    if any(crc_octets(octets[:size])):
        raise GbasError("a message block fails its CRC")
    return size
