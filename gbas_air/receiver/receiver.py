"""The receiver as users hold it: a thin shell around one state record and the epoch kernel."""

import copy
import math
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from gbas_air import saving
from gbas_air.errors import GbasError
from gbas_air.gnss.ephemeris import VALID_FOR_S, Ephemeris, as_records
from gbas_air.gnss.measurements import Measurements, Observations
from gbas_air.gnss.signals import MAX_PRN
from gbas_air.jit import Records
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.epoch import run_epochs, step_epoch
from gbas_air.receiver.guidance import extrapolate
from gbas_air.receiver.inbox import receive
from gbas_air.receiver.output import EPOCH, SATELLITE, Output, Table
from gbas_air.receiver.publishing import BLANK_EPOCH
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.state import RadioCounts, new_state
from gbas_air.settings import between, structure
from gbas_air.vdb.broadcast import Broadcast

_SAVED_KIND, _SAVED_VERSION = "gbas-air receiver", 1
_SAVED_PARTS = ("radio", "flight")


@attrs.frozen(eq=False)
class Recording:
    """Everything a receiver takes in over many epochs."""

    observations: Observations
    broadcast: Broadcast
    ephemerides: Sequence[Ephemeris] = ()
    latency_s: float = attrs.field(default=0.0, validator=between(0.0, 1.0))
    """Each epoch is solved after the bursts that begin up to this long after its time tag."""


class Receiver:
    """An airborne GBAS receiver. It does no I/O and reads no clock: same input, same output.

    receiver = Receiver(ReceiverConfig(service="gast-d", channel=21237))
    receiver.add_ephemeris(ephemeris)
    receiver.receive_vdb(data, time_s)
    output = receiver.step(measurements)
    """

    def __init__(self, config: ReceiverConfig | None = None) -> None:
        self._config = config or ReceiverConfig()
        self._ephemerides: dict[tuple[str, int, float], Ephemeris] = {}
        self._ephemeris_records: Records | None = None
        self._satellites = np.zeros(MAX_PRN, SATELLITE)
        self._satellite_bytes = b""
        self._attach(new_state(self._config))
        self._output[:] = BLANK_EPOCH
        self._output["flags"] = Flag.MEASUREMENTS_TIMEOUT

    @property
    def config(self) -> ReceiverConfig:
        return self._config

    @property
    def counts(self) -> RadioCounts:
        """What has become of the radio data so far."""
        return RadioCounts(*self._state["radio"]["counts"].item())

    def add_ephemeris(self, ephemeris: Ephemeris) -> None:
        """Add a clock and orbit, any time before it is needed. Expired ones are forgotten."""
        if not isinstance(ephemeris, Ephemeris):
            raise GbasError(f"add_ephemeris takes an Ephemeris, not {type(ephemeris).__name__}")
        key = (ephemeris.satellite, ephemeris.iode, ephemeris.toe_s)
        if self._ephemerides.get(key) is not ephemeris:
            self._ephemerides[key] = ephemeris
            self._ephemeris_records = None

    def lift_off(self, time_s: float) -> None:
        """Say when the aircraft left the ground: the GAST D monitors wait five minutes from it."""
        if math.isnan(time_s):
            raise GbasError("the time of lift-off is NaN")
        self._state["flight"]["liftoff_s"] = time_s

    def receive_vdb(self, data: bytes, time_s: float) -> None:
        """Hear a burst (synchronisation word to fill), or message blocks, begun at `time_s`."""
        if not isinstance(data, bytes | bytearray | memoryview):
            raise GbasError(f"receive_vdb takes bytes, not {type(data).__name__}")
        receive(self._state, np.frombuffer(bytearray(data), np.uint8), float(time_s))

    def step(self, measurements: Measurements) -> Output:
        """Solve one epoch."""
        if not isinstance(measurements, Measurements):
            raise GbasError(f"step takes Measurements, not {type(measurements).__name__}")
        seen = measurements.rows
        satellites = self._satellites[: len(seen)]
        step_epoch(self._state, self._records(), measurements.time_s, seen, satellites)
        self._satellite_bytes = satellites.tobytes()
        return Output.from_records(self._output.item(), self._satellite_bytes)

    def run(self, recording: Recording) -> Table:
        """Solve many epochs, exactly as `receive_vdb` and `step` would. Another call carries on."""
        if not isinstance(recording, Recording):
            raise GbasError(f"run takes a Recording, not {type(recording).__name__}")
        observations, broadcast = recording.observations, recording.broadcast
        self._check_band(observations)
        for ephemeris in recording.ephemerides:
            self.add_ephemeris(ephemeris)
        outputs = np.zeros(len(observations), EPOCH)
        satellites = np.zeros(observations.rows.shape, SATELLITE)
        run_epochs(
            self._state,
            self._records(),
            np.ascontiguousarray(observations.time_s),
            np.ascontiguousarray(observations.rows),
            (broadcast.time_s, broadcast.offsets, broadcast.octets),
            float(recording.latency_s),
            outputs,
            satellites,
        )
        if len(observations):
            self._satellite_bytes = satellites[-1].tobytes()
        return Table.from_records(outputs, satellites, observations.satellites)

    def extrapolate(self, time_s: float, offset_m: Sequence[float] = (0.0, 0.0, 0.0)) -> Output:
        """The last output carried to `time_s`, for needles that move between measurements.

        `offset_m` is the ECEF vector from the antenna to the point that is guided.
        """
        x_m, y_m, z_m = offset_m
        offset = (float(x_m), float(y_m), float(z_m))
        extrapolate(self._state, float(time_s), offset, self._extrapolated)
        return Output.from_records(self._extrapolated.item(), self._satellite_bytes)

    def copy(self) -> Self:
        """An independent receiver in the same state."""
        twin = type(self)(self._config)
        twin._attach(self._state.copy())
        twin._ephemerides = self._ephemerides.copy()
        twin._ephemeris_records = copy.copy(self._ephemeris_records)
        twin._satellite_bytes = self._satellite_bytes
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, _: object) -> Self:
        return self.copy()

    def save(self) -> str:
        """The whole state as versioned JSON, from which `restore` continues to the bit."""
        self._records()
        satellites = np.frombuffer(self._satellite_bytes, SATELLITE)
        body = {
            "config": attrs.asdict(self._config),
            "ephemerides": [attrs.asdict(each) for each in self._ephemerides.values()],
            "satellite_count": len(satellites),
            "satellites": saving.pack(satellites),
            **{part: saving.pack(self._state[part]) for part in _SAVED_PARTS},
        }
        return saving.dumps(_SAVED_KIND, _SAVED_VERSION, body)

    @classmethod
    def restore(cls, saved: str | bytes) -> Self:
        """The receiver that `save` described."""
        body = saving.loads(saved, _SAVED_KIND, _SAVED_VERSION)
        receiver = cls(structure(body["config"], ReceiverConfig, _SAVED_KIND))
        for table in body["ephemerides"]:
            receiver.add_ephemeris(Ephemeris(**table))
        receiver._ephemeris_records = as_records(receiver._ephemerides.values())
        for part in _SAVED_PARTS:
            saving.unpack(body[part], receiver._state[part])
        satellites = receiver._satellites[: body["satellite_count"]]
        saving.unpack(body["satellites"], satellites)
        receiver._satellite_bytes = satellites.tobytes()
        return receiver

    def _attach(self, state: Records) -> None:
        self._state = state
        self._output = state["flight"]["output"][0]
        self._extrapolated = np.zeros(1, EPOCH)

    def _records(self) -> Records:
        """The ephemerides as the kernels read them, rebuilt after any is added."""
        if self._ephemeris_records is None:
            flight = self._state["flight"]
            oldest_s = flight["time_s"].item() - VALID_FOR_S
            held = self._ephemerides.items()
            self._ephemerides = {key: each for key, each in held if each.toe_s >= oldest_s}
            self._ephemeris_records = as_records(self._ephemerides.values())
            flight["channels"]["ephemeris"] = -1
        return self._ephemeris_records

    def _check_band(self, observations: Observations) -> None:
        config, band = self._config, observations.second_band
        if config.service in ("dfree", "ifree", "hybrid") and band not in (
            None,
            config.second_band,
        ):
            raise GbasError(
                f"the observations' second band is {band}, but second_band is {config.second_band}"
            )
