"""An aircraft on a northbound final, placed by pymap3d, and its state in each protocol."""

import json
import math
import struct

import pymap3d

THRESHOLD = (40.0, -74.0, 10.0)
SLOPE = math.tan(math.radians(3.0))
VELOCITY = (0.0, 70.0, -70.0 * SLOPE)


def place(time_s, left_m=30.0, above_m=10.0):
    north_m = -6000.0 + 70.0 * time_s
    enu_m = (-left_m, north_m, 15.0 - north_m * SLOPE + above_m)
    return [float(each) for each in pymap3d.enu2geodetic(*enu_m, *THRESHOLD)]


def json_packet(flown_s, **changes):
    table = dict(zip(("latitude_deg", "longitude_deg", "height_m"), place(flown_s), strict=True))
    table |= {"time_s": flown_s, "velocity_enu_mps": VELOCITY, "attitude_deg": (0, 2, 0)}
    return json.dumps({k: v for k, v in (table | changes).items() if v is not None}).encode()


def binary_packet(time_s, *, version=1, options=0, aircraft=0, channel=0, word=0, faults=()):
    head = struct.pack("<4sHHII", b"GBRQ", version, options, aircraft, 0)
    state = struct.pack("<10d2I", time_s, *place(time_s), *VELOCITY, 0, 2, 0, channel, word)
    slots = b"".join(struct.pack("<I12sd", *each) for each in faults)
    return (head + state + slots).ljust(320, b"\0")


def tuning_word(channel):
    """Label 033 in GLS mode, as CMC's CMA-5024 manual lays it out."""
    word = 0b11011000 | 1 << 12 | (channel & 0x7FFF) << 14 | (channel >> 15) << 10
    return word | (word.bit_count() + 1) % 2 << 31


def xplane_packet(time_s, geoid_m=0.0, roll_deg=0.0):
    latitude_deg, longitude_deg, height_m = place(time_s)
    east, north, up = VELOCITY
    position = (longitude_deg, latitude_deg, height_m - geoid_m, 300.0)
    return b"RPOS4" + struct.pack(
        "<dddffffffffff", *position, 2, 1, roll_deg, east, up, -north, 0, 0, 0
    )


def flightgear_packet(time_s):
    latitude_deg, longitude_deg, height_m = place(time_s)
    feet = [each / 0.3048 for each in (height_m, *VELOCITY[:2], -VELOCITY[2])]
    return (
        ",".join(map(str, (time_s, latitude_deg, longitude_deg, *feet, 0, 2, 0))).encode() + b"\n"
    )


def datarefs(packets):
    fields = [struct.unpack("<5sf500s", each) for each in packets if each.startswith(b"DREF\0")]
    return {name.rstrip(b"\0").decode().rpartition("/")[2]: value for _, value, name in fields}
