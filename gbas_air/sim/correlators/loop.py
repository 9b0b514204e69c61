"""The delay lock loop: noise and echoes in, code errors out."""

import math
from typing import Annotated, Any

import numpy as np

from gbas_air import saving
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.environment import ECHOES, Echo, Environment, echo_strengths

# Every design takes the same steps, so that all get the same draws. A step averages its sums.
_LONGEST_STEP_S = 0.25
_ACQUIRING_STEPS = 8
_DEEPEST_FADE = 0.01  # of the prompt's power


class Loop(Record):
    gain: float
    step_s: float
    points_per_m: float  # of the tables
    chip_m: float
    noise_m2: float
    squaring_hz: float  # the C/N0 at which squaring doubles the noise's variance


class Channel(Record):
    locked: bool
    error_m: float
    phase_rad: Annotated[Floats, ECHOES]


class TrackingLoops:
    """One antenna's code loops, a satellite each, read every `interval_s`."""

    def __init__(
        self,
        design: Design,
        environment: Environment,
        airborne: bool,
        satellites: int,
        interval_s: float,
        generator: np.random.Generator,
    ) -> None:
        self.design, self._generator, self._environment = design, generator, environment
        self._channels = Channel.zeros(satellites)
        self._steps = math.ceil(interval_s / _LONGEST_STEP_S)
        self._echoes = environment.echoes(airborne)
        self._strengths = echo_strengths(environment, airborne)
        response, step_s = discriminator(design), interval_s / self._steps
        self._tables = np.column_stack([response.curve_m, response.peak])
        scale = environment.noise_scale if airborne else environment.ground_scale
        width = design.loop_bandwidth_hz * step_s
        row = (
            4.0 * width / (1.0 + 2.0 * width),  # gives a stepped loop exactly that bandwidth
            step_s,
            1.0 / (response.error_m[1] - response.error_m[0]),
            design.chip_m,
            scale**2 * response.noise_m2,
            response.prompt_noise / design.integration_s,
        )
        self._loop = Loop.array([row])

    def draw(self, elevation_deg: Floats) -> Floats:
        """Code errors in metres, by epoch and satellite. Another call carries on."""
        elevation_deg = np.clip(np.nan_to_num(elevation_deg), 0.0, 90.0)
        strengths = np.interp(elevation_deg, np.arange(91.0), self._strengths)
        cn0_hz = 10.0 ** (0.1 * self._environment.cn0_dbhz(elevation_deg))
        signals = np.stack([np.sin(np.radians(elevation_deg)), strengths, cn0_hz], axis=-1)
        shocks = self._generator.standard_normal((*elevation_deg.shape, self._steps, ECHOES + 1))
        errors_m = np.empty(elevation_deg.shape)
        _track(self._loop, self._tables, self._echoes, self._channels, signals, shocks, errors_m)
        return errors_m

    def restart(self) -> None:
        """Forget the past: every loop locks anew."""
        self._channels["locked"] = False

    def state(self) -> dict[str, Any]:
        """What changes as it tracks, as JSON data."""
        draws = self._generator.bit_generator.state
        return {"channels": saving.pack(self._channels), "draws": draws}

    def resume(self, state: dict[str, Any]) -> None:
        saving.unpack(state["channels"], self._channels)
        self._generator.bit_generator.state = state["draws"]


@kernel
def _track(
    loops: Array[Loop],
    tables: Floats,
    echoes: Array[Echo],
    channels: Array[Channel],
    signals: Floats,
    shocks: Floats,
    errors_m: Floats,
) -> None:
    loop = loops[0]
    for epoch in range(len(errors_m)):
        for column in range(len(channels)):
            channel, signal = channels[column], signals[epoch, column]
            sine, strength, cn0_hz = signal[0], signal[1], signal[2]
            squaring = 1.0 + loop.squaring_hz / cn0_hz
            noise_m = math.sqrt(loop.noise_m2 * squaring / (2.0 * cn0_hz * loop.step_s))
            for step in range(shocks.shape[2]):
                shock = shocks[epoch, column, step]
                if channel.locked:
                    _drift(channel, echoes, loop.step_s, shock)
                    seen_m, prompt = _discriminate(loop, tables, echoes, channel, sine, strength)
                    _move(channel, loop, -loop.gain * (seen_m + noise_m * shock[ECHOES] / prompt))
                else:
                    _acquire(loop, tables, echoes, channel, sine, strength, shock)
                    settled = math.sqrt(loop.gain / (2.0 - loop.gain))
                    _move(channel, loop, settled * noise_m * shock[ECHOES])
            errors_m[epoch, column] = channel.error_m


@kernel
def _move(channel: Channel, loop: Loop, by_m: float) -> None:
    """A loop that has lost the peak is held a chip from it."""
    channel.error_m = min(max(channel.error_m + by_m, -loop.chip_m), loop.chip_m)


@kernel
def _drift(channel: Channel, echoes: Array[Echo], step_s: float, shock: Floats) -> None:
    """Each echo's phase walks at random, so that its cosine forgets as a Markov process does."""
    for index in range(ECHOES):
        spread_rad = math.sqrt(2.0 * step_s / echoes[index].correlation_s)
        phase_rad = channel.phase_rad[index] + spread_rad * shock[index]
        channel.phase_rad[index] = phase_rad - math.tau * math.floor(phase_rad / math.tau + 0.5)


@kernel
def _acquire(
    loop: Loop,
    tables: Floats,
    echoes: Array[Echo],
    channel: Channel,
    sine: float,
    strength: float,
    shock: Floats,
) -> None:
    """Give the echoes uniform phases, and settle on them."""
    channel.locked, channel.error_m = True, 0.0
    for index in range(ECHOES):
        channel.phase_rad[index] = math.pi * math.erf(shock[index] / math.sqrt(2.0))
    for _ in range(_ACQUIRING_STEPS):
        _move(channel, loop, -0.5 * _discriminate(loop, tables, echoes, channel, sine, strength)[0])


@kernel
def _discriminate(
    loop: Loop,
    tables: Floats,
    echoes: Array[Echo],
    channel: Channel,
    sine: float,
    strength: float,
) -> tuple[float, float]:
    """The dot-product discriminator over the prompt's power, and the prompt's amplitude."""
    curve_m, peak = _look_up(tables, channel.error_m * loop.points_per_m)
    taps_m, prompt = complex(curve_m), complex(peak)
    for index in range(ECHOES):
        echo, phase_rad = echoes[index], channel.phase_rad[index]
        delay_m = echo.delay_m + 2.0 * echo.height_m * sine
        curve_m, peak = _look_up(tables, (channel.error_m - delay_m) * loop.points_per_m)
        phasor = strength * echo.amplitude * complex(math.cos(phase_rad), math.sin(phase_rad))
        taps_m += phasor * curve_m
        prompt += phasor * peak
    power = max(prompt.real**2 + prompt.imag**2, _DEEPEST_FADE)
    return (taps_m * prompt.conjugate()).real / power, math.sqrt(power)


@kernel
def _look_up(tables: Floats, points: float) -> tuple[float, float]:
    """The discriminator curve and the peak, that many points from the tables' middle."""
    place = points + len(tables) // 2
    row = min(max(int(place), 0), len(tables) - 2)
    share = place - row
    return (
        tables[row, 0] + share * (tables[row + 1, 0] - tables[row, 0]),
        tables[row, 1] + share * (tables[row + 1, 1] - tables[row, 1]),
    )
