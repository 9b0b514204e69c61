"""Blocks to test with, ways to damage them, and what must hold of whatever comes out."""

import math

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.vdb import reading, records
from gbas_air.vdb.burst import decode_burst, encode_burst
from gbas_air.vdb.division import as_octets, crc_octets
from gbas_air.vdb.messages import decode_block, encode_block

# From ICAO Annex 10 Volume I, Attachment D. Table D-9 (Type 4) was read; the others were recalled
# and are proved by their check bits.
BLOCKS = {
    1: bytes.fromhex("AA0C5308011CE8C301000000FF7A02640038FF620203FB8052BCD0B5"),
    2: bytes.fromhex(
        "AA0C5308022B4AE80028F9011400119A13B08AE8D7A75C0105197864000003043006036F00286ABB84E13C"
    ),
    4: bytes.fromhex(
        "AAA0D20C045C29F00F02060C4F19031302140786E2BA1290DE9300B51BCC3CFD2CE00255812C0164004DA8A5A2"
        "64C829100F02060C610915200E1407BCC1B7121CA39700D21BFB62023C84FD31812D016400D7A04DAF64C89BFE"
        "0357"
    ),
    5: bytes.fromhex("AAA0D20C051CE80302040A03290215020C320EC80E010C2C09122FDB"),
    11: bytes.fromhex(
        "AA0C53080B31E80305140C68004CFF30320494FFB4000C1E0278002C01202517F8FE02FE04077A500006FF2E"
        "360CD9052F"
    ),
    101: bytes.fromhex(
        "AACE2515652EE84304170000FF0002FF6401F5FF31047E9CFF0200110CDE9B01E3FF3317500FFFA0FF0804789F88"
    ),
}


def record(kind):
    return np.zeros(1, kind).view(np.recarray)[0]


def sealed(unchecked):
    """A header and body, given a true length and CRC."""
    block = bytes(unchecked[:5]) + bytes([len(unchecked) + 4]) + bytes(unchecked[6:])
    return block + crc_octets(block)


def mangled_block(chance):
    """Nonsense under good CRCs, which reaches every parser."""
    data = bytearray(chance.choice(list(BLOCKS.values()))[:-4])
    for _ in range(chance.choice((1, 1, 2, 5))):
        at = chance.randrange(4, len(data) + 1)
        octet = chance.choice((0, 1, 2, 3, 4, 11, 41, 0x80, 0xFF, chance.randrange(256)))
        match chance.randrange(6):
            case 0:
                del data[max(at, 6) : at + chance.randrange(50)]
            case 1:
                data[at:at] = chance.randbytes(chance.randrange(12))
            case _:
                data[at : at + 1] = [octet]
    if data[4] == 4 and len(data) >= 47 and chance.random() < 0.8:
        data[41:45] = crc_octets(data[7:41])
    return sealed(data[:218])


def corrupted(burst, chance):
    """Radio damage: flipped bits, a fade, a slipped octet or a cut."""
    data, at = bytearray(burst), chance.randrange(len(burst))
    match chance.randrange(6):
        case 0:
            del data[at:]
        case 1:
            del data[at]
        case 2:
            span = len(data[at : at + chance.randrange(1, 12)])
            data[at : at + span] = chance.randbytes(span)
        case _:
            for _ in range(chance.randrange(1, 9)):
                data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
    return bytes(data)


def check_block(block):
    """The compiled and Python readers agree, and what encodes again decodes the same."""
    octets = as_octets(block)
    assert reading.block_length(octets, 0, len(octets)) == len(block)
    corrections, station, fas = map(
        record,
        (records.CorrectionMessage.dtype, records.StationMessage.dtype, records.FasBlock.dtype),
    )
    kind = block[4]
    read = kind in (1, 11) and reading.read_corrections(octets, corrections)
    read |= kind == 2 and reading.read_station(octets, station)
    read |= kind == 4 and reading.read_fas(octets, 3, fas) > 0
    try:
        message = decode_block(block)
    except GbasError:
        assert kind == 4  # a FAS CRC
        return "refused"
    if "warning" in message:
        assert not read or kind != 1, message
    elif read and kind == 2:
        _agree(station, message, "reference_receivers", "accuracy_designator")
        for each in {each["number"]: each for each in message["additional_data_blocks"]}.values():
            if "data_octets" not in each:
                _agree(station, each, "rsds", "slot_group")
    elif read and kind == 4:
        tuned = next(each for each in message["data_sets"] if each.get("rpds") == 3)
        _agree(fas, tuned, "airport_id", "runway_letter", "reference_path_id")
    elif read:
        _agree(corrections, message, "measurements")
        assert corrections.count == len(message["measurements"])
        for found, expected in zip(corrections.measurements, message["measurements"], strict=False):
            _agree(found, expected)
    try:
        again = decode_block(encode_block(message))
    except GbasError:
        return "out of range"
    assert _without_checks(again) == _without_checks(message)
    return "accepted"


def check_corruption(chance):
    """Whatever passes both the FEC and a CRC is what was sent."""
    block = chance.choice(list(BLOCKS.values()))
    try:
        found = decode_burst(corrupted(encode_burst(chance.randrange(8), block), chance))
    except GbasError:
        return "refused"
    if found.application == block:
        return "accepted"
    octets = as_octets(found.application)
    assert reading.block_length(octets, 0, len(octets)) < 0
    return "caught by the CRC"


def _agree(found, expected, *coded_otherwise):
    for name in set(found.dtype.names) & set(expected) - set(coded_otherwise):
        values = expected[name] if isinstance(expected[name], list) else [expected[name]]
        values = [math.nan if value is None else value for value in values]
        np.testing.assert_allclose(found[name], np.squeeze(values), rtol=0, atol=1e-10)


def _without_checks(value):
    """Spare bits are not kept, so octets and CRCs may change."""
    if isinstance(value, dict):
        changing = ("octets", "crc_octets", "fas_crc_octets")
        return {key: _without_checks(each) for key, each in value.items() if key not in changing}
    return list(map(_without_checks, value)) if isinstance(value, list) else value
