"""The delay lock loop: noise and echoes in, code errors out."""

import math
from typing import Annotated, Any

import numpy as np

from gbas_air import saving
from gbas_air.gnss.vectors import load
from gbas_air.jit import Floats, kernel
from gbas_air.records import Array, Record
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.environment import DEGREES, ECHOES, Echo, Environment, echo_strengths

# Every design takes the same steps, so that all get the same draws. A step averages its sums.
_LONGEST_STEP_S = 0.25
_ACQUIRING_STEPS = 8
_DEEPEST_FADE = 0.01  # of the prompt's power
_NOISE = 2 * ECHOES  # its place in a step's fading


class Loop(Record):
    gain: float
    drift_gain: float  # 0 in a first-order loop
    bandwidth_hz: float
    step_s: float
    points_per_m: float  # of the tables
    chip_m: float
    noise_m2: float
    squaring_hz: float  # the C/N0 at which squaring doubles the noise's variance


class Channel(Record):
    locked: bool
    error_m: float
    drift_m: float  # in a step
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
        self._strengths = echo_strengths(environment, airborne, design.band)
        response, step_s = environment.response(design, airborne), interval_s / self._steps
        self._tables = np.column_stack([response.curve_m, response.peak])
        scale = environment.noise_scale if airborne else environment.ground_scale
        row = (
            *_gains(design.loop_order, design.loop_bandwidth_hz * step_s),
            design.loop_bandwidth_hz,
            step_s,
            1.0 / (response.error_m[1] - response.error_m[0]),
            design.chip_m,
            scale**2 * response.noise_m2,
            response.prompt_noise / design.integration_s,
        )
        self._loop = Loop.array([row])

    def draw(self, elevation_deg: Floats) -> Floats:
        """Code errors in metres, by epoch and satellite. Another call carries on."""
        return self.follow(elevation_deg, self.fading(len(elevation_deg)))

    def fading(self, epochs: int) -> Floats:
        """By epoch, satellite and step: each echo's cosine and sine, and then the noise.

        This is most of the work, and any design at this antenna may `follow` the same.
        """
        shape = (epochs, len(self._channels), self._steps)
        shocks = self._generator.standard_normal((*shape, ECHOES + 1))
        fading = np.empty((*shape, _NOISE + 1))
        _fade(self._loop[0].step_s, self._echoes, self._channels, shocks, fading)
        return fading

    def follow(self, elevation_deg: Floats, fading: Floats) -> Floats:
        """`draw` for a given fading. One row of elevations holds for every epoch."""
        elevation_deg = np.clip(np.nan_to_num(elevation_deg), 0.0, 90.0)
        strengths = np.interp(elevation_deg, DEGREES, self._strengths)
        cn0_hz = 10.0 ** (0.1 * self._environment.cn0_dbhz(elevation_deg))
        signals = np.stack([np.sin(np.radians(elevation_deg)), strengths, cn0_hz], axis=-1)
        errors_m = np.empty(fading.shape[:2])
        _track(self._loop, self._tables, self._echoes, self._channels, signals, fading, errors_m)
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


def _gains(order: int, width: float) -> tuple[float, float]:
    """Those that give a stepped loop exactly the noise bandwidth `width`, in cycles a step."""
    if order == 1:
        return 4.0 * width / (1.0 + 2.0 * width), 0.0
    # An alpha-beta filter damped by 0.707 has beta = alpha^2 / (2 - alpha), and passes this share
    # of the variance: alpha (6 - 5 alpha) / (8 - 8 alpha + alpha^2).
    share = 2.0 * width
    alpha = float(np.roots([share + 5.0, -8.0 * share - 6.0, 8.0 * share]).real.min())
    return alpha, alpha**2 / (2.0 - alpha)


@kernel
def _fade(
    step_s: float, echoes: Array[Echo], channels: Array[Channel], shocks: Floats, fading: Floats
) -> None:
    """Each echo's phase walks at random, so that its cosine forgets as a Markov process does."""
    for index, echo in enumerate(echoes):
        spread_rad = math.sqrt(2.0 * step_s / echo.correlation_s)
        for epoch, column, step in np.ndindex(shocks.shape[:3]):
            channel, shock = channels[column], shocks[epoch, column, step, index]
            if channel.locked or epoch or step:
                phase_rad = channel.phase_rad[index] + spread_rad * shock
                phase_rad -= math.tau * math.floor(phase_rad / math.tau + 0.5)
            else:
                phase_rad = math.pi * math.erf(shock / math.sqrt(2.0))  # uniform
            channel.phase_rad[index] = phase_rad
            cosine = math.cos(phase_rad)
            sine = math.copysign(math.sqrt(1.0 - cosine**2), phase_rad)  # quicker than sin
            fading[epoch, column, step, 2 * index] = cosine
            fading[epoch, column, step, 2 * index + 1] = sine
            fading[epoch, column, step, _NOISE] = shocks[epoch, column, step, ECHOES]


@kernel
def _track(
    loops: Array[Loop],
    tables: Floats,
    echoes: Array[Echo],
    channels: Array[Channel],
    signals: Floats,
    fading: Floats,
    errors_m: Floats,
) -> None:
    loop = loops[0]
    for epoch, step, column in np.ndindex(len(fading), fading.shape[2], len(channels)):
        channel, now = channels[column], fading[epoch, column, step]
        sine, strength, cn0_hz = load(signals[min(epoch, len(signals) - 1), column])
        squaring = 1.0 + loop.squaring_hz / cn0_hz
        noise_m = now[_NOISE] * math.sqrt(loop.noise_m2 * squaring / (2.0 * cn0_hz * loop.step_s))
        if channel.locked:
            _move(channel, loop, channel.drift_m)
            seen_m, prompt = _discriminate(loop, tables, echoes, channel, sine, strength, now)
            seen_m += noise_m / prompt
            _move(channel, loop, -loop.gain * seen_m)
            channel.drift_m -= loop.drift_gain * seen_m
        else:  # settle on the echoes, with the noise that a loop long in lock would have
            channel.locked, channel.error_m, channel.drift_m = True, 0.0, 0.0
            for _ in range(_ACQUIRING_STEPS):
                seen_m = _discriminate(loop, tables, echoes, channel, sine, strength, now)[0]
                _move(channel, loop, -0.5 * seen_m)
            _move(channel, loop, noise_m * math.sqrt(2.0 * loop.bandwidth_hz * loop.step_s))
        errors_m[epoch, column] = channel.error_m


@kernel
def _move(channel: Channel, loop: Loop, by_m: float) -> None:
    """A loop that has lost the peak is held a chip from it."""
    channel.error_m = min(max(channel.error_m + by_m, -loop.chip_m), loop.chip_m)
    if abs(channel.error_m) == loop.chip_m:
        channel.drift_m = 0.0


@kernel
def _discriminate(
    loop: Loop,
    tables: Floats,
    echoes: Array[Echo],
    channel: Channel,
    sine: float,
    strength: float,
    fading: Floats,
) -> tuple[float, float]:
    """The dot-product discriminator over the prompt's power, and the prompt's amplitude."""
    curve_m, peak = _look_up(tables, channel.error_m * loop.points_per_m)
    taps_m, prompt = complex(curve_m), complex(peak)
    for index in range(ECHOES):
        echo = echoes[index]
        delay_m = echo.delay_m + 2.0 * echo.height_m * sine
        curve_m, peak = _look_up(tables, (channel.error_m - delay_m) * loop.points_per_m)
        phasor = strength * echo.amplitude * complex(fading[2 * index], fading[2 * index + 1])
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
