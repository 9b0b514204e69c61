"""Makes the samples that the tests listen to. It shares no signal processing with the product."""

import numpy as np

from gbas_air.vdb import encode_block, encode_burst, modulate

SYMBOL_RATE_HZ, ALPHA, SPAN = 10_500.0, 0.6, 6
SLOT_S = 0.0625
MEAN_POWER = 1 - ALPHA / 4


def raised_cosine(symbols):
    """The pulse in time, from its textbook form."""
    symbols = symbols + 1e-7  # off the removable singularity
    return np.sinc(symbols) * np.cos(np.pi * ALPHA * symbols) / (1 - (2 * ALPHA * symbols) ** 2)


_FINE = 2048
_PULSE = raised_cosine(np.arange(-SPAN * _FINE, SPAN * _FINE + 1) / _FINE)


def add_burst(samples, rate_hz, start_s, burst, amplitude=1.0, offset_hz=0.0, ppm=0.0, phase=0.0):
    """Add a burst, or its phases. The first symbol is centred half a symbol after `start_s`."""
    phases = modulate(burst) if isinstance(burst, bytes) else burst
    points = np.exp(0.25j * np.pi * np.array(phases))
    points[:2] *= (0.3, 0.8)
    points[-3:] *= (0.8, 0.3, 0.05)
    symbol_rate_hz = SYMBOL_RATE_HZ * (1 + 1e-6 * ppm)
    ends_s = start_s + np.array([-SPAN, len(points) + SPAN]) / symbol_rate_hz
    at = np.arange(*np.clip(ends_s * rate_hz, 0, len(samples)).astype(int))
    whole, part = np.divmod((at / rate_hz - start_s) * symbol_rate_hz - 0.5, 1.0)
    whole, part = whole.astype(int) + 3 * SPAN, np.rint(part * _FINE).astype(int)
    points, shaped = np.pad(points, 3 * SPAN), 0
    for lag in range(-SPAN, SPAN):
        shaped += points[whole - lag] * _PULSE[part + (lag + SPAN) * _FINE]
    samples[at] += amplitude * shaped * np.exp(1j * (2 * np.pi * offset_hz * at / rate_hz + phase))


def noise(rng, count, rate_hz, es_n0_db, amplitude=1.0):
    """White noise that gives a burst of this amplitude this Es/N0."""
    power = MEAN_POWER * amplitude**2 * rate_hz / SYMBOL_RATE_HZ / 10 ** (es_n0_db / 10)
    pairs = rng.standard_normal(2 * count, np.float32) * np.float32(np.sqrt(power / 2))
    return pairs.view(np.complex64)


def vor(count, rate_hz, offset_hz, amplitude):
    """A carrier with 30 % each of 30 Hz and of a 9960 Hz subcarrier that swings by 480 Hz."""
    turns = 2 * np.pi * np.arange(count) / rate_hz
    envelope = 1 + 0.3 * np.cos(30 * turns) + 0.3 * np.cos(9960 * turns + 16 * np.sin(30 * turns))
    return (amplitude * envelope * np.exp(1j * offset_hz * turns)).astype(np.complex64)


def on_air(timed, rate_hz, es_n0_db=30.0, amplitude=0.25, offset_hz=0.0, ppm=0.0, seed=1):
    """Samples of (time, burst) pairs, until a slot after the last began."""
    rng, scale = np.random.default_rng(seed), 1 + 1e-6 * ppm
    count = round((timed[-1][0] / scale + SLOT_S + 0.002) * rate_hz)
    samples = noise(rng, count, rate_hz, es_n0_db, amplitude)
    for time_s, burst in timed:
        phase = rng.uniform(0, 2 * np.pi)
        add_burst(samples, rate_hz, time_s / scale, burst, amplitude, offset_hz, ppm, phase)
    return samples


def filler(rng, octets=222, gbas_id="TEST", ssid=0):
    """A burst of one message of random octets."""
    body = rng.bytes(octets - 10).hex()
    return encode_burst(ssid, encode_block({"gbas_id": gbas_id, "type": 3, "filler_octets": body}))


def in_every_slot(count, seed=1, first_s=0.003, **options):
    rng = np.random.default_rng(seed)
    return [(first_s + index * SLOT_S, filler(rng, **options)) for index in range(count)]


def stored(samples, form):
    """As a recorder stores them, clipped at full scale."""
    pairs = samples.astype(np.complex64).view(np.float32)
    if form == "cu8":
        return np.clip(np.rint(pairs * 127.5 + 127.5), 0, 255).astype(np.uint8).tobytes()
    if form == "cf32":
        return pairs.tobytes()
    bits = int(form[2:])
    top = 2 ** (bits - 1)
    return np.clip(np.rint(pairs * top), -top, top - 1).astype(f"<i{bits // 8}").tobytes()


def stretch_of(simulation, seconds, first_s=0.0):
    """Part of a simulated broadcast: its (GPS time, burst) pairs, and those for `on_air`."""
    start_s = simulation.recording.broadcast.time_s[0] + first_s
    sent = [each for each in simulation.recording.broadcast if 0 <= each[0] - start_s < seconds]
    return sent, [(time_s - start_s + 0.01, burst) for time_s, burst in sent]
