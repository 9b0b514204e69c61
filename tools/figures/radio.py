"""Prints the figures of docs/radio.md: `python -m tools.figures.radio [PART...]`.

The parts are `curves`, `neighbour`, `noise`, `liquid` and `speed`; all of them take about five
minutes. `curves` redraws docs/images/radio.png, and `liquid` needs liquid-dsp.
"""

import ctypes
import ctypes.util
import json
import sys
import tempfile
import time
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from gbas_air import simulate
from gbas_air.formats.page import BLUE, GREEN, GREY, ORANGE, new_figure
from gbas_air.radio import BurstStream
from tests.radio import air

ROOT = Path(__file__).parents[2]
# Es/N0 in dB, and how many bursts. The weakest are there to look for wrong messages.
LEVELS = {6: 200, 8: 200, 10: 200, 12: 400, 13: 400, 14: 1000, 15: 2000, 16: 4000, 17: 6000}
LEVELS |= {18.5: 10_000}
IDEAL_LEVELS, IDEAL_BURSTS = sorted({*range(12, 21), 18.5}), 30_000
A_CAPTURE = 40  # bursts, which share a carrier offset and a clock error
GRAY = np.array([0b000, 0b001, 0b011, 0b010, 0b110, 0b111, 0b101, 0b100])


def interval(failed, count):
    """Clopper and Pearson's, at 95 %."""
    return binomtest(failed, count).proportion_ci()


def shown(failed, count):
    low, high = interval(failed, count)
    return f"{failed} in {count} ({low:.2g} to {high:.2g})"


def trial(es_n0_db, count, rate_hz=48e3, neighbour_db=None):
    """Of full bursts mistuned by up to 6 kHz and 60 ppm, those lost and those wrong."""
    rng, tally = np.random.default_rng([round(10 * es_n0_db), round(rate_hz)]), Counter()
    for _ in range(count // A_CAPTURE):
        seed, offset_hz, ppm = rng.integers(2**32), rng.uniform(-6e3, 6e3), rng.uniform(-60, 60)
        sent = air.in_every_slot(A_CAPTURE, seed, rng.uniform(0.003, 0.004), ssid=rng.integers(8))
        samples = air.on_air(sent, rate_hz, es_n0_db, 0.05, offset_hz, ppm, seed + 1)
        if neighbour_db is not None:
            # The receiver's error moves both alike, and each transmitter may be 2 ppm out.
            beside_hz = offset_hz + rng.choice((-1, 1)) * (25e3 - 470)
            for time_s, burst in air.in_every_slot(A_CAPTURE, seed + 2):
                amplitude = 0.05 * 10 ** (neighbour_db / 20)
                air.add_burst(samples, rate_hz, time_s, burst, amplitude, beside_hz, ppm)
        heard = {burst.data for burst in BurstStream(samples, rate_hz, 0.0) if burst.data}
        right = {burst for _, burst in sent}
        tally.update(failed=len(right - heard), wrong=len(heard - right))
    return tally["failed"], tally["wrong"]


def ideal_failures(es_n0_db, rng):
    """With timing and carrier known, hard decisions, and any three octets mended."""
    failed = np.zeros(2, int)
    for _ in range(IDEAL_BURSTS // 1000):
        noise = rng.standard_normal((2, 1000, 610), np.float32) * 10 ** (-es_n0_db / 20) / 2**0.5
        errors = np.arctan2(noise[1], 1 + noise[0]) * (4 / np.pi)
        for way, slips in enumerate((np.diff(np.rint(errors)), np.rint(np.diff(errors)))):
            burst, symbol = np.nonzero(slips)
            steps = rng.integers(8, size=len(burst))
            flipped = GRAY[steps] ^ GRAY[(steps + slips[burst, symbol].astype(int)) % 8]
            wrong = np.zeros((1000, 230), bool)
            for bit in range(3):  # the first symbol's first bit is the header's last
                hit = flipped >> 2 - bit & 1 == 1
                wrong[burst[hit], (3 * symbol[hit] + bit + 7) // 8] = True
            failed[way] += (wrong[:, 1:229].sum(axis=1) > 3).sum()
    return failed


def curves():
    rng = np.random.default_rng(1)
    ideal = {level: ideal_failures(level, rng) for level in IDEAL_LEVELS}
    ours = {}
    print(f"Es/N0 | failed (95 %) | wrong | of {IDEAL_BURSTS}, ideal coherent and differential")
    for level, count in LEVELS.items():
        ours[level], wrong = trial(level, count)
        print(level, shown(ours[level], count), wrong, ideal.get(level, ""), sep=" | ", flush=True)
    print("ideal:", {level: failed.tolist() for level, failed in ideal.items()})
    _plot(ours, ideal).savefig(ROOT / "docs" / "images" / "radio.png", dpi=100)


def _plot(ours, ideal):
    figure, axes = new_figure(width_in=7.5, height_in=4.2)
    for way, (name, colour) in enumerate((("coherent", GREEN), ("differential", ORANGE))):
        seen = {level: each[way] / IDEAL_BURSTS for level, each in ideal.items() if each[way]}
        axes.plot(seen.keys(), seen.values(), color=colour, label=f"ideal {name}, hard decisions")
    seen = {level: failed / LEVELS[level] for level, failed in ours.items() if failed}
    axes.plot(seen.keys(), seen.values(), "o-", color=BLUE, label="gbas-air, with 95 % intervals")
    for level, failed in ours.items():
        low, high = interval(failed, LEVELS[level])
        axes.plot([level, level], [max(low, 1e-6), high], "_-", color=BLUE)
    axes.plot(18.5, 1e-3, "x", color=GREY, markersize=9, label="the target")
    axes.set(yscale="log", xlim=(11.8, 20.2), ylim=(3e-5, 1.5), xlabel="Es/N0 (dB)")
    axes.set_ylabel("Share of full bursts that fail")
    axes.legend(frameon=False, loc="lower left")
    return figure


def neighbour():
    """96 kHz holds both channels whole."""
    failed, wrong = trial(21.5, 6000, 96e3, neighbour_db=18.0)
    print(f"At 21.5 dB beside a VDB 18 dB stronger: {shown(failed, 6000)}; {wrong} wrong")


def noise():
    """With the offset given, the demodulator is shown all of it."""
    rng = np.random.default_rng(1)
    stream = BurstStream((air.noise(rng, 48_000, 48e3, 20) for _ in range(3600)), 48e3, 0.0)
    for _ in stream:
        pass
    print("An hour of noise:", stream.summary)


def liquid():
    """Annex 10's printed phases, shaped, resampled, echoed, mistuned and noised by liquid-dsp."""
    library = ctypes.CDLL(ctypes.util.find_library("liquid") or sys.exit("install liquid-dsp"))
    examples = json.loads((ROOT / "tools" / "reference" / "vectors" / "annex_10.json").read_text())
    example = next(each for each in examples if each["table"] == "D-9")
    first, *pairs = example["scrambler_output"].split()
    printed = first + "".join(f"{int(pair, 16):08b}" for pair in pairs)
    burst = np.exp(0.25j * np.pi * np.array([*map(int, example["d8psk_phases"])]))
    symbols = np.tile(np.pad(burst, (20, 636 - len(burst))), 50).astype(np.complex64)
    for rate_hz, offset_hz, ppm in ((48e3, 6e3, 60), (250e3, -81e3, -60), (2.4e6, 406e3, 60)):
        samples = _by_liquid(library, symbols, rate_hz * (1 + 1e-6 * ppm), offset_hz)
        heard = list(BurstStream(samples, rate_hz))
        bits = ("".join(f"{octet:08b}" for octet in each.data[6:]) for each in heard)
        right = sum(each.startswith(printed) for each in bits)
        print(
            f"{rate_hz:.0f} Hz, {offset_hz:+.0f} Hz, {ppm:+d} ppm: {right} of 50 give the printed "
            f"bits; error vector {np.mean([each.error_vector_percent for each in heard]):.1f} %"
        )


def _by_liquid(library, symbols, rate_hz, offset_hz, es_n0_db=22.0, each=8):
    def call(name, *arguments):
        function = getattr(library, name)
        function.restype = ctypes.c_void_p
        kinds = {float: ctypes.c_float, np.ndarray: lambda array: array.ctypes}
        return ctypes.c_void_p(function(*(kinds.get(type(a), lambda a: a)(a) for a in arguments)))

    raised_cosine = 3  # LIQUID_FIRFILT_RCOS
    shaper = call("firinterp_crcf_create_prototype", raised_cosine, each, 6, 0.6, 0.0)
    shaped = np.empty(each * len(symbols), np.complex64)
    call("firinterp_crcf_execute_block", shaper, symbols, len(symbols), shaped)
    ratio, count = rate_hz / (each * 10_500), ctypes.c_uint()
    resampler = call("msresamp_crcf_create", ratio, 60.0)
    samples = np.zeros(round(ratio * len(shaped)) + 4096, np.complex64)
    call("msresamp_crcf_execute", resampler, shaped, len(shaped), samples, ctypes.byref(count))
    echo = np.zeros(round(21e-6 * rate_hz) + 1, np.complex64)
    echo[0], echo[-1] = 1.0, 0.1j
    snr_db = es_n0_db - 10 * np.log10(air.MEAN_POWER * rate_hz / 10_500)
    channel = call("channel_cccf_create")
    call("channel_cccf_add_multipath", channel, echo, len(echo))
    call("channel_cccf_add_carrier_offset", channel, 2 * np.pi * offset_hz / rate_hz, 1.0)
    call("channel_cccf_add_awgn", channel, -30.0, float(snr_db))
    call("channel_cccf_execute_block", channel, samples, count, samples)
    return samples[: count.value]


def speed():
    """A minute of cu8 at 2.4 MHz, with the channel to be found, in the processor's own time."""
    newark = air.stretch_of(simulate("newark"), 2.0)[1]
    for name, sent in (("Newark", newark), ("every slot full", air.in_every_slot(32))):
        samples = air.noise(np.random.default_rng(1), 4_800_000, 2.4e6, 25, 0.05)
        for time_s, burst in sent:
            air.add_burst(samples, 2.4e6, time_s - sent[0][0] + 0.001, burst, 0.05, 300e3)
        with tempfile.TemporaryDirectory() as folder:
            path, data = Path(folder, "capture.cu8"), air.stored(samples, "cu8")
            peaks_mb = []
            for repeats in (3, 30):
                path.write_bytes(data * repeats)
                tracemalloc.start()
                sum(1 for _ in BurstStream(path, 2.4e6))
                peaks_mb.append(round(tracemalloc.get_traced_memory()[1] / 1e6))
                tracemalloc.stop()
            began_s = time.process_time()
            count = sum(bool(burst.data) for burst in BurstStream(path, 2.4e6))
            ratio = 60 / (time.process_time() - began_s)
        print(
            f"{name}: {count} of {30 * len(sent)} bursts at {ratio:.1f} times real time; ", end=""
        )
        print(f"MB at the peak for 6 s and 60 s: {peaks_mb}")
    samples = air.noise(np.random.default_rng(1), 4_800_000, 2.4e6, 25, 0.05)
    samples += sum(air.vor(len(samples), 2.4e6, each, 0.05) for each in (-800e3, -400e3, 650e3))
    began_s = time.process_time()
    count = len(list(BurstStream([samples] * 30, 2.4e6)))
    ratio = 60 / (time.process_time() - began_s)
    print(f"Three VORs and no VDB: {count} bursts at {ratio:.1f} times real time")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (curves, neighbour, noise, liquid, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
