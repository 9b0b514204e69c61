"""Message blocks, to and from the objects that `gbas-air vdb decode` prints."""

from collections.abc import Iterator
from functools import cache

from . import fields
from .burst import MOST_OCTETS, bits_to_octets
from .fields import Reader, Record, write

NORMAL, TEST = 0xAA, 0xFF


@cache
def divided(octet: int, constant: int) -> int:
    for _ in range(8):
        octet = octet >> 1 ^ (constant if octet & 1 else 0)
    return octet


def reflected_crc(octets: bytes, constant: int) -> int:
    remainder = 0
    for octet in octets:
        remainder = remainder >> 8 ^ divided(remainder % 256 ^ octet, constant)
    return remainder


def crc32(octets: bytes) -> bytes:
    return reflected_crc(octets, 0xD5828281).to_bytes(4, "little")


def has_b_values(message: Record) -> bool:
    return message["type"] == 1 or bool(message.get("b_parameters_flag"))


def read_corrections(reader: Reader, kind: int) -> Record:
    body = reader.record(fields.SET_HEADERS[kind]) | {"type": kind, "measurements": []}
    for _ in range(body.pop("count")):
        measurement = reader.record(fields.MEASUREMENTS[kind])
        if has_b_values(body):
            measurement["b_m"] = [fields.B_VALUES[kind].read(reader.take(8)) for _ in range(4)]
        body["measurements"].append(measurement)
    return body


def write_corrections(message: Record) -> bytes:
    kind = message["type"]
    body = write(fields.SET_HEADERS[kind], message | {"count": len(message["measurements"])})
    for measurement in message["measurements"]:
        body += write(fields.MEASUREMENTS[kind], measurement)
        if has_b_values(message):
            body += bits_to_octets("".join(map(fields.B_VALUES[kind].write, measurement["b_m"])))
    return body


def read_station(reader: Reader) -> Record:
    station = reader.record(fields.STATION)
    blocks = [{"number": 1} | reader.record(fields.BLOCKS[1])] if reader.bits else []
    while reader.bits:
        length, number = reader.octets(2)
        content = reader.octets(length - 2)
        block: Record = {"number": number, "length_bytes": length}
        if number == 2:
            entries = Reader(content)
            block["stations"] = [entries.record(fields.GRAS_STATION) for _ in content[::4]]
        elif number in (3, 4):
            block |= Reader(content).record(fields.BLOCKS[number])
        else:
            block["data_octets"] = content.hex().upper()
        blocks.append(block)
    return station | {"additional_data_blocks": blocks}


def write_station(message: Record) -> bytes:
    body = write(fields.STATION, message)
    for block in message["additional_data_blocks"]:
        number = block["number"]
        if number == 2:
            content = b"".join(write(fields.GRAS_STATION, entry) for entry in block["stations"])
        elif number in fields.BLOCKS:
            content = write(fields.BLOCKS[number], block)
        else:
            content = bytes.fromhex(block["data_octets"])
        body += content if number == 1 else bytes([len(content) + 2, number]) + content
    return body


def read_approaches(reader: Reader) -> Record:
    """Data sets that are not a straight-in path with a good CRC are left out."""
    data_sets = []
    while reader.bits:
        (length,) = reader.octets(1)
        content = reader.octets(length - 1)
        if length != 41 or content[0] % 16 != 0 or crc32(content[:34]) != content[34:38]:
            continue
        fas = {"length_bytes": length} | Reader(content).record(fields.FAS)
        fas["tch"] = round(fas["tch"] * fields.TCH_STEPS[fas["tch_unit"]], 10)
        fas["fas_crc_octets"] = content[34:38].hex().upper()
        data_sets.append(fas | Reader(content[38:]).record(fields.alert_limit_fields(fas)))
    return {"data_sets": data_sets}


def write_approach(fas: Record) -> bytes:
    block = write(fields.FAS, fas | {"tch": fas["tch"] / fields.TCH_STEPS[fas["tch_unit"]]})
    return bytes([41]) + block + crc32(block) + write(fields.alert_limit_fields(fas), fas)


def read_sources(reader: Reader) -> Record:
    (count,) = reader.octets(1)
    return {"impacted_sources": [reader.record(fields.IMPACTED_SOURCE) for _ in range(count)]}


def write_sources(holder: Record) -> bytes:
    sources = holder["impacted_sources"]
    return bytes([len(sources)]) + b"".join(write(fields.IMPACTED_SOURCE, s) for s in sources)


def read_availability(reader: Reader) -> Record:
    body = reader.record(fields.AVAILABILITY) | read_sources(reader)
    (count,) = reader.octets(1)
    approaches = [{"rpds": reader.octets(1)[0]} | read_sources(reader) for _ in range(count)]
    return body | {"obstructed_approaches": approaches}


def write_availability(message: Record) -> bytes:
    approaches = message["obstructed_approaches"]
    body = write(fields.AVAILABILITY, message) + write_sources(message) + bytes([len(approaches)])
    return body + b"".join(bytes([each["rpds"]]) + write_sources(each) for each in approaches)


def decode_message(octets: bytes) -> Record:
    if len(octets) < 10 or octets[0] not in (NORMAL, TEST) or octets[5] != len(octets):
        raise ValueError("not one whole message block")
    if crc32(octets[:-4]) != octets[-4:]:
        raise ValueError("the message block fails its CRC")
    reader = Reader(octets[:-4])
    message = {"octets": octets.hex().upper()} | reader.record(fields.HEADER)
    message["crc_octets"] = octets[-4:].hex().upper()
    match message["type"]:
        case 1 | 11 | 101:
            return message | read_corrections(reader, message["type"])
        case 2:
            return message | read_station(reader)
        case 4:
            return message | read_approaches(reader)
        case 5:
            return message | read_availability(reader)
    return message | {"filler_octets": octets[6:-4].hex().upper()}


def encode_message(message: Record) -> bytes:
    match message["type"]:
        case 1 | 11 | 101:
            body = write_corrections(message)
        case 2:
            body = write_station(message)
        case 4:
            body = b"".join(write_approach(fas) for fas in message["data_sets"])
        case 5:
            body = write_availability(message)
        case _:
            body = bytes.fromhex(message["filler_octets"])
    if len(body) + 10 > MOST_OCTETS:
        raise ValueError("the message does not fit a burst")
    block = write(fields.HEADER, message | {"length_bytes": len(body) + 10}) + body
    return block + crc32(block)


def decode_blocks(data: bytes) -> Iterator[Record]:
    """The messages of a burst in turn. A bad block raises ValueError, which ends the burst."""
    while data:
        length = data[5] if len(data) > 5 else 0
        yield decode_message(data[:length])
        data = data[length:]
