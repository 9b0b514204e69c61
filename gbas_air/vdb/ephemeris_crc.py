"""The CRC by which the aircraft knows that it holds the same ephemeris as the ground."""

import math

from gbas_air.gnss.ephemeris import BROADCAST_STEP, GALILEO_STEP, EphemerisRecord
from gbas_air.gnss.satellites import GALILEO, system_of
from gbas_air.gnss.time import WEEK_S
from gbas_air.jit import kernel

_POLYNOMIAL = 0x8408  # x^16 + x^12 + x^5 + 1, reflected: each byte goes in low bit first
_STEPS = EphemerisRecord.zeros(2)  # of GPS and of Galileo: a kernel cannot read a dictionary
for _name in BROADCAST_STEP:
    _STEPS[_name] = BROADCAST_STEP[_name], GALILEO_STEP[_name]


@kernel
def ephemeris_crc(ephemeris: EphemerisRecord) -> int:
    """The CRC of subframes 1 to 3, masked, with r1 in bit 0 (Annex 10 3.6.4.2.3).

    The mask keeps only what the record holds, so the bits are rebuilt from its values.
    For Galileo, by our extension, it is of the same values in Galileo's steps, 32 bits each.
    """
    galileo = system_of(ephemeris.sv) == GALILEO
    step, crc = _STEPS[int(galileo)], 0
    # Each row is a value in steps, its bits, and the masked bits that follow it.
    for steps, bits, masked in (
        (float(ephemeris.iodc >> 8), 24, 88),
        (ephemeris.tgd_s / step.tgd_s, 8, 0),
        (float(ephemeris.iodc), 8, 0),
        (ephemeris.toc_s % WEEK_S / step.toc_s, 16, 0),
        (ephemeris.af2_s_per_s2 / step.af2_s_per_s2, 8, 0),
        (ephemeris.af1_s_per_s / step.af1_s_per_s, 16, 0),
        (ephemeris.af0_s / step.af0_s, 22, 2),
        (float(ephemeris.iode), 8, 0),
        (ephemeris.crs_m / step.crs_m, 16, 0),
        (ephemeris.delta_n_rad_per_s / step.delta_n_rad_per_s, 16, 0),
        (ephemeris.m0_rad / step.m0_rad, 32, 0),
        (ephemeris.cuc_rad / step.cuc_rad, 16, 0),
        (ephemeris.eccentricity / step.eccentricity, 32, 0),
        (ephemeris.cus_rad / step.cus_rad, 16, 0),
        (ephemeris.sqrt_a_sqrt_m / step.sqrt_a_sqrt_m, 32, 0),
        (ephemeris.toe_s % WEEK_S / step.toe_s, 16, 8),
        (ephemeris.cic_rad / step.cic_rad, 16, 0),
        (ephemeris.omega0_rad / step.omega0_rad, 32, 0),
        (ephemeris.cis_rad / step.cis_rad, 16, 0),
        (ephemeris.i0_rad / step.i0_rad, 32, 0),
        (ephemeris.crc_m / step.crc_m, 16, 0),
        (ephemeris.omega_rad / step.omega_rad, 32, 0),
        (ephemeris.omega_dot_rad_per_s / step.omega_dot_rad_per_s, 24, 0),
        (float(ephemeris.iode), 8, 0),
        (ephemeris.idot_rad_per_s / step.idot_rad_per_s, 14, 2),
    ):
        if galileo:
            bits, masked = 32, 0
        word = math.floor(steps + 0.5) << masked % 8
        for shift in range(bits + masked % 8 - 8, -8 - masked // 8 * 8, -8):
            crc ^= word >> shift & 0xFF if shift >= 0 else 0
            for _ in range(8):
                crc = crc >> 1 ^ (crc & 1) * _POLYNOMIAL
    return crc


@kernel
def crc_field(crc: int, r9_first: bool) -> int:
    """The CRC as a CorrectionMessage holds it, in either of the two disputed octet orders."""
    return crc >> 8 | (crc & 0xFF) << 8 if r9_first else crc
