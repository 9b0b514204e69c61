"""One procedure's stimuli. They start free of faults and noise, and a recipe changes them."""

import copy
import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from gbas_air.conformance.black_box.stimuli import airport, sky
from gbas_air.conformance.black_box.stimuli.clock import (
    START_S,
    Schedule,
    during,
    epoch_at,
    lagged,
    sampled,
)
from gbas_air.conformance.black_box.stimuli.messages import Corrections, Notice, Stream, broadcast
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.gnss.ephemeris import Ephemeris
from gbas_air.gnss.geodesy import FOOT_M, local_axes, to_ecef, to_geodetic
from gbas_air.gnss.measurements import Observations
from gbas_air.jit import Floats
from gbas_air.receiver.receiver import Recording
from gbas_air.vdb.records import FRAME_S

_Stream = TypeVar("_Stream", bound=Stream)
_CLOCK_M = 120.0  # the receiver's
# As at a station that screens for GAST C. It lets a bus with no service word show the service.
_INFLATED_SIGMA_M = 1.5


class Flight:
    """Arrays have a row an epoch, and a column for each of SATELLITES."""

    def __init__(
        self,
        end_s: float,
        track: Track | None = None,
        *,
        service: str = "gast-c",
        channel: int = airport.APPROACH,
        liftoff_s: float = 0.0,
        fas: Mapping[str, Any] | None = None,
        station: Mapping[str, Any] | None = None,
    ) -> None:
        """`fas` and `station` hold the fields of Types 4 and 2 that are not the airport's."""
        self.end_s, self.service, self.channel, self.liftoff_s = end_s, service, channel, liftoff_s
        self.times_s = FRAME_S * np.arange(epoch_at(end_s) + 1.0)
        self.fas = airport.FAS | dict(fas or {})
        self.tch_m = self.fas["tch"] * (FOOT_M if self.fas["tch_unit"] == "ft" else 1.0)
        self.gpa_rad = math.radians(self.fas["glide_path_angle_deg"])
        self._fly(track or Track())
        self.ephemerides = list(sky.ephemerides())
        self.later_ephemerides: list[tuple[float, Ephemeris]] = []
        self._write_broadcast(station or {})
        self.tracked = np.ones(self.sines.shape, bool)
        # What is added to the error-free ranges, on a bench too.
        self.code_m = -self.troposphere_m(self.type_2["refractivity_index"])
        self.carrier_m = self.code_m.copy()
        drift_mps = 0.003 * np.cos(np.arange(len(SATELLITES)))
        self.shared_m = 3.0 / self.sines[0] + drift_mps * self.times_s[:, None]
        self.share(self.shared_m)

    def _fly(self, track: Track) -> None:
        fas = self.fas
        threshold = fas["ltp_latitude_deg"], fas["ltp_longitude_deg"], fas["ltp_height_m"]
        step = fas["delta_fpap_latitude_deg"], fas["delta_fpap_longitude_deg"], 0.0
        threshold_m = np.array(to_ecef(*threshold))
        runway_m = to_ecef(*np.add(threshold, step).tolist()) - threshold_m
        up = np.array(local_axes(*threshold[:2])[2])
        left = np.cross(up, runway_m) / np.linalg.norm(np.cross(up, runway_m))
        axes = np.array([np.cross(left, up), left, up])
        self.runway_m = float(axes[0] @ runway_m)
        self.places_m = track.places_m(self.times_s, self.tch_m, math.tan(self.gpa_rad))
        self.truth_m = threshold_m + self.places_m @ axes
        self.geodetic = np.array([to_geodetic(tuple(each)) for each in self.truth_m.tolist()])
        latitude, longitude = np.radians(self.geodetic[:, :2].T)
        east = np.column_stack((-np.sin(longitude), np.cos(longitude), 0.0 * longitude))
        normal = np.column_stack((east[:, 1], -east[:, 0], np.tan(latitude)))
        normal *= np.cos(latitude)[:, None]
        level = np.stack((east, np.cross(normal, east), normal), axis=1)
        velocity_mps = np.gradient(self.truth_m, FRAME_S, axis=0)
        self.velocity_mps = np.einsum("tij,tj->ti", level, velocity_mps)  # east, north, up
        _, directions = sky.sight(list(sky.ephemerides()), self.times_s, self.truth_m)
        self.directions = directions @ axes.T  # along, left of and above the runway
        self.sines = np.einsum("tsj,tj->ts", directions, normal)  # of the elevations

    def _write_broadcast(self, station: Mapping[str, Any]) -> None:
        frames = len(self.times_s)
        self.type_2 = Notice(frames, "C", airport.STATION)
        self.type_2.change(**station)
        self.type_1 = Corrections(frames, "C", 1, self.ephemerides)
        self.type_4 = Notice(frames, "D", {"type": 4, "data_sets": [self.fas]})
        self.type_11 = Corrections(frames, "D", 11, self.ephemerides)
        self.streams: list[Stream] = [self.type_2, self.type_1, self.type_4, self.type_11]
        if self.service == "gast-d":
            self.type_1.sigma_m[:] = _INFLATED_SIGMA_M
        place = (self.type_2[name] for name in ("latitude_deg", "longitude_deg", "height_m"))
        self.station_m = np.array(to_ecef(*place))

    @property
    def config(self) -> dict[str, Any]:
        """All that a `start` request sets."""
        liftoff_time_s = START_S + self.liftoff_s
        return {"service": self.service, "channel": self.channel, "liftoff_time_s": liftoff_time_s}

    @functools.cached_property
    def station_distance_m(self) -> Floats:
        return np.asarray(np.linalg.norm(self.truth_m - self.station_m, axis=1))

    def troposphere_m(self, refractivity: float) -> Floats:
        """The delay between the station's height and the aircraft's (Annex 10 3.6.5.3.1)."""
        scale_m, above_m = (
            self.type_2["scale_height_m"],
            self.geodetic[:, 2:] - self.type_2["height_m"],
        )
        layer_m = scale_m * (1.0 - np.exp(-above_m / scale_m))
        return np.asarray(refractivity * 1e-6 * layer_m / np.sqrt(0.002 + self.sines**2))

    def time_at(self, distance_m: float) -> float:
        """The first epoch at which the aircraft is within this distance of the threshold."""
        return float(self.times_s[np.argmax(np.hypot(*self.places_m[:, :2].T) <= distance_m)])

    def on(self, satellite: str, size_m: Schedule) -> Floats:
        """Range errors that strike one satellite."""
        return np.outer(sampled(size_m, self.times_s), np.array(SATELLITES) == satellite)

    def moving(
        self, forward_m: Schedule = 0.0, left_m: Schedule = 0.0, up_m: Schedule = 0.0
    ) -> Floats:
        """Range errors that move a position this far with any weights, and leave no residual."""
        shift_m = np.column_stack(
            [sampled(each, self.times_s) for each in (forward_m, left_m, up_m)]
        )
        errors_m = -np.einsum("tsj,tj->ts", self.directions, shift_m)
        return np.asarray(errors_m - errors_m.mean(axis=1, keepdims=True))

    def share(self, errors_m: Floats) -> None:
        """Errors of code and carrier that the station sees too, and corrects."""
        self.code_m += errors_m
        self.carrier_m += errors_m
        self.type_1.add(-errors_m)
        self.type_11.add(-errors_m)

    def diverge(self, errors_m: Floats) -> None:
        """Errors of the code alone, which the station corrects as its two filters pass them."""
        self.code_m += errors_m
        self.type_1.add(-lagged(errors_m, 100.0))
        self.type_11.add(-lagged(errors_m, 30.0))

    def fail_reference(self, errors_m: Floats) -> None:
        """Reference receiver 1 of 4 puts these errors into the corrections, and B-values say so."""
        self.type_1.add(errors_m)
        self.type_11.add(errors_m)
        self.type_1.b_m += errors_m[..., None] * (1.0, -1 / 3, -1 / 3, -1 / 3)

    def track_only(self, *satellites: str, from_s: float = 0.0) -> None:
        self.tracked[during(from_s)] &= np.isin(SATELLITES, satellites)

    def correct_for(self, issue: Ephemeris, from_s: float) -> None:
        """From then on the station uses this set, while the satellite keeps to its true orbit."""
        at = during(from_s), SATELLITES.index(issue.satellite)
        times_s = self.times_s[at[0]]
        antenna_m = np.tile(self.station_m, (len(times_s), 1))
        believed_m, true_m = sky.sight([issue, self.ephemerides[at[1]]], times_s, antenna_m)[0].T
        for stream in (self.type_1, self.type_11):
            stream.prc_m[at] += believed_m - true_m
            stream.iod[at], stream.crc[at] = issue.iode, sky.crc_of(issue)

    def reissue(self, satellite: str, **terms: float) -> None:
        """Give a satellite other terms from the start. Its CRC is whatever they make it."""
        column = SATELLITES.index(satellite)
        self.ephemerides[column] = attrs.evolve(self.ephemerides[column], **terms)  # type: ignore[arg-type]
        self.type_1.crc[:, column] = sky.crc_of(self.ephemerides[column])

    def also(self, stream: _Stream, slot: str) -> _Stream:
        """Send a copy of a stream too, which the recipe can then change."""
        twin = copy.deepcopy(stream)
        twin.slot = slot
        self.streams.append(twin)
        return twin

    def observations(self) -> Observations:
        ranges_m = sky.sight(self.ephemerides, self.times_s, self.truth_m)[0] + _CLOCK_M
        ranges_m[~self.tracked] = np.nan
        ambiguity_m = 37.0 * np.arange(len(SATELLITES))
        measured_m = ranges_m + self.code_m, ranges_m + self.carrier_m + ambiguity_m
        return Observations(START_S + self.times_s, SATELLITES, *measured_m)

    def issues(self) -> dict[float, list[Ephemeris]]:
        """The ephemerides, by the time from which the satellites send them."""
        issues = {0.0: self.ephemerides}
        for from_s, issue in sorted(self.later_ephemerides, key=lambda each: each[0]):
            issues.setdefault(from_s, []).append(issue)
        return issues

    def recordings(self) -> Iterator[Recording]:
        """All that the receiver is given, cut wherever an ephemeris arrives."""
        observations, heard, issues = self.observations(), broadcast(self.streams), self.issues()
        for (from_s, sets), until_s in zip(
            issues.items(), [*list(issues)[1:], self.end_s + FRAME_S], strict=True
        ):
            part, heard = heard.split(START_S + until_s - FRAME_S)
            yield Recording(observations.select(during(from_s, until_s)), part, sets)
