"""From threats to range errors and probabilities of missed detection (Pullen 4.4)."""

import functools

import numpy as np
from scipy.special import log_ndtr

from gbas_air.gnss.geodesy import KNOT_MPS
from gbas_air.jit import Floats
from gbas_air.records import Array
from gbas_air.studies.gradient.airborne import Batch, fly_aircraft
from gbas_air.studies.gradient.config import GradientConfig
from gbas_air.studies.gradient.history import Epoch, epoch_table
from gbas_air.studies.gradient.records import INTERVAL_S, Model, Outcome, Pass
from gbas_air.studies.gradient.station import watch_station
from gbas_air.studies.gradient.threats import Threat, speed_profile, station_upslope_m

STATISTICS = {
    "dsigma": "dsigma_m",
    "air-ccd": "air_ccd_mps",
    "ground-ccd": "ground_ccd_mps",
    "igm": "igm_mm_km",
}


def fly_threats(
    config: GradientConfig, threats: Array[Threat], distances_m: Floats | None = None
) -> Array[Outcome]:
    """An outcome for each threat. The airborne CCD is NaN unless it has credit: it is slow."""
    passes = _passes(config, threats, config.distance_m if distances_m is None else distances_m)
    model, epochs = _prepared(config)
    outcomes = Outcome.zeros(len(threats))
    fly_aircraft(passes, model, epochs, Batch.zeros(1)[0], outcomes)
    watch_station(passes, model, np.empty(len(epochs) + 1), outcomes)
    if "air-ccd" not in config.monitors:
        outcomes["air_ccd_mps"] = np.nan
    outcomes["log_p_md"] = log_missed_detection(config, outcomes)
    return outcomes


def log_missed_detection(config: GradientConfig, outcomes: Array[Outcome]) -> Floats:
    """Pullen 9: the gradient monitor times the best of the others, which are correlated.

    A monitor misses when noise pulls its statistic under the threshold. The chance that it goes
    on to cross the opposite threshold is left out, which errs on the safe side.
    """
    margins = {}
    for monitor in config.monitors:
        threshold, sigma = config.threshold_and_sigma(monitor)
        margins[monitor] = (threshold - outcomes[STATISTICS[monitor]]) / sigma
    log_p_md = np.zeros(len(outcomes))
    if "igm" in margins:
        log_p_md += log_ndtr(margins.pop("igm"))
    if margins:
        log_p_md += log_ndtr(np.minimum.reduce(list(margins.values())))
    return log_p_md


def _passes(
    config: GradientConfig, threats: Array[Threat], distance_m: float | Floats
) -> Array[Pass]:
    passes = Pass.zeros(len(threats))
    passes["gradient"] = 1e-6 * threats["gradient_mm_km"]
    passes["width_m"] = threats["width_m"]
    passes["speed_mps"] = threats["speed_mps"]
    passes["cos_beta"] = np.cos(np.radians(threats["beta_deg"]))
    passes["landing_mps"] = KNOT_MPS * threats["landing_speed_kt"]
    passes["air_depth_m"] = threats["depth_m"]
    passes["ground_depth_m"] = threats["depth_m"] + station_upslope_m(threats, distance_m)
    passes["igm_span_m"] = config.igm_baseline_m * _igm_reach(config, threats["beta_deg"])
    return passes


@functools.lru_cache(maxsize=4)
def _prepared(config: GradientConfig) -> tuple[Model, Array[Epoch]]:
    model = _model(config)
    return model, _epochs(config, model.leap)


def _model(config: GradientConfig) -> Model:
    model = Model.zeros(1)[0]
    for monitor in ("dsigma", "ground-ccd", "igm"):
        threshold, _ = config.threshold_and_sigma(monitor)
        setattr(model, monitor.replace("-", "_"), (threshold, config.readmit_level(monitor)))
    for name in Model.dtype.names or ():
        if hasattr(config, name):
            setattr(model, name, getattr(config, name))
    model.with_air_ccd = "air-ccd" in config.monitors
    # No profile is slower than at landing, so DSIGMA cannot act any earlier than this.
    reach_s = config.dsigma_distance_m / (KNOT_MPS * min(config.landing_speeds_kt))
    before_s = config.duration_s - min(config.dsigma_window_s, reach_s)
    model.leap = max(int(before_s / INTERVAL_S), 2)
    return model


def _epochs(config: GradientConfig, leap: int) -> Array[Epoch]:
    flight = speed_profile(0.0, config.duration_s)  # all profiles differ from it by a steady speed
    times_s = flight.times_s()
    return epoch_table(config.duration_s - times_s, flight.distance_m(times_s), leap)


def _igm_reach(config: GradientConfig, beta_deg: Floats) -> Floats:
    """The share of the gradient that the best-placed baseline sees."""
    reach = np.full(len(beta_deg), 0.0 if config.igm_bearings_deg else 1.0)
    for bearing_deg in config.igm_bearings_deg:
        reach = np.maximum(reach, np.abs(np.cos(np.radians(beta_deg - bearing_deg))))
    return reach
