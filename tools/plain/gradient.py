"""Pullen's approach simulation in plain numpy, epoch by epoch, to check and time the study against.

It shares no code with the product: each end has its own filters, and every monitor is stepped.
"""

import numpy as np

STEP_S = 0.5
KNOT_MPS = 1852 / 3600


class Credit:
    """A monitor's largest statistic since the satellite was last readmitted."""

    def __init__(self, threshold, sigma, config):
        self.threshold, self.delay_s = threshold, config.readmit_delay_s
        self.level = min(threshold, config.readmit_sigmas * sigma)
        self.peak = self.quiet_s = 0.0
        self.readmitted = False

    def take(self, statistic):
        size = np.abs(statistic)
        self.quiet_s = np.where(size < self.level, self.quiet_s + STEP_S, 0.0)
        returns = (self.peak > self.threshold) & (self.quiet_s > self.delay_s)
        self.peak = np.where(returns, size, np.maximum(self.peak, size))
        self.readmitted = self.readmitted | returns


class Antenna:
    """The two smoothing filters and the CCD filters of one end."""

    def __init__(self, ccd_s):
        self.ccd_weight, self.samples = STEP_S / ccd_s, 0
        self.first = self.ccd = 0.0

    def take(self, delay_m):
        self.samples += 1
        if self.samples == 1:
            self.smoothed_m, self.delay_m = {30: delay_m, 100: delay_m}, delay_m
            return
        change_m, self.delay_m = delay_m - self.delay_m, delay_m
        for seconds, last_m in self.smoothed_m.items():
            weight = max(1 / self.samples, STEP_S / seconds)
            self.smoothed_m[seconds] = weight * delay_m + (1 - weight) * (last_m - change_m)
        self.first = (1 - self.ccd_weight) * self.first + self.ccd_weight * 2 * change_m / STEP_S
        self.ccd = (1 - self.ccd_weight) * self.ccd + self.ccd_weight * self.first


def extra_distance_m(to_go_s):
    """The integral of Table 2's speed above the landing speed, by the trapezoid rule."""
    times_s = np.unique(np.clip([0.0, 50.0, 50.0 + 129 / 1.1, to_go_s], 0.0, to_go_s))
    return KNOT_MPS * np.trapezoid(np.clip(1.1 * (times_s - 50.0), 0.0, 129.0), times_s)


def fly_plainly(config, threats):
    """Range errors, the largest airborne CCD, and the other monitors' `Credit` by name."""
    threat = {name: threats[name].copy() for name in threats.dtype.names}
    alpha, beta = np.radians(threat["alpha_deg"]), np.radians(threat["beta_deg"])
    station_m = config.distance_m * np.array([-np.sin(alpha), np.cos(alpha)])
    upslope = np.array([np.sin(beta), np.cos(beta)])

    def delay_m(east_m, north_m, to_go_s):
        along_m = east_m * upslope[0] + north_m * upslope[1]
        depth_m = threat["depth_m"] + along_m - threat["speed_mps"] * to_go_s
        return 1e-6 * threat["gradient_mm_km"] * np.clip(depth_m, 0.0, threat["width_m"])

    def gradient_mm_km(direction, to_go_s):
        half_m = 0.5 * config.igm_baseline_m * direction
        change_m = delay_m(*station_m + half_m, to_go_s) - delay_m(*station_m - half_m, to_go_s)
        return 1e6 * np.abs(change_m) / config.igm_baseline_m

    bearings = np.radians(config.igm_bearings_deg)
    baselines = [np.array([[np.sin(each)], [np.cos(each)]]) for each in bearings] or [upslope]
    credits = {
        name: Credit(*config.threshold_and_sigma(name), config)
        for name in ("dsigma", "ground-ccd", "igm")
    }
    air, ground, air_ccd = Antenna(100.0), Antenna(config.ground_ccd_smoothing_s), 0.0
    for to_go_s in np.arange(config.duration_s, -STEP_S / 2, -STEP_S):
        north_m = KNOT_MPS * threat["landing_speed_kt"] * to_go_s + extra_distance_m(to_go_s)
        air.take(delay_m(0.0, north_m, to_go_s))
        ground.take(delay_m(*station_m, to_go_s))
        long_m, short_m = (air.smoothed_m[each] - ground.smoothed_m[each] for each in (100, 30))
        active = (north_m < config.dsigma_distance_m) & (to_go_s <= config.dsigma_window_s)
        credits["dsigma"].take(np.where(active, long_m - short_m, 0.0))
        credits["ground-ccd"].take(ground.ccd)
        air_ccd = np.maximum(air_ccd, np.abs(air.ccd))
        if (seen_s := to_go_s + config.igm_delay_s) <= config.duration_s:
            credits["igm"].take(np.max([gradient_mm_km(each, seen_s) for each in baselines], 0))
    return short_m, air_ccd, credits
