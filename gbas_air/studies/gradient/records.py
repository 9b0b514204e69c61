"""What the study's kernels take and give."""

from gbas_air.records import Record

INTERVAL_S = 0.5


class Pass(Record):
    """A threat as the kernels want it, in SI units. Depths are those at landing."""

    gradient: float
    width_m: float
    speed_mps: float
    cos_beta: float
    landing_mps: float
    air_depth_m: float
    ground_depth_m: float
    igm_span_m: float  # in depth, of the baseline that lies nearest to the slope's direction


class Rule(Record):
    threshold: float
    readmit_level: float


class Model(Record):
    dsigma: Rule
    ground_ccd: Rule
    igm: Rule
    with_air_ccd: bool
    duration_s: float
    leap: int  # epochs before DSIGMA can have credit
    readmit_delay_s: float
    dsigma_distance_m: float
    dsigma_window_s: float
    ground_ccd_smoothing_s: float
    igm_baseline_m: float
    igm_delay_s: float


class Outcome(Record):
    """Each statistic is the largest magnitude that its monitor has credit for."""

    error_m: float  # of the corrected 30 s range, at the threshold
    dsigma_m: float
    air_ccd_mps: float
    ground_ccd_mps: float
    igm_mm_km: float
    log_p_md: float
