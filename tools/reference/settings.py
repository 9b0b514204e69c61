"""The receiver's settings. docs/names.md says what each means."""

import math
from dataclasses import dataclass

from .orbits import FREQUENCY_RATIOS_SQUARED, WAVELENGTHS_M


@dataclass(frozen=True)
class Settings:
    service: str = "gast-c"
    channel: int | None = None
    systems: str = "G"
    liftoff_time_s: float | None = None
    exclusion: bool = True
    mask_deg: float = 5
    max_gap_s: float = 3.5
    slip_threshold_m: float = 10
    accuracy_designator: str = "B"
    multipath_designator: str = "A"
    sigma_scale: float = 1
    divergence_rate_mps: float = 0.018
    ephemeris_crc_order: str = "r9-first"
    approach_timeout_s: float = 3.5
    gast_d_low_timeout_s: float = 1.5
    positioning_timeout_s: float = 7.5
    correction_age_s: float = 6
    p_value_age_s: float = 120
    station_data_age_s: float = 60
    false_alert_probability: float = 1e-7
    inconsistent_hold_s: float = 0
    correction_magnitude_m: float = 200
    max_val_m: float = math.inf
    max_lal_m: float = math.inf
    dsigma_threshold_m: float = 0.976
    dsigma_wait_s: float = 200
    dsigma_distance_m: float = 3 * 1852
    monitor_speed_mps: float = 30 * 1852 / 3600
    monitor_airborne_s: float = 300
    liftoff_climb_mps: float = 2
    ccd_threshold_mps: float = 0.0415
    ccd_history_s: float = 1200
    ccd_missing_s: float = 30
    position_dsigma_threshold_m: float = 2
    rrfm_k: float = 5.5
    dsigma_sigma_m: float = 0.174
    s_vert_limit: float = 4
    s_vert2_limit: float = 6
    s_lat_limit: float = 4
    s_lat2_limit: float = 6
    max_iono_error_vertical_m: float = math.inf
    max_iono_error_lateral_m: float = math.inf
    gast_d_dwell_s: float = 0
    second_band: str = "L5"
    dual_smoothing_s: float = 100
    dfree_on_second_band: bool = False
    kappa: float | None = None
    strategy: str = "II"
    interfrequency_bias_m: float | None = None
    iono_rate_k: float = 6
    remove_wind_up: bool = True
    front_gradient_m_per_m: float = 0.0004
    k_iono: float = 4.265
    k_ffmd_dual: float = 6.673
    k_md_dual: float = 3.7

    @property
    def gamma(self) -> float:
        """The second band's ionospheric delay over L1's."""
        return FREQUENCY_RATIOS_SQUARED[self.second_band]

    @property
    def wind_up_m(self) -> float:
        """The L1 delay that one turn to the right is taken to mimic."""
        apart_m = WAVELENGTHS_M["L1"] - WAVELENGTHS_M[self.second_band]
        return apart_m / (self.gamma - 1) if self.remove_wind_up else 0.0

    @property
    def noise_ratio(self) -> float:
        return {"L5": 0.5, "L2": 1.0}[self.second_band] if self.kappa is None else self.kappa
