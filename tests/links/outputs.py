"""A receiver output made up by hand, so that a bus is tested apart from the receiver."""

from datetime import datetime

import attrs
import numpy as np

from gbas_air.gnss.satellites import MAX_PRN
from gbas_air.gnss.time import from_calendar
from gbas_air.receiver.output import GAST_D, EpochRecord, Output, SatelliteRecord

# Three satellites evenly round the horizon and one overhead: HDOP = VDOP = sqrt(4/3).
TETRAHEDRON = [(0, 0, 1.0), (120, 0, 1.0), (240, 0, 1.0), (0, 90, 1.0)]
ON_FINAL = {
    "time_s": from_calendar(datetime(2024, 3, 1, 12, 35, 19, 500_000)) + 18,
    "service": GAST_D,
    "latitude_deg": 43.6441075,
    "longitude_deg": -74.1687,
    "height_m": 304.8,
    "east_mps": -1852 / 3600 * 120,
    "north_mps": 1852 / 3600 * 50,
    "up_mps": -3.556,
    "lateral_ddm": 0.021,
    "vertical_ddm": -0.125,
    "lateral_m": 30.48,
    "vertical_m": -3.048,
    "threshold_distance_m": 1852 * 12.75,
    "course_deg": 275.3,
    "glide_path_deg": 3.0,
    "hpl_m": 2.0,
    "vpl_m": 3.05,
    "sigma_major_m": 0.926,
    "sigma_vertical_m": 0.762,
    "valid": True,
    "lateral_valid": True,
    "vertical_valid": True,
    "position_valid": True,
    "velocity_valid": True,
}
NEWARK = {"channel": 21083, "path_id": "G04B", "airport": "KEWR", "runway": "04R"}


def output(sky=TETRAHEDRON, galileo=0, **changes):
    """`sky` holds each satellite's azimuth, elevation and sigma. The last `galileo` are E's."""
    epoch = EpochRecord.zeros(1)
    for name, value in (ON_FINAL | {"satellites_used": len(sky)} | changes).items():
        epoch[name] = value
    satellites = SatelliteRecord.zeros(len(sky))
    satellites["sv"] = np.arange(len(sky)) + 1
    satellites["sv"][len(sky) - galileo :] += MAX_PRN
    for column, name in enumerate(("azimuth_deg", "elevation_deg", "sigma_m")):
        satellites[name] = [each[column] for each in sky]
    return attrs.evolve(Output.from_records(epoch.tobytes(), satellites.tobytes()), **NEWARK)
