"""Skies over Newark, as `screen` takes them."""

import numpy as np

from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.studies.skies import Location, motion

NEWARK = (40.6925, -74.1687)
SEO_S = 47_467.79  # the epoch of his Tables 1 to 4


def newark(time_s=SEO_S, p_value=0.00014):
    """The station, satellites and velocities; and the nominal broadcast."""
    site = Location(*NEWARK)
    (satellites_m,), (velocities_mps,) = motion(nominal_almanac(), np.array([float(time_s)]))
    elevations_deg = site.elevations_deg(satellites_m)
    seen = elevations_deg >= 5.0
    nominal = Parameters(6.4e-6, np.where(elevations_deg[seen] < 40.0, 0.26, 0.24), p_value)
    return (site.position_m, satellites_m[seen], velocities_mps[seen]), nominal
