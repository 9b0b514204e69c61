"""The receiver as users hold it: a thin shell around one state record and the epoch kernel."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Self

import attrs
import numpy as np

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.gnss.ephemeris import (
    LONGEST_VALID_S,
    Ephemeris,
    EphemerisRecord,
    Identity,
    as_records,
    identity,
)
from gbas_air.gnss.measurements import Measurements, Observation, Observations, checked_time
from gbas_air.gnss.satellites import GROWN_SINCE_VERSION_1
from gbas_air.jit import Floats
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.epoch import extrapolate, hear, run_epochs
from gbas_air.receiver.output import EpochRecord, Output, SatelliteRecord, Table
from gbas_air.receiver.radio.heard import RadioCounts
from gbas_air.receiver.state import LASTING, new_state, retune
from gbas_air.receiver.upgrading import from_version_1
from gbas_air.records import Array
from gbas_air.settings import between, structure
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.channels import is_on_frequency, split_channel

_SAVED_KIND, _SAVED_VERSION = "gbas-air receiver", 2
_BYTES = bytes | bytearray | memoryview
_SILENCE = (np.zeros(0), np.zeros(1, np.int64), np.zeros(0, np.uint8), 0.0)


def _retunes(given: Iterable[tuple[float, int]]) -> tuple[tuple[float, int], ...]:
    retunes = tuple(sorted(((checked_time(t), n) for t, n in given), key=lambda each: each[0]))
    for time_s, channel in retunes:
        split_channel(channel)
        if math.isnan(time_s):
            raise GbasError(f"the time of tuning channel {channel} is NaN")
    return retunes


@attrs.frozen(eq=False)
class Recording:
    """Everything a receiver takes in over many epochs."""

    observations: Observations
    broadcast: Broadcast
    ephemerides: Sequence[Ephemeris] = ()
    latency_s: float = attrs.field(default=0.0, validator=between(0.0, 1.0))
    """Each epoch is solved after the bursts that begin up to this long after its time tag."""
    retunes: tuple[tuple[float, int], ...] = attrs.field(default=(), converter=_retunes)
    """Times and channels. Each is tuned before the bursts and epochs from its time on."""


class Receiver:
    """An airborne GBAS receiver. It does no I/O and reads no clock: same input, same output.

    receiver = Receiver(ReceiverConfig(service="gast-d", channel=21237))
    receiver.add_ephemeris(ephemeris)
    receiver.receive_vdb(data, time_s)
    output = receiver.step(measurements)
    """

    def __init__(self, config: ReceiverConfig | None = None) -> None:
        self._config = ReceiverConfig() if config is None else config
        if not isinstance(self._config, ReceiverConfig):
            raise GbasError(f"Receiver takes a ReceiverConfig, not {type(config).__name__}")
        self._ephemerides: dict[Identity, Ephemeris] = {}
        self._ephemeris_records: Array[EphemerisRecord] | None = None
        self._recorded: list[Ephemeris] = []
        self._state = new_state(self._config)
        self._satellite_bytes = b""
        # Room for one epoch, so that `step` allocates nothing but its result.
        self._time_s, self._heading_deg = np.zeros(1), np.zeros(1)
        self._output = EpochRecord.zeros(1)
        self._satellites = SatelliteRecord.grid(1, 0)

    @property
    def config(self) -> ReceiverConfig:
        return self._config

    @property
    def time_s(self) -> float:
        """The time tag of the last epoch solved, or zero."""
        return float(self._state[0].sky.time_s)

    @property
    def counts(self) -> RadioCounts:
        """What has become of the radio data so far."""
        return RadioCounts(*self._state["radio"]["counts"].item())

    def add_ephemeris(self, ephemeris: Ephemeris) -> None:
        """Add a clock and orbit, any time before it is needed. Expired ones are forgotten."""
        if not isinstance(ephemeris, Ephemeris):
            raise GbasError(f"add_ephemeris takes an Ephemeris, not {type(ephemeris).__name__}")
        key = identity(ephemeris)
        held = self._ephemerides.get(key)
        if held is not ephemeris and held != ephemeris:
            self._ephemerides[key] = ephemeris
            self._ephemeris_records = None

    def tune(self, channel: int | None) -> None:
        """Select another channel, keeping the filters. One that nobody offers is `not_tuned`."""
        if channel != self._config.channel:
            self._config, self._satellite_bytes = attrs.evolve(self._config, channel=channel), b""
            retune(self._state, channel)

    def lift_off(self, time_s: float) -> None:
        """Say when the aircraft left the ground, where the receiver could not notice it."""
        if math.isnan(checked_time(time_s)):
            raise GbasError("the time of lift-off is NaN")
        self._state[0].gast_d.liftoff_s = time_s

    def receive_vdb(self, data: bytes, time_s: float, frequency_mhz: float | None = None) -> None:
        """Hear a burst (synchronisation word to fill), or message blocks, begun at `time_s`.

        One on another frequency than the channel's is not heard. None is the channel's own.
        """
        if not isinstance(data, _BYTES):
            raise GbasError(f"receive_vdb takes bytes, not {type(data).__name__}")
        if frequency_mhz is None or is_on_frequency(self._config.channel, frequency_mhz):
            hear(self._state, np.frombuffer(bytearray(data), np.uint8), checked_time(time_s))

    def step(self, measurements: Measurements) -> Output:
        """Solve one epoch."""
        if not isinstance(measurements, Measurements):
            raise GbasError(f"step takes Measurements, not {type(measurements).__name__}")
        self._time_s[0], self._heading_deg[0] = measurements.time_s, measurements.heading_deg
        seen = measurements.rows[np.newaxis]
        if self._satellites.shape != seen.shape:
            self._satellites = SatelliteRecord.grid(*seen.shape)
        rest = (*_SILENCE, self._output, self._satellites)
        run_epochs(self._state, self._records(), self._time_s, seen, self._heading_deg, *rest)
        self._satellite_bytes = self._satellites.tobytes()
        return Output.from_records(self._output.tobytes(), self._satellite_bytes)

    def run(self, recording: Recording) -> Table:
        """Solve many epochs, exactly as `receive_vdb` and `step` would. Another call carries on."""
        if not isinstance(recording, Recording):
            raise GbasError(f"run takes a Recording, not {type(recording).__name__}")
        observations, broadcast = recording.observations, recording.broadcast
        self._check_band(observations)
        for ephemeris in recording.ephemerides:
            self.add_ephemeris(ephemeris)
        outputs = EpochRecord.zeros(len(observations))
        satellites = SatelliteRecord.grid(*observations.rows.shape)
        times_s = np.require(observations.time_s, np.float64, ("C", "W"))
        headings_deg = np.require(observations.heading_deg, np.float64, ("C", "W"))
        bursts_s = np.require(broadcast.time_s, np.float64, ("C", "W"))
        offsets = np.require(broadcast.offsets, np.int64, ("C", "W"))
        cuts_s = [time_s for time_s, _ in recording.retunes]
        channels = (self._config.channel, *(channel for _, channel in recording.retunes))
        stretches = zip(
            channels, _between(times_s, cuts_s), _between(bursts_s, cuts_s), strict=True
        )
        for channel, epochs, bursts in stretches:
            self.tune(channel)
            run_epochs(
                self._state,
                self._records(),
                times_s[epochs],
                Observation.as_grid(observations.rows[epochs]),
                headings_deg[epochs],
                bursts_s[bursts],
                offsets[bursts.start :],
                np.require(broadcast.octets, np.uint8, ("C", "W")),
                float(recording.latency_s),
                outputs[epochs],
                satellites[epochs],
            )
            if len(times_s[epochs]):
                self._satellite_bytes = satellites[epochs][-1].tobytes()
        return Table.from_records(outputs, satellites, observations.satellites)

    def extrapolate(self, time_s: float, offset_m: Sequence[float] = (0.0, 0.0, 0.0)) -> Output:
        """The last output carried to `time_s`, for needles that move between measurements.

        `offset_m` is the ECEF vector from the antenna to the point that is guided.
        """
        try:
            x_m, y_m, z_m = map(float, offset_m)
        except (TypeError, ValueError):
            raise GbasError(f"offset_m must be three numbers, not {offset_m!r}") from None
        extrapolate(self._state, checked_time(time_s), (x_m, y_m, z_m), self._output)
        return Output.from_records(self._output.tobytes(), self._satellite_bytes)

    def copy(self) -> Self:
        """An independent receiver in the same state."""
        twin = type(self)(self._config)
        twin._state = self._state.copy()
        twin._ephemerides, twin._recorded = self._ephemerides.copy(), self._recorded
        twin._satellite_bytes = self._satellite_bytes
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def save(self) -> str:
        """The whole state as versioned JSON, from which `restore` continues to the bit."""
        self._records()
        satellites = np.frombuffer(self._satellite_bytes, SatelliteRecord.dtype)
        body = {
            "config": attrs.asdict(self._config),
            "ephemerides": [attrs.asdict(each) for each in self._ephemerides.values()],
            "satellite_count": len(satellites),
            "satellites": saving.pack(satellites),
            **{part: saving.pack(self._state[part]) for part in LASTING},
        }
        return saving.dumps(_SAVED_KIND, _SAVED_VERSION, body)

    @classmethod
    def restore(cls, saved: str | bytes) -> Self:
        """The receiver that `save` described."""
        body = saving.loads(saved, _SAVED_KIND, _SAVED_VERSION, from_version_1)
        receiver = cls(structure(body["config"], ReceiverConfig, _SAVED_KIND))
        for table in body["ephemerides"]:
            receiver.add_ephemeris(Ephemeris(**table))
        receiver._recorded = list(receiver._ephemerides.values())
        for part in LASTING:
            saving.unpack(body[part], receiver._state[part], GROWN_SINCE_VERSION_1)
        satellites = np.zeros(body["satellite_count"], SatelliteRecord.dtype)
        saving.unpack(body["satellites"], satellites)
        receiver._satellite_bytes = satellites.tobytes()
        return receiver

    def _records(self) -> Array[EphemerisRecord]:
        """The ephemerides as the kernels read them, rebuilt after any is added."""
        if self._ephemeris_records is None:
            channels = self._state[0].sky.channels
            oldest_s = self.time_s - LONGEST_VALID_S
            held = self._ephemerides.items()
            self._ephemerides = {key: each for key, each in held if each.toe_s >= oldest_s}
            # Each channel keeps its ephemeris, so that when another arrives changes no result.
            places = {each: index for index, each in enumerate(self._ephemerides.values())}
            moved = np.array([*(places.get(each, -1) for each in self._recorded), -1])
            channels["ephemeris"] = moved[channels["ephemeris"]]
            self._recorded, self._ephemeris_records = list(places), as_records(places)
        return self._ephemeris_records

    def _check_band(self, observations: Observations) -> None:
        config, band = self._config, observations.second_band
        is_dual = config.service in ("dfree", "ifree", "hybrid")
        if is_dual and band not in (None, config.second_band):
            raise GbasError(
                f"the observations' second band is {band}, but second_band is {config.second_band}"
            )


def _between(times_s: Floats, cuts_s: list[float]) -> list[slice]:
    """Before the first cut, and from each to the next. A bad time tag stays where it is."""
    edges = np.fmax.accumulate(np.nan_to_num(times_s)).searchsorted(cuts_s) if cuts_s else ()
    return list(itertools.starmap(slice, itertools.pairwise((0, *edges, None))))
