"""The whole receiver, as docs/receiver.md describes it."""

import contextlib
import math
from typing import Any

import numpy as np

from . import motion, orbits
from .computations import plain
from .ephemerides import Library
from .fields import Record
from .geodesy import Array, look_angles
from .guidance import Approach
from .odometer import Odometer
from .outputs import blank_outputs, report_outputs, report_satellites, report_tuning
from .services import Epoch
from .settings import Settings
from .solution import Solution, Solver
from .station import TYPE_1, Station
from .tracking import Track

SYSTEM_LOST = {"G": "gps_lost", "E": "galileo_lost"}
PLACE_FLAGS = {"past_gpip", "past_garp"}


class Receiver:
    """Takes the `epoch` requests of the protocol, and gives their answers."""

    def __init__(self, **config: Any) -> None:
        self.settings = Settings(**config)
        self.library = Library(self.settings.ephemeris_crc_order)
        self.tracks: dict[str, Track] = {}
        self.time_s = -math.inf
        self.velocity = np.zeros(3)
        self.lift_off = motion.LiftOff(self.settings)
        self.odometer = Odometer()
        self.turning = motion.Turning()
        self.inconsistent_s = -math.inf
        self.listen(self.settings.channel)

    def tune(self, channel: int | None) -> None:
        if channel != self.station.channel:
            self.listen(channel)

    def listen(self, channel: int | None) -> None:
        """Begin anew with all that depends on the station."""
        self.station = Station(self.settings, channel)
        self.frozen_approach: Approach | None = None
        self.bias_checks: dict[str, tuple[set[str], bool]] = {}
        self.gast_d_was_active = self.gast_d_is_barred = False
        self.gast_d_unsound_s = -math.inf

    def epoch(
        self,
        time_s: float | None,
        ephemerides: list[Record],
        vdb: list[Record],
        measurements: list[Record],
        heading_deg: float | None = None,
    ) -> Record:
        for ephemeris in ephemerides:
            self.library.add(ephemeris)
        for row in vdb:
            self.station.receive(bytes.fromhex(row["hex"]), row["time_s"], row.get("frequency_mhz"))
        if time_s is None or not time_s > self.time_s:
            return {"outputs": plain(blank_outputs(time_s, {"bad_time"})), "satellites": {}}
        rows = {row["satellite"]: row for row in measurements}
        return dict(plain(self.step(time_s, rows, heading_deg)))

    def step(self, time_s: float, rows: dict[str, Record], heading_deg: float | None) -> Record:
        dt_s, self.time_s = time_s - self.time_s, time_s
        for name in sorted({*rows, *self.tracks}):
            row = rows.get(name, {}) if name[0] in self.settings.systems else {}
            self.tracks.setdefault(name, Track(self.settings)).measure(row, dt_s)
        epoch, angles, velocity = self.survey(dt_s)
        for track in self.tracks.values():
            track.smooth(time_s, dt_s)
        gast_c = epoch.gast_c()
        track_velocity = None if gast_c.position is None else velocity
        turn_deg = self.turning.turn_deg(heading_deg, track_velocity, epoch.solver.origin)
        for track in self.tracks.values():
            track.watch_ionosphere(self.settings.wind_up_m * turn_deg / 360, time_s, dt_s)

        active, preferred, fallback, extras = self.choose(epoch, gast_c)
        if active.failed_residual_test:
            self.inconsistent_s = time_s
        if velocity is not None:
            self.lift_off.watch(time_s, epoch.solver.guess, velocity)
        if systems := {name[0] for name in active.used}:
            fallback = fallback | {SYSTEM_LOST[s] for s in set(self.settings.systems) - systems}
        outputs = report_outputs(epoch, active, self.velocity) | extras
        outputs |= report_tuning(self.station.channel, epoch.solver.approach)
        outputs["velocity_valid"] = velocity is not None
        outputs["fallback"] = blank_outputs(time_s, fallback)["flags"]
        satellites = report_satellites(epoch, active, preferred, angles)
        return {"outputs": outputs, "satellites": {name: satellites[name] for name in rows}}

    def survey(self, dt_s: float) -> tuple[Epoch, dict[str, Array], Array | None]:
        """Where the satellites are, roughly where the aircraft is, and how it moves."""
        codes_m = {name: t.first.code_m for name, t in self.tracks.items() if t.first}
        ephemerides = {name: e for name in codes_m if (e := self.current_ephemeris(name))}
        states = {
            name: orbits.state_when_sent(ephemeris, self.time_s, codes_m[name])
            for name, ephemeris in ephemerides.items()
        }
        type_2, angles, velocity = self.station.type_2, {}, None
        position, approach = np.zeros(3), self.frozen_approach or self.station.approach
        if type_2 and states:
            position = self.station.reference_point
            origin = approach.threshold if approach else position
            satellites = np.array([place for place, _ in states.values()])
            ranges_m = np.array([codes_m[name] + clock_m for name, (_, clock_m) in states.items()])
            with contextlib.suppress(np.linalg.LinAlgError):
                position = motion.rough_position(satellites, ranges_m, position)
                velocity = self.odometer.measure(
                    self.tracks, ephemerides, position, self.time_s, dt_s
                )
            seen = look_angles(origin, orbits.sight_lines(satellites, position)[1])
            angles = dict(zip(states, np.array(seen).T, strict=True))
        if velocity is None:
            self.odometer.rates.clear()
        else:
            self.velocity = velocity

        elevations_deg = {name: elevation for name, (_, elevation) in angles.items()}
        admission = {
            name: self.admit(name, ephemerides.get(name), elevations_deg.get(name, 90.0))
            for name in self.tracks
        }
        speed_mps = motion.ground_speed_mps(position, self.velocity)
        solver = Solver(self.settings, self.station, approach, position, speed_mps)
        from_s = self.lift_off.time_s + self.settings.monitor_airborne_s
        epoch = Epoch(self.time_s, solver, self.tracks, states, elevations_deg, admission, from_s)
        return epoch, angles, velocity

    def type_1_entry(self, name: str) -> Record:
        held = self.station.sets.get(TYPE_1)
        return held.entries.get(name, {}) if held else {}

    def current_ephemeris(self, name: str) -> Record | None:
        return self.library.choose(name, self.type_1_entry(name).get("iod"), self.time_s)

    def admit(self, name: str, ephemeris: Record | None, elevation_deg: float) -> str:
        """The first reason to leave a satellite out of every service, dual ones included."""
        entry = self.type_1_entry(name)
        if name[0] not in self.settings.systems:
            return "system_off"
        if self.tracks[name].first is None:
            return "not_tracked"
        held = self.station.sets.get(TYPE_1)
        if not (held and held.entries):
            return "no_correction"
        if ephemeris is None:
            return "no_ephemeris"
        if ephemeris["health"]:
            return "unhealthy"
        if not entry:
            return "no_correction"
        if self.station.crcs.get((name, entry["iod"]), ephemeris["crc"]) != ephemeris["crc"]:
            return "ephemeris_crc"
        if self.station.p_values[TYPE_1].age_s(name, self.time_s) > self.settings.p_value_age_s:
            return "p_value_stale"
        return "below_mask" if elevation_deg < self.settings.mask_deg else "used"

    def crcs_are_swapped(self) -> bool:
        pairs = [
            (bytes.fromhex(heard), bytes.fromhex(ephemeris["crc"]))
            for (name, iod), heard in self.station.crcs.items()
            if name[0] in self.settings.systems
            if (ephemeris := self.current_ephemeris(name)) and ephemeris["iode"] % 256 == iod
        ]
        return any(a == b[::-1] for a, b in pairs) and not any(a == b for a, b in pairs)

    def choose(self, epoch: Epoch, gast_c: Solution) -> tuple[Solution, Solution, set[str], Record]:
        """The active and the preferred solution, the fallback flags, and further outputs."""
        if not self.station.type_2:
            return gast_c, gast_c, set(), {}
        if gast_c.failed_residual_test:
            self.inconsistent_s = self.time_s
        if epoch.solver.approach and gast_c.position is not None:
            epoch.guidance = epoch.solver.approach.guide(gast_c.position)
            self.follow_region(epoch.guidance["in_approach_region"])
        self.judge(epoch, gast_c)
        if self.settings.service == "gast-c":
            return gast_c, gast_c, set(), {}
        if self.settings.service == "gast-d":
            return self.choose_gast_d(epoch, gast_c)
        return self.choose_dual(epoch, gast_c)

    def choose_gast_d(
        self, epoch: Epoch, gast_c: Solution
    ) -> tuple[Solution, Solution, set[str], Record]:
        gast_d = self.judge(epoch, epoch.gast_d())
        fallback = gast_d.flags - PLACE_FLAGS
        if self.gast_d_was_active and (fallback or gast_c.position is None):
            self.gast_d_unsound_s = self.time_s
        if not fallback and self.time_s - self.gast_d_unsound_s < self.settings.gast_d_dwell_s:
            fallback = {"gast_d_dwell"}
        if epoch.guidance and self.gast_d_was_active:
            self.gast_d_is_barred = epoch.is_low and (self.gast_d_is_barred or bool(fallback))
        if self.gast_d_is_barred and not fallback:
            fallback = {"no_return_below_200_ft"}
        self.gast_d_was_active |= not fallback
        prefixes = ("d_", "rrfm_", "s_vert", "e_ig_", "iono_error_")
        statistics = {k: v for k, v in gast_d.outputs.items() if k.startswith(prefixes)}
        return gast_c if fallback else gast_d, gast_d, fallback, statistics

    def choose_dual(
        self, epoch: Epoch, gast_c: Solution
    ) -> tuple[Solution, Solution, set[str], Record]:
        """Konno, section 7.2."""
        service, strategy, alarms = self.settings.service, self.settings.strategy, epoch.alarms()
        names = ["dfree", "ifree"] if service == "hybrid" else [service]
        solutions = [self.judge(epoch, epoch.dual(name)) for name in names]
        levels = {f"vpl_{s.service}_m": s.outputs.get("vpl_m", math.nan) for s in solutions}
        levels = levels if service == "hybrid" else {}
        choice = preferred = solutions[0]
        if service == "hybrid" and strategy == "II":
            choice = min(solutions, key=lambda s: (bool(s.flags), s.outputs.get("vpl_m", math.inf)))
        elif service == "hybrid" and alarms:
            choice = solutions[1] if strategy == "III" else self.judge(epoch, epoch.mixed())
        if not choice.flags or alarms or (gast_c.flags and choice.position is not None):
            return choice, preferred, set(), levels
        is_lost = sum(track.second is not None for track in self.tracks.values()) < 4
        fallback = choice.flags | ({"second_frequency_lost"} if is_lost else set())
        return gast_c, preferred, fallback, levels

    def station_objections(self, is_inside: bool) -> set[str]:
        """What keeps the aircraft from being admitted to the approach region."""
        station, flags = self.station, set()
        if not 1 <= station.type_2["gcid"] <= 4:
            flags.add("station_unhealthy")
        age_s = self.time_s - min(station.type_2_s, station.type_4_s)
        if is_inside and age_s > self.settings.station_data_age_s:
            flags.add("station_data_stale")
        return flags

    def follow_region(self, is_inside: bool) -> None:
        if not is_inside:
            self.frozen_approach, self.bias_checks = None, {}
        elif self.frozen_approach is None and not self.station_objections(is_inside):
            self.frozen_approach = self.station.approach

    def judge(self, epoch: Epoch, solution: Solution) -> Solution:
        """Add the guidance, and the flags that do not depend on the service."""
        approach, outputs = epoch.solver.approach, solution.outputs
        is_inside = epoch.guidance.get("in_approach_region", False)
        if self.frozen_approach is None:
            solution.flags |= self.station_objections(is_inside)
        consistent_for_s = self.time_s - self.inconsistent_s
        raised = {
            "ephemeris_crc_order": self.crcs_are_swapped(),
            "inconsistent_ranges": consistent_for_s < self.settings.inconsistent_hold_s,
        }
        if approach is None:
            raised["no_positioning_service"] = self.station.block(1).get("rsds", 255) == 255
        else:
            raised["approach_forbidden"] = approach.fas["faslal_m"] is None
            raised["vertical_forbidden"] = approach.fas["fasval_m"] is None
            raised["authentication_failed"] = self.station.failed_authentication
        if approach and solution.position is not None:
            outputs |= approach.guide(solution.position)
            outputs["val_m"] = min(outputs["val_m"], self.settings.max_val_m)
            outputs["lal_m"] = min(outputs["lal_m"], self.settings.max_lal_m)
            raised |= {flag: outputs[flag] for flag in PLACE_FLAGS}
            raised["vpl_over_limit"] = outputs["vpl_m"] > outputs["val_m"]
            raised["lpl_over_limit"] = outputs["lpl_m"] > outputs["lal_m"]
            raised["bias_approach_monitor"] = is_inside and self.fails_bias_check(
                solution, approach
            )
        solution.flags |= {flag for flag, is_raised in raised.items() if is_raised}
        return solution

    def fails_bias_check(self, solution: Solution, approach: Approach) -> bool:
        """A pass holds until the satellites change; a failure is tested again at every epoch."""
        satellites, has_failed = self.bias_checks.get(solution.service, (set(), False))
        if has_failed or satellites != solution.used:
            fasval_m = approach.fas["fasval_m"]
            has_failed = fasval_m is not None and solution.outputs["bam_m"] > fasval_m
        self.bias_checks[solution.service] = solution.used, has_failed
        return has_failed
