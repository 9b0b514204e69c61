"""Hands a frame's sky to geometry screening, and keeps the values that come back."""

import math
from collections.abc import Sequence

import numpy as np

from gbas_air.gnss.geodesy import azimuth_elevation_deg, local_axes, to_ecef, to_frame
from gbas_air.gnss.orbits import satellite_at
from gbas_air.gnss.satellites import system_of
from gbas_air.gnss.vectors import subtract, unit
from gbas_air.ground.config import StationConfig
from gbas_air.ground.screened import Screened
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.screening.parameters import Parameters
from gbas_air.ground.screening.places import Path
from gbas_air.ground.screening.screen import screen
from gbas_air.ground.sets import CorrectionSet
from gbas_air.ground.sky import Sky
from gbas_air.jit import Floats
from gbas_air.smoothing.track import LONG
from gbas_air.vdb.fas import FinalApproach


def screen_frame(
    screening: ScreeningConfig,
    config: StationConfig,
    antennas_m: Floats,
    approaches: Sequence[FinalApproach],
    long: CorrectionSet,
    sky: Sky,
    screened: Screened,
) -> None:
    """Screen the satellites that the waiting frame offers to GAST C."""
    sigmas_m = long.entries["sigma_pr_gnd_m"][: long.count]
    offered = ~np.isnan(sigmas_m)
    svs = long.svs[: long.count][offered]
    places_m = np.empty((2, len(svs), 3))
    for index, source in enumerate(sky.sources[svs]):
        ephemeris = source.ephemeris
        since_toe_s = float(sky.frame_s - ephemeris.toe_s)
        places_m[:, index] = [
            satellite_at(ephemeris, since_toe_s + ahead_s)[0] for ahead_s in (0, 1)
        ]
    result = screen(
        screening,
        antennas_m.mean(axis=0),
        places_m[0],
        places_m[1] - places_m[0],
        Parameters(config.sigma_vig_m_per_m, sigmas_m[offered], config.p_value_m_per_m),
        k_md_e=config.k_md_e,
        receivers=len(antennas_m),
        paths=[_path(approach) for approach in approaches],
        hold_s=screening.update_s,
        systems=[system_of(sv) for sv in svs.tolist()],
    )
    screened.time_s = sky.frame_s
    screened.sigma_vig = result.sigma_vig if result else config.sigma_vig_m_per_m
    screened.sigmas_m[svs] = result.sigma_pr_gnd_m if result else math.nan
    if result:
        # A message carries one satellite's P, so those that have risen go to the head of the queue.
        sky.sources["led_s"][svs[result.p_values > screened.p_values[svs]], LONG] = 0.0
        screened.p_values[svs] = result.p_values


def _path(approach: FinalApproach) -> Path:
    latitude_deg, longitude_deg = approach.ltp_latitude_deg, approach.ltp_longitude_deg
    far_m = to_ecef(
        latitude_deg + approach.delta_fpap_latitude_deg,
        longitude_deg + approach.delta_fpap_longitude_deg,
        0.0,
    )
    along = unit(subtract(far_m, to_ecef(latitude_deg, longitude_deg, 0.0)))
    course_deg = azimuth_elevation_deg(to_frame(local_axes(latitude_deg, longitude_deg), along))[0]
    return Path(course_deg, approach.glide_path_angle_deg, approach.fasval_m, approach.faslal_m)
