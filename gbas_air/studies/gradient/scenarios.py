"""A case of the study as a scenario, for the full station and receiver to fly."""

import math

import attrs
import numpy as np

from gbas_air.ground.config import StationConfig
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.sim.frame import along_course
from gbas_air.sim.range_faults import IonoFront
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.sections import Atmosphere, MeasurementErrors, Site
from gbas_air.studies.gradient.config import GradientConfig
from gbas_air.studies.gradient.result import GradientCase
from gbas_air.studies.gradient.threats import speed_profile
from gbas_air.vdb.fas import FinalApproach

_REPORTED_S = 180.0  # the rest of the approach is its lead-in


def case_scenario(case: GradientCase, config: GradientConfig, name: str = "wedge") -> Scenario:
    """Without noise, on the highest satellite. A monitor that has no credit never trips."""

    def threshold(monitor: str) -> float:
        return config.threshold_and_sigma(monitor)[0] if monitor in config.monitors else math.inf

    approach, alpha = FinalApproach(), math.radians(case.alpha_deg)
    course_deg = math.degrees(math.atan2(*along_course(approach, *np.eye(3))[0, :2]))
    flight = speed_profile(case.landing_speed_kt, _REPORTED_S)
    wedge = IonoFront(
        start_s=_REPORTED_S,
        gradient_mm_km=case.gradient_mm_km,
        width_m=case.width_m,
        speed_mps=case.speed_mps,
        from_deg=(course_deg + 180.0 + case.beta_deg) % 360.0,
        depth_m=case.depth_m,
        one_satellite=True,
    )
    return Scenario(
        name=name,
        description=(
            f"From the gradient study: a range error of {case.error_m:.2f} m at the threshold, "
            f"missed with a probability of 10^{case.log10_p_md:.1f}."
        ),
        approach=approach,
        receiver=ReceiverConfig(
            service="gast-d",
            dsigma_threshold_m=threshold("dsigma"),
            dsigma_sigma_m=config.dsigma_sigma_m,
            dsigma_distance_m=config.dsigma_distance_m,
            ccd_threshold_mps=threshold("air-ccd"),
        ),
        station=StationConfig(
            services=("gast-d",),
            ccd_threshold_mps=threshold("ground-ccd"),
            gradient_threshold_m_per_m=1e-6 * threshold("igm"),
            iono_rate_k=math.inf,
            monitor_hold_s=config.readmit_delay_s,
        ),
        site=Site(
            forward_m=-config.distance_m * math.cos(alpha),
            left_m=-config.distance_m * math.sin(alpha),
            spacing_m=config.igm_baseline_m,  # no antenna reaches further than the study's
        ),
        flight=attrs.evolve(flight, lead_in_s=config.duration_s - _REPORTED_S),
        atmosphere=Atmosphere(ionosphere_m=0.0, gradient_mm_km=0.0, troposphere=False),
        errors=MeasurementErrors(
            noise_scale=0.0, multipath_scale=0.0, ground_scale=0.0, carrier_noise_m=0.0
        ),
        faults=(wedge,),
    )
