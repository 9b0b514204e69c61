import random

import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.gnss.ephemeris import EphemerisRecord
from gbas_air.vdb.ephemeris_crc import crc_field, ephemeris_crc
from gbas_air.vdb.subframes import subframes_crc

PI = 3.1415926535898
# IS-GPS-200 Figure 20-1: each value's first bit among the data of words 3 to 10, its bits and step.
SIGNED = {
    "tgd_s": (112, 8, 2**-31),
    "af2_s_per_s2": (144, 8, 2**-55),
    "af1_s_per_s": (152, 16, 2**-43),
    "af0_s": (168, 22, 2**-31),
    "crs_m": (200, 16, 2**-5),
    "delta_n_rad_per_s": (216, 16, PI * 2**-43),
    "m0_rad": (232, 32, PI * 2**-31),
    "cuc_rad": (264, 16, 2**-29),
    "cus_rad": (312, 16, 2**-29),
    "cic_rad": (384, 16, 2**-29),
    "omega0_rad": (400, 32, PI * 2**-31),
    "cis_rad": (432, 16, 2**-29),
    "i0_rad": (448, 32, PI * 2**-31),
    "crc_m": (480, 16, 2**-5),
    "omega_rad": (496, 32, PI * 2**-31),
    "omega_dot_rad_per_s": (528, 24, PI * 2**-43),
    "idot_rad_per_s": (560, 14, PI * 2**-43),
}
UNSIGNED = {
    "toc_s": (128, 16, 16),
    "iode": (192, 8, 1),
    "eccentricity": (280, 32, 2**-33),
    "sqrt_a_sqrt_m": (328, 32, 2**-19),
    "toe_s": (360, 16, 16),
}


def decoded(data):
    """The subframes' values, with the twelve digits that a RINEX file keeps."""
    bits, ephemeris = f"{int.from_bytes(data):0576b}", EphemerisRecord.zeros(1).view(np.recarray)[0]
    for name, (first, size, step) in (SIGNED | UNSIGNED).items():
        raw = int(bits[first : first + size], 2) - (name in SIGNED) * int(bits[first]) * 2**size
        ephemeris[name] = float(f"{raw * step:.11e}")
    ephemeris.iodc = int(bits[22:24] + bits[120:128], 2)
    ephemeris.toe_s += 2300 * 604_800
    ephemeris.toc_s += 2300 * 604_800
    return ephemeris


@pytest.mark.parametrize(
    ("octet", "r1_to_r16"), [(0xFF, "0111011010000110"), (0xAA, "1101110110011101")]
)
def test_the_standards_examples(octet, r1_to_r16):
    assert f"{subframes_crc(bytes([octet]) * 72):016b}"[::-1] == r1_to_r16


def test_decoded_values_give_the_crc_of_the_bits_they_came_from():
    chance = random.Random(5)
    for _ in range(200):
        data = bytearray(chance.randbytes(72))
        data[69] = data[24]  # one issue of data
        data[16] &= 0x7F  # times inside the week
        data[45] &= 0x7F
        assert ephemeris_crc(decoded(data)) == subframes_crc(data)


def test_the_two_orders_swap_the_octets():
    assert (crc_field(0x1234, True), crc_field(0x1234, False)) == (0x3412, 0x1234)


def test_subframes_of_another_length_are_refused():
    with pytest.raises(GbasError, match="72 bytes"):
        subframes_crc(bytes(90))
