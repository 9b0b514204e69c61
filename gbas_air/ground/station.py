"""The ground station as users hold it: a thin shell around one state record and its kernel."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, Self, cast

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air import saving
from gbas_air.errors import GbasError, GbasWarning
from gbas_air.gnss.ephemeris import (
    LONGEST_VALID_S,
    Ephemeris,
    EphemerisRecord,
    Identity,
    as_records,
    identity,
)
from gbas_air.gnss.measurements import Measurements, Observation, Observations
from gbas_air.gnss.satellites import GROWN_SINCE_VERSION_1, satellite_name
from gbas_air.ground.config import StationConfig
from gbas_air.ground.epoch import TAG_TOLERANCE_S, run_epochs
from gbas_air.ground.monitors import MONITOR_NAMES
from gbas_air.ground.schedule import check_room
from gbas_air.ground.settings import (
    configure,
    store_block,
)
from gbas_air.ground.state import LASTING, State, from_version_1
from gbas_air.ground.station_data import type_2_block, type_4_blocks
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import Floats, Ints
from gbas_air.records import Array
from gbas_air.settings import structure
from gbas_air.smoothing.track import LONG
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.fas import FinalApproach
from gbas_air.vdb.framing import OVERHEAD_OCTETS
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS

_SAVED_KIND, _SAVED_VERSION = "gbas-air station", 2
_EARTH_RADII_M = (6.34e6, 6.40e6)
MAX_ANTENNA_SPREAD_M = 10_000.0


@attrs.frozen
class GroundMonitor:
    """What one monitor has seen of one satellite. Rates are in m/s, gradients in m/m."""

    satellite: str
    monitor: str
    """ccd, gradient, iono_rate or b_value."""
    time_s: float
    """The last frame at which it ran, and its statistic and threshold then."""
    value: float
    threshold: float
    peak: float
    """The statistic's largest magnitude so far."""
    frames: int
    alarms: int
    """How many of those frames were over the threshold."""
    first_alarm_s: float | None


def _ground_monitor(sv: int, monitor: int, values: tuple[Any, ...]) -> GroundMonitor:
    time_s, value, threshold, peak, frames, alarms, first_s, _ = values
    names = satellite_name(sv), MONITOR_NAMES[monitor]
    return GroundMonitor(*names, time_s, value, threshold, peak, frames, alarms, first_s or None)


class Station:
    """One to four reference receivers in, VDB bursts out. It does no I/O and reads no clock.

    station = Station(StationConfig(), [antenna_ecef_m])
    station.add_ephemeris(ephemeris)
    broadcast = station.run([observations])
    """

    def __init__(
        self, config: StationConfig, antennas_m: ArrayLike, approaches: Sequence[FinalApproach] = ()
    ) -> None:
        self._config, self._approaches = config, tuple(approaches)
        self._antennas_m = _surveyed(antennas_m)
        self._ephemerides: dict[Identity, Ephemeris] = {}
        self._ephemeris_records: Array[EphemerisRecord] | None = None
        self._states = State.zeros(1)
        self._state = state = self._states[0]
        self._bursts_sent = self._states["plan"]["bursts"]
        self._given_up, self._warned = state.schedule.given_up, False
        self._slot_count = len(config.slot_numbers)
        configure(config, self._antennas_m, state.settings)
        blocks = type_4_blocks(config, self._approaches)
        state.settings.approach_count = len(blocks)
        for octets, block in zip(blocks, state.settings.approaches, strict=False):
            store_block(octets, block)
        self._describe(config.sigma_vig_m_per_m)
        check_room(state.settings, state.schedule.station_block.length)

    @property
    def config(self) -> StationConfig:
        return self._config

    @property
    def monitors(self) -> tuple[GroundMonitor, ...]:
        """Every monitor's record of every satellite that it has watched."""
        records = self._state.watches["monitors"]
        return tuple(
            _ground_monitor(sv, monitor, records.item(sv, monitor))
            for sv, monitor in np.argwhere(records["frames"]).tolist()
        )

    @property
    def given_up(self) -> dict[str, int]:
        """For each satellite that the slots had no room for, in how many frames."""
        frames = self._given_up
        return {satellite_name(sv): int(frames[sv]) for sv in np.flatnonzero(frames).tolist()}

    def add_ephemeris(self, ephemeris: Ephemeris) -> None:
        """Add a clock and orbit, any time before it is needed. Expired ones are forgotten."""
        if not isinstance(ephemeris, Ephemeris):
            raise GbasError(f"add_ephemeris takes an Ephemeris, not {type(ephemeris).__name__}")
        key = identity(ephemeris)
        if self._ephemerides.get(key) is not ephemeris:
            self._ephemerides[key] = ephemeris
            self._ephemeris_records = None

    def step(self, measurements: Sequence[Measurements | None]) -> Broadcast:
        """One epoch of each antenna, None for one that missed it. Returns its frame, if any."""
        self._check_count("step", measurements, (Measurements, type(None)))
        times_s, spans, parts, end = [], [], [np.empty(0, Observation.dtype).view(np.uint8)], 0
        for each in measurements:
            times_s.append(math.nan if each is None else each.time_s)
            spans.append((end, end := end + (0 if each is None else len(each.rows))))
            if each is not None:
                parts.append(each.rows.view(np.uint8))  # records join far faster as bytes
        seen = np.concatenate(parts).view(Observation.dtype)
        return self._run(
            np.array([times_s]), np.array([spans], np.int64), cast("Array[Observation]", seen)
        )

    def run(self, observations: Sequence[Observations]) -> Broadcast:
        """Many epochs of each antenna, exactly as `step` would take them. Another call carries on.

        Time tags within 20 ms are one epoch, and an antenna may miss any of them.
        """
        self._check_count("run", observations, (Observations,))
        for each in observations:
            self._check_band(each.second_band)
        rows = [np.ascontiguousarray(each.rows).ravel().view(np.uint8) for each in observations]
        seen = (rows[0] if len(rows) == 1 else np.concatenate(rows)).view(Observation.dtype)
        return self._run(*_merged(observations), cast("Array[Observation]", seen))

    def save(self) -> str:
        """The whole state as versioned JSON, from which `restore` continues to the bit."""
        self._records()
        body = {
            "config": attrs.asdict(self._config),
            "antennas_m": self._antennas_m.tolist(),
            "approaches": [attrs.asdict(each) for each in self._approaches],
            "ephemerides": [attrs.asdict(each) for each in self._ephemerides.values()],
            **{part: saving.pack(self._states[part]) for part in LASTING},
        }
        return saving.dumps(_SAVED_KIND, _SAVED_VERSION, body)

    @classmethod
    def restore(cls, saved: str | bytes) -> Self:
        """The station that `save` described."""
        body = saving.loads(saved, _SAVED_KIND, _SAVED_VERSION, from_version_1)
        station = cls(
            structure(body["config"], StationConfig, _SAVED_KIND),
            body["antennas_m"],
            [structure(table, FinalApproach, _SAVED_KIND) for table in body["approaches"]],
        )
        for table in body["ephemerides"]:
            station.add_ephemeris(Ephemeris(**table))
        for part in LASTING:
            saving.unpack(body[part], station._states[part], GROWN_SINCE_VERSION_1)
        return station

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return self.restore, (self.save(),)

    def _run(self, times_s: Floats, spans: Ints, seen: Array[Observation]) -> Broadcast:
        most = len(times_s) * self._slot_count
        octets = np.empty(most * (MAX_APPLICATION_OCTETS + OVERHEAD_OCTETS), np.uint8)
        bursts_s, offsets = np.empty(most), np.zeros(most + 1, np.int64)
        inputs = self._states, self._records(), times_s, spans, seen, (bursts_s, offsets, octets)
        self._bursts_sent[0] = epoch = 0
        while (epoch := run_epochs(*inputs, epoch)) < len(times_s):
            self._screen()
        if not self._warned and np.count_nonzero(self._given_up):
            self._warn_of_room()
        count = int(self._bursts_sent[0])
        return Broadcast(bursts_s[:count], offsets[: count + 1], octets[: offsets[count]].copy())

    def _warn_of_room(self) -> None:
        self._warned = True
        names = ", ".join(self.given_up)
        advice = "give it more slots, or fewer services"
        warnings.warn(f"the station had no room for {names}: {advice}", GbasWarning, stacklevel=4)

    def _screen(self) -> None:
        from gbas_air.ground.screening_hook import screen_frame  # it brings in scipy

        config = self._config
        assert config.screening
        state = self._state
        parts = state.sets[LONG], state.sky, state.screened
        screen_frame(config.screening, config, self._antennas_m, self._approaches, *parts)
        self._describe(float(state.screened.sigma_vig))

    def _describe(self, sigma_vig_m_per_m: float) -> None:
        block = type_2_block(self._config, self._antennas_m, sigma_vig_m_per_m)
        store_block(block, self._state.schedule.station_block)

    def _records(self) -> Array[EphemerisRecord]:
        """The ephemerides as the kernels read them, rebuilt after any is added."""
        if self._ephemeris_records is None:
            oldest_s = self._state.sky.frame_s - LONGEST_VALID_S
            held = self._ephemerides.items()
            self._ephemerides = {key: each for key, each in held if each.toe_s >= oldest_s}
            self._ephemeris_records = as_records(self._ephemerides.values())
        return self._ephemeris_records

    def _check_count(self, name: str, given: Sequence[object], kinds: tuple[type, ...]) -> None:
        count = len(self._antennas_m)
        right = isinstance(given, list | tuple) and len(given) == count
        if not (right and all(isinstance(each, kinds) for each in given)):
            raise GbasError(f"{name} takes a list of {count} {kinds[0].__name__}, one an antenna")

    def _check_band(self, band: str | None) -> None:
        config = self._config
        if {"dfree", "ifree"} & set(config.services) and band not in (None, config.second_band):
            raise GbasError(
                f"the observations' second band is {band}, but second_band is {config.second_band}"
            )


def _surveyed(antennas_m: ArrayLike) -> Floats:
    try:
        positions_m = np.array(antennas_m, np.float64, ndmin=2)
    except (TypeError, ValueError):
        positions_m = np.empty((0, 0))
    if positions_m.shape[1:] != (3,) or not 1 <= len(positions_m) <= MAX_RECEIVERS:
        raise GbasError(f"a station needs the ECEF x, y and z of 1 to {MAX_RECEIVERS} antennas")
    for position_m in positions_m.tolist():
        if not _EARTH_RADII_M[0] < math.hypot(*position_m) < _EARTH_RADII_M[1]:
            raise GbasError(
                f"antenna {position_m} is not on the Earth's surface; ECEF is in metres"
            )
        if math.dist(position_m, positions_m[0]) > MAX_ANTENNA_SPREAD_M:
            raise GbasError(
                f"antenna {position_m} is over {MAX_ANTENNA_SPREAD_M:g} m from the first"
            )
    return positions_m


def _merged(observations: Sequence[Observations]) -> tuple[Floats, Ints]:
    """Each antenna's time tag, and the span of its records, at every epoch of any antenna."""
    tags_s = np.concatenate([each.time_s for each in observations])
    if not np.isfinite(tags_s).all() or any((np.diff(e.time_s) <= 0).any() for e in observations):
        raise GbasError("an antenna's time tags must be finite and rise")
    ordered_s = np.sort(tags_s)
    apart_s = TAG_TOLERANCE_S if len(observations) > 1 else 0.0
    epochs_s = ordered_s[np.diff(ordered_s, prepend=-np.inf) > apart_s]
    times_s = np.full((len(epochs_s), len(observations)), np.nan)
    spans, start = np.zeros((*times_s.shape, 2), np.int64), 0
    for antenna, each in enumerate(observations):
        epochs = np.searchsorted(epochs_s, each.time_s, side="right") - 1
        if (np.diff(epochs) == 0).any():
            raise GbasError("the epochs of several antennas must be over 20 ms apart")
        edges = start + len(each.satellites) * np.arange(len(each) + 1)
        times_s[epochs, antenna] = each.time_s
        spans[epochs, antenna, 0], spans[epochs, antenna, 1] = edges[:-1], edges[1:]
        start = edges[-1]
    return times_s, spans
