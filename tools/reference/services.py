"""One epoch in each service: which satellites, which ranges, which time-outs and monitors."""

import math
from dataclasses import dataclass, field

from .fields import Record
from .geodesy import Array
from .sigmas import iono_rate_sigma
from .solution import Range, Solution, Solver, abandoned, redundancy
from .station import (
    DFREE_L1,
    DFREE_SECOND_BAND,
    IFREE,
    TYPE_1,
    TYPE_11,
    CorrectionSet,
    is_invalid,
)
from .tracking import Smoother, Track

LOW_M = 200 * 0.3048
ALARMS = ("ground_iono_rate", "iono_rate")


@dataclass
class Epoch:
    """`admission` is each satellite's standing with Type 1, whatever its sigma there."""

    time_s: float
    solver: Solver
    tracks: dict[str, Track]
    states: dict[str, tuple[Array, float]]
    elevations_deg: dict[str, float]
    admission: dict[str, str]
    monitors_from_s: float
    guidance: Record = field(default_factory=dict)
    dsigmas_m: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings, self.station = self.solver.settings, self.solver.station
        type_1 = self.station.sets.get(TYPE_1)
        self.l1_reasons = self.admission | {
            name: "ground_invalid"
            for name, entry in (type_1.entries if type_1 else {}).items()
            if is_invalid(entry) and name in self.tracks and self.tracks[name].first
        }
        self.admitted = [name for name, reason in self.l1_reasons.items() if reason == "used"]

    @property
    def is_low(self) -> bool:
        return bool(self.guidance.get("threshold_height_m", math.inf) < LOW_M)

    def lateness(self, held: CorrectionSet | None, silence_s: float, age_s: float) -> set[str]:
        if held is None or not held.entries:
            return {"no_corrections"}
        flags = set()
        if self.time_s - held.received_s > silence_s:
            flags.add("corrections_timeout")
        if not -1 <= self.time_s - held.z_time_s <= age_s:
            flags.add("corrections_stale")
        return flags

    def solve(
        self,
        service: str,
        sets: list[CorrectionSet | None],
        ranges: dict[str, Range],
        reasons: dict[str, str],
    ) -> Solution:
        """A solution under the time-outs of the sets that it uses."""
        s = self.settings
        limit_s = s.positioning_timeout_s
        fatal = {flag for held in sets for flag in self.lateness(held, limit_s, limit_s)}
        if fatal:
            solution = abandoned(Solution(service, reasons), fatal)
        else:
            solution = self.solver.solve(service, ranges, reasons)
        if self.solver.approach and service != "gast-d":
            for held in sets:
                solution.flags |= self.lateness(held, s.approach_timeout_s, s.correction_age_s)
        return solution

    def range(self, name: str, smoother: Smoother, held: CorrectionSet) -> Range:
        """From a set in the Type 1 layout."""
        return Range(
            *self.states[name],
            smoother.range_m,
            smoother.age_s,
            held.correction_m(name, self.time_s),
            held.entries[name]["sigma_pr_gnd_m"],
            held.entries[name]["b_m"],
            self.station.p_values[TYPE_1].of(name),
            is_galileo=name.startswith("E"),
        )

    def standing_in(self, name: str, held: CorrectionSet | None) -> str:
        """Whether another set has a usable correction, for the ephemeris that Type 1 names."""
        iod = self.station.sets[TYPE_1].entries[name]["iod"]
        if held is None or name not in held.entries or held.entries[name].get("iod", iod) != iod:
            return "no_correction"
        return "ground_invalid" if is_invalid(held.entries[name]) else "used"

    def gast_c(self) -> Solution:
        if not self.station.type_2:
            flag = "no_station_data" if self.station.gbas_id else "not_tuned"
            return abandoned(Solution("gast-c", self.l1_reasons), {flag})
        sets = self.station.sets
        ranges = {n: self.range(n, self.tracks[n].slow, sets[TYPE_1]) for n in self.admitted}
        return self.solve("gast-c", [sets.get(TYPE_1)], ranges, self.l1_reasons)

    def gast_d(self) -> Solution:
        station = self.station
        reasons, ranges = dict(self.l1_reasons), {}
        slow, fast = station.pair or (None, None)
        for name in self.admitted:
            standings = [self.standing_in(name, h) for h in (station.sets.get(TYPE_11), slow, fast)]
            reasons[name] = next((each for each in standings if each != "used"), "used")
            if reasons[name] == "used" and slow and fast:
                ranges[name] = self.gast_d_range(name, slow, fast)
                reasons[name] = self.gast_d_standing(name)
        sets = [station.sets.get(TYPE_1), station.sets.get(TYPE_11)]
        if bars := self.gast_d_bars(sets):
            return abandoned(Solution("gast-d", reasons), bars)

        unproven = {
            n: "ccd_history" for n in ranges if reasons[n] == "used" and self.lacks_history(n)
        }
        solution = self.solve("gast-d", sets, ranges, reasons)
        if redundancy(solution.used) >= 1 and not solution.failed_residual_test:
            for name in solution.used:
                self.tracks[name].ccd.cleared_s = self.time_s
        elif unproven:
            solution = self.solve("gast-d", sets, ranges, reasons | unproven)
        if solution.outputs:
            solution.outputs |= self.iono_errors(solution.outputs)
            solution.flags |= self.gast_d_flags(solution.outputs)
        return solution

    def gast_d_bars(self, sets: list[CorrectionSet | None]) -> set[str]:
        """The flags of the message rules. Under any of them GAST D is not solved."""
        s, station, approach = self.settings, self.station, self.solver.approach
        limits = s.gast_d_low_timeout_s if self.is_low else s.approach_timeout_s, s.correction_age_s
        late = {flag for held in sets for flag in self.lateness(held, *limits)}
        later = max(station.pair, key=lambda held: held.received_s) if station.pair else None
        designator = approach.fas["approach_performance_designator"] if approach else 2
        is_offered = station.block(3) and 2 <= station.type_2["gcid"] <= 4 and 2 <= designator <= 4
        raised = {
            "z_count_mismatch": not late and bool(self.lateness(later, *limits)),
            "gast_d_not_offered": not is_offered,
            "not_authenticated": approach is not None and not station.slot_group,
            "authentication_failed": station.failed_authentication,
        }
        return late | {flag for flag, is_raised in raised.items() if is_raised}

    def gast_d_range(self, name: str, slow: CorrectionSet, fast: CorrectionSet) -> Range:
        track, entry = self.tracks[name], fast.entries[name]
        correction_m = fast.correction_m(name, self.time_s)
        slow_m = track.slow.range_m + slow.correction_m(name, self.time_s)
        self.dsigmas_m[name] = slow_m - (track.fast.range_m + correction_m)  # Pullen 1
        track.dsigma_since_s = min(track.dsigma_since_s, self.time_s)
        return Range(
            *self.states[name],
            track.fast.range_m,
            track.fast.age_s,
            correction_m,
            entry["sigma_pr_gnd_d_m"],
            slow.entries[name]["b_m"],
            self.station.p_values[TYPE_11].of(name),
            is_galileo=name.startswith("E"),
            sigma_pr_gnd_30_m=entry["sigma_pr_gnd_30_m"],
            dsigma_m=self.dsigmas_m[name],
        )

    @property
    def is_flying(self) -> bool:
        s = self.settings
        return self.solver.speed_mps > s.monitor_speed_mps and self.time_s > self.monitors_from_s

    @property
    def ccd_applies(self) -> bool:
        is_inside = self.guidance.get("in_approach_region", True)
        return bool(self.settings.exclusion and self.is_flying and is_inside)

    @property
    def ccd_window_from_s(self) -> float:
        return max(self.time_s - self.settings.ccd_history_s, self.monitors_from_s)

    def lacks_history(self, name: str) -> bool:
        missing_s = self.tracks[name].ccd.missing_s(self.ccd_window_from_s, self.time_s)
        return self.ccd_applies and missing_s > self.settings.ccd_missing_s

    def gast_d_standing(self, name: str) -> str:
        """The age of P_D, then Pullen, sections 3.1 and 3.2."""
        s, track = self.settings, self.tracks[name]
        if self.station.p_values[TYPE_11].age_s(name, self.time_s) > s.p_value_age_s:
            return "p_value_stale"
        if not s.exclusion:
            return "used"
        if self.time_s - track.dsigma_since_s < s.dsigma_wait_s:
            return "dsigma_wait"
        is_near = self.guidance.get("threshold_distance_m", 0.0) < s.dsigma_distance_m
        if abs(self.dsigmas_m[name]) > s.dsigma_threshold_m and self.is_flying and is_near:
            return "dsigma"
        if track.ccd.failed_s >= self.ccd_window_from_s and self.ccd_applies:
            return "ccd"
        return "used"

    def iono_errors(self, outputs: Record) -> Record:
        """E_IG, and what it can do through two satellites. Without an approach it is NaN."""
        block_3, approach = self.station.block(3), self.solver.approach
        apart_m = (
            math.dist(self.station.reference_point, approach.threshold) if approach else math.nan
        )
        e_ig_m = block_3["y_eig_m"] + block_3["m_eig_m_per_km"] * apart_m / 1000
        return {
            "e_ig_m": e_ig_m,
            "iono_error_vertical_m": e_ig_m * outputs["s_vert2"],
            "iono_error_lateral_m": e_ig_m * outputs["s_lat2"],
        }

    def gast_d_flags(self, outputs: Record) -> set[str]:
        """The flags of the position monitors."""
        s = self.settings
        slopes = {"s_vert_max": s.s_vert_limit, "s_vert2": s.s_vert2_limit}
        slopes |= {"s_lat_max": s.s_lat_limit, "s_lat2": s.s_lat2_limit}
        apart_m = max(outputs["d_v_m"], outputs["d_l_m"])
        raised = {
            "position_dsigma": apart_m > s.position_dsigma_threshold_m,
            "reference_receiver_fault": any(
                outputs[f"rrfm_{axis}_m"] > outputs[f"rrfm_{axis}_threshold_m"]
                for axis in ("vertical", "lateral")
            ),
            "geometry_screening": any(outputs[name] > limit for name, limit in slopes.items()),
            "iono_error_over_limit": outputs["iono_error_vertical_m"] > s.max_iono_error_vertical_m
            or outputs["iono_error_lateral_m"] > s.max_iono_error_lateral_m,
        }
        return {flag for flag, is_raised in raised.items() if is_raised}

    def iono_rate_threshold_mps(self, name: str) -> float:
        return self.settings.iono_rate_k * iono_rate_sigma(self.elevations_deg.get(name, math.nan))

    def dual_ranges(self, service: str) -> tuple[CorrectionSet | None, dict[str, Range], Record]:
        """The set, the ranges and the reasons of DFree or IFree."""
        dfree_key = DFREE_SECOND_BAND if self.settings.dfree_on_second_band else DFREE_L1
        is_ifree = service == "ifree"
        held = self.station.sets.get(IFREE if is_ifree else dfree_key)
        reasons, ranges = dict(self.admission), {}
        for name in [name for name, reason in reasons.items() if reason == "used"]:
            track = self.tracks[name]
            reasons[name] = self.standing_in(name, held) if track.second else "no_second_frequency"
            if reasons[name] == "used" and held:
                ranges[name] = self.range(name, track.ifree if is_ifree else track.dfree, held)
                ranges[name].is_ifree = is_ifree
            if is_ifree:
                continue
            is_fast = abs(track.iono.rate_mps) > self.iono_rate_threshold_mps(name)
            if reasons[name] == "ground_invalid":
                reasons[name] = "ground_iono_rate"
            elif reasons[name] == "used" and is_fast and self.settings.exclusion:
                reasons[name] = "iono_rate"
        return held, ranges, reasons

    def alarms(self) -> list[str]:
        return [name for name, reason in self.dual_ranges("dfree")[2].items() if reason in ALARMS]

    def dual(self, service: str) -> Solution:
        held, ranges, reasons = self.dual_ranges(service)
        return self.solve(service, [held], ranges, reasons)

    def mixed(self) -> Solution:
        """Konno's strategy I: the satellites under an alarm take their IFree ranges."""
        dfree_set, ranges, reasons = self.dual_ranges("dfree")
        ifree_set, spares, _ = self.dual_ranges("ifree")
        bias_m = (self.settings.interfrequency_bias_m or 0.0) / (1 - self.settings.gamma)
        for name in set(self.alarms()) & set(spares):
            ranges[name], reasons[name] = spares[name], "used"
            ranges[name].smoothed_m -= bias_m
        return self.solve("hybrid", [dfree_set, ifree_set], ranges, reasons)
