"""The ephemeris CRC from GPS subframes as broadcast, for those who hold bits and not values."""

import binascii

from gbas_air.errors import GbasError
from gbas_air.vdb.framing import REVERSED

# Words 3 to 10 of subframes 1, 2 and 3: the clock, the orbit and their issues of data.
_MASK = bytes.fromhex(
    "000003 000000 000000 000000 0000FF FFFFFF FFFFFF FFFFFC"
    "FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFF00"
    "FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFC"
)


def subframes_crc(data_bits: bytes) -> int:
    """What `ephemeris_crc` gives, from the 24 data bits of each of those words."""
    if len(data_bits) != len(_MASK):
        raise GbasError(f"subframes 1 to 3 hold {len(_MASK)} bytes of data, not {len(data_bits)}")
    masked = bytes(octet & mask for octet, mask in zip(data_bits, _MASK, strict=True))
    reflect = REVERSED.tobytes()  # each byte goes in low bit first
    crc = binascii.crc_hqx(masked.translate(reflect), 0)
    return int.from_bytes(crc.to_bytes(2, "big").translate(reflect), "little")
