"""Everything a user can set on the receiver. Each threshold defaults to its published value."""

import math
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import KNOT_MPS, NAUTICAL_MILE_M
from gbas_air.integrity.levels import FRONT_GRADIENT, K_FFMD_DUAL, K_IONO, K_MD_DUAL
from gbas_air.integrity.monitors import DSIGMA_SIGMA_M, RRFM_K
from gbas_air.settings import between, one_of
from gbas_air.smoothing.divergence import IONO_RATE_K
from gbas_air.vdb.channels import split_channel

SERVICES = ("gast-c", "gast-d", "dfree", "ifree", "hybrid")


def _limit(default: float, high: float = math.inf) -> Any:
    return attrs.field(default=default, validator=between(0.0, high))


@attrs.frozen(kw_only=True, slots=False)
class ReceiverConfig:
    """`ReceiverConfig(service="gast-d", channel=21237)`. An infinite threshold never trips."""

    service: str = one_of("service", *SERVICES, default="gast-c")
    """The best service wanted: gast-c, gast-d, dfree, ifree or hybrid."""
    channel: int | None = attrs.field(default=None, validator=between(20001, 39999))
    """Selects an approach or a positioning service. None takes the first station's positioning."""
    systems: str = one_of("systems", "G", "GE", default="G")
    """G uses GPS, and GE Galileo too where the station corrects it."""
    liftoff_time_s: float | None = attrs.field(default=None, validator=between(0.0, math.inf))
    """GPS time of lift-off, which gates the GAST D monitors. None means long ago."""
    exclusion: bool = True
    """False makes the residual, DSIGMA, CCD and ionosphere-rate monitors only report."""

    # Measurements
    mask_deg: float = _limit(5.0, 90.0)
    """Satellites below this elevation are not used."""
    max_gap_s: float = _limit(3.5)
    """A longer gap between epochs restarts the filters."""
    slip_threshold_m: float = _limit(10.0)
    """A larger jump in code minus carrier, whole milliseconds apart, restarts the filters."""
    extrapolation_s: float = _limit(1.5)
    """How far `extrapolate` may carry an output before flagging it."""
    accuracy_designator: str = one_of("AAD", "A", "B", default="B")
    """The airborne noise curve, A or B. GAST D needs B."""
    multipath_designator: str = one_of("AMD", "A", "B", default="A")
    """The airframe multipath curve, A or B."""
    sigma_scale: float = attrs.field(default=1.0, validator=between(0.01, 1000.0))
    """Multiplies the airborne noise and multipath sigmas, for antennas that are not aviation's."""
    divergence_rate_mps: float = _limit(0.018, 10.0)
    """The code-carrier divergence that a young filter's sigma allows for."""

    # Messages
    ephemeris_crc_order: str = one_of(
        "ephemeris CRC order", "r9-first", "r1-first", default="r9-first"
    )
    """The disputed octet order of the ephemeris CRC: r9-first, or r1-first as printed in 2006."""
    approach_timeout_s: float = _limit(3.5)
    """Longest silence of a correction message during an approach."""
    gast_d_low_timeout_s: float = _limit(1.5)
    """The same for GAST D below 200 ft."""
    positioning_timeout_s: float = _limit(7.5, 599.0)
    """Longest silence of Type 1, and greatest age of its corrections, for any position."""
    correction_age_s: float = _limit(6.0, 599.0)
    """Greatest age of corrections, from their Z-count, during an approach."""
    p_value_age_s: float = _limit(120.0)
    """A satellite whose ephemeris decorrelation parameter is older is not used."""
    station_data_age_s: float = _limit(60.0)
    """Greatest age of Types 2 and 4 on entering the precision approach region."""

    # Every service
    false_alert_probability: float = attrs.field(default=1e-7, validator=between(1e-30, 0.5))
    """Of each residual consistency test."""
    inconsistent_hold_s: float = _limit(0.0)
    """How long `inconsistent_ranges` stays raised after the test last failed. For poor skies."""
    correction_magnitude_m: float = _limit(200.0)
    """The most that the corrections may move the horizontal position."""
    max_val_m: float = _limit(math.inf)
    """The aircraft's own cap on the vertical alert limit."""
    max_lal_m: float = _limit(math.inf)
    """The aircraft's own cap on the lateral alert limit."""

    # GAST D
    dsigma_threshold_m: float = _limit(0.976)
    """Range-domain DSIGMA: the limit on the 100 s minus the 30 s corrected range."""
    dsigma_wait_s: float = _limit(200.0)
    """How long that difference must have been computed before a satellite is used."""
    dsigma_distance_m: float = _limit(3 * NAUTICAL_MILE_M)
    """DSIGMA excludes only nearer to the threshold than this."""
    monitor_speed_mps: float = _limit(30 * KNOT_MPS)
    """DSIGMA and CCD exclude only above this ground speed."""
    monitor_airborne_s: float = _limit(300.0)
    """DSIGMA and CCD exclude only this long after lift-off."""
    liftoff_climb_mps: float = _limit(2.0)
    """A faster climb, soon after a ground speed under `monitor_speed_mps`, is a lift-off."""
    ccd_threshold_mps: float = _limit(0.0415)
    """The limit on filtered code-carrier divergence."""
    ccd_history_s: float = _limit(1200.0, 1e6)
    """How far back a CCD failure counts."""
    ccd_missing_s: float = _limit(30.0)
    """How much of that history may lack CCD outputs."""
    position_dsigma_threshold_m: float = _limit(2.0)
    """Position-domain DSIGMA: the limit on D_V and D_L."""
    rrfm_k: float = _limit(RRFM_K)
    """The reference receiver fault monitor's threshold, in sigmas."""
    dsigma_sigma_m: float = _limit(DSIGMA_SIGMA_M, 100.0)
    """The fault-free noise of the 100 s minus the 30 s range, for that threshold."""
    s_vert_limit: float = _limit(4.0)
    """Geometry screening: the largest vertical slope of one satellite."""
    s_vert2_limit: float = _limit(6.0)
    """The largest sum of two vertical slopes."""
    s_lat_limit: float = _limit(4.0)
    """The largest lateral slope of one satellite."""
    s_lat2_limit: float = _limit(6.0)
    """The largest sum of two lateral slopes."""
    max_iono_error_vertical_m: float = _limit(math.inf)
    """The aircraft's own limit on the vertical error that the station's E_IG allows."""
    max_iono_error_lateral_m: float = _limit(math.inf)
    """The same laterally."""
    gast_d_dwell_s: float = _limit(0.0)
    """Once lost, GAST D returns only after so long without a flag. A scenario's default is 30."""

    # Dual frequency
    second_band: str = one_of("second band", "L5", "L2", default="L5")
    """L5 or L2. The station must use the same: no message says which."""
    dual_smoothing_s: float = attrs.field(default=100.0, validator=between(1.0, 100.0))
    """Time constant of the DFree and IFree filters, usually 30 or 100. Also as at the station."""
    dfree_on_second_band: bool = False
    """DFree smooths the second band's code instead of L1's."""
    kappa: float | None = attrs.field(default=None, validator=between(0.01, 10.0))
    """The second band's code noise over L1's. None is 0.5 for L5 and 1 for L2."""
    strategy: str = one_of("strategy", "I", "II", "III", default="II")
    """The hybrid's switch: I per satellite, II on the smaller VPL, III on any detection."""
    interfrequency_bias_m: float | None = attrs.field(default=None, validator=between(-1e3, 1e3))
    """Second-band minus L1 code delay of this receiver, less the station's. For strategy I."""
    iono_rate_k: float = _limit(IONO_RATE_K)
    """The ionosphere-rate monitor's threshold, in overbounding sigmas."""
    remove_wind_up: bool = True
    """Take the antenna's turning out of that rate. False suits made-up signals without wind-up."""
    front_gradient_m_per_m: float = _limit(FRONT_GRADIENT, 1.0)
    """The steepest L1 front that VPL_iono bounds."""
    k_iono: float = _limit(K_IONO, 100.0)
    """The noise multiplier of VPL_iono."""
    k_ffmd_dual: float = _limit(K_FFMD_DUAL, 100.0)
    """The H0 multiplier, where it exceeds the standard's for that many reference receivers."""
    k_md_dual: float = _limit(K_MD_DUAL, 100.0)
    """The H1 multiplier."""

    def __attrs_post_init__(self) -> None:
        if self.channel is not None:
            split_channel(self.channel)
        if self.service == "gast-d" and self.accuracy_designator != "B":
            raise GbasError("service gast-d needs accuracy_designator B")
        if self.strategy == "I" and self.interfrequency_bias_m is None:
            raise GbasError("strategy I mixes DFree and IFree, so it needs interfrequency_bias_m")
