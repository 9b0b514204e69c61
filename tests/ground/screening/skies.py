"""Skies over Newark, as `screen` takes them."""

import numpy as np

from gbas_air.ground.screening.config import AS_PUBLISHED, ScreeningConfig
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.studies.skies import Location, load_constellation, motion

NEWARK = (40.6925, -74.1687)
SEO_S = 47_467.79  # the epoch of his Tables 1 to 4


def published(**settings):
    return ScreeningConfig(**AS_PUBLISHED, **settings)


def newark(time_s=SEO_S, p_value=0.00014, almanac="gps-24"):
    """The station, satellites and velocities; and the nominal broadcast."""
    site = Location(*NEWARK)
    (satellites_m,), (velocities_mps,) = motion(
        load_constellation(almanac), np.array([float(time_s)])
    )
    elevations_deg = site.elevations_deg(satellites_m)
    seen = elevations_deg >= 5.0
    nominal = Parameters(6.4e-6, np.where(elevations_deg[seen] < 40.0, 0.26, 0.24), p_value)
    return (site.position_m, satellites_m[seen], velocities_mps[seen]), nominal


def newark_with_galileo(time_s):
    """The same, and which satellites are Galileo's."""
    ((station_m, *gps), first), ((_, *galileo), second) = (
        newark(time_s, almanac=name) for name in ("gps-24", "galileo")
    )
    sigmas_m = np.append(first.sigma_pr_gnd_m, second.sigma_pr_gnd_m)
    sky = station_m, *map(np.vstack, zip(gps, galileo, strict=True))
    return sky, Parameters(6.4e-6, sigmas_m, 0.00014), np.arange(len(sigmas_m)) >= len(gps[0])
