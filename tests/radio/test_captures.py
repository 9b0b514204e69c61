"""Every way in which recorders store samples."""

import gzip
import io
import json
import struct
import tarfile
import wave
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx
from scipy.io import wavfile

from gbas_air import GbasError, GbasWarning
from gbas_air.formats.captures.capture import Capture
from gbas_air.radio import BurstStream
from tests.radio.air import stored

TONE = 0.5 * np.exp(0.1j * np.arange(70_001))
PAIRS = np.column_stack((TONE.real, TONE.imag))
NOON_S = (datetime(2025, 5, 1, 12) - datetime(1980, 1, 6)).total_seconds()
META = {
    "global": {"core:datatype": "ci16_le", "core:sample_rate": 96e3, "core:version": "1.0.0"},
    "captures": [
        {"core:sample_start": 0, "core:frequency": 113e6, "core:datetime": "2025-05-01T12:00:00Z"}
    ],
}


def check(path, rate_hz=None, form=None, step=1e-4):
    with Capture(path, rate_hz, form) as capture:
        assert abs(np.concatenate(list(capture)) - TONE).max() < step
    assert capture.sample_rate_hz == 96e3
    return capture.header


@pytest.mark.parametrize("form", ["cu8", "cs8", "cs16", "cf32"])
def test_raw_samples_by_suffix_in_any_case_compressed_or_by_flag(tmp_path, form):
    data, step = stored(TONE, form), 2**-7 if "8" in form else 1e-4
    for name, content in (
        (f"a.{form}", data + b"\0"),
        (f"B.{form.upper()}", data),
        (f"c.{form}.gz", gzip.compress(data, 1)),
        ("d.bin", data),
    ):
        (tmp_path / name).write_bytes(content)
        check(tmp_path / name, 96e3, form if name == "d.bin" else None, step)


@pytest.mark.parametrize(
    ("numbers", "step"),
    [
        (PAIRS.astype(np.float32), 1e-6),
        (np.rint(PAIRS * 2**15).astype(np.int16), 1e-4),
        (np.rint(PAIRS * 2**31).astype(np.int32), 1e-6),
        (np.rint(PAIRS * 128 + 127.5).astype(np.uint8), 0.006),
    ],
)
def test_wav_as_scipy_writes_it(tmp_path, numbers, step):
    wavfile.write(tmp_path / "a.wav", 96_000, numbers)
    check(tmp_path / "a.wav", step=step)


def test_wav_of_24_bits_named_as_sdr_sharp_does(tmp_path):
    path = tmp_path / "SDRSharp_20250501_120000Z_113000000Hz_IQ.wav"
    with wave.open(str(path), "wb") as out:
        out.setparams((2, 3, 96_000, 0, "NONE", ""))
        out.writeframes(
            np.rint(PAIRS * 2**31).astype("<i4").reshape(-1, 1).view("u1")[:, 1:].copy()
        )
    header = check(path, step=1e-6)
    assert (header.centre_hz, header.start_s) == (113e6, NOON_S)


def test_wav_with_a_recorders_notes_and_no_length(tmp_path):
    notes = struct.pack("<16HI", 2025, 5, 4, 1, 12, *[0] * 11, 113_000_000)
    head = b"RIFF\0\0\0\0WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 2, 96_000, 384_000, 4, 16)
    head += b"auxi" + struct.pack("<I", len(notes)) + notes + b"data\0\0\0\0"
    (tmp_path / "a.wav").write_bytes(head + stored(TONE, "cs16"))
    header = check(tmp_path / "a.wav")
    assert (header.centre_hz, header.start_s) == (113e6, NOON_S)


def test_a_gqrx_name_says_everything(tmp_path):
    (path := tmp_path / "gqrx_20250501_120000_113000000_96000_fc.raw").write_bytes(
        stored(TONE, "cf32")
    )
    assert check(path).start_s == NOON_S


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf-data", "a.sigmf"])
def test_sigmf(tmp_path, name):
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(META), "utf-16")
    (tmp_path / "a.sigmf-data").write_bytes(stored(TONE, "cs16"))
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for member in ("a.sigmf-data", "a.sigmf-meta"):
            archive.add(tmp_path / member, f"a/{member}")
    header = check(tmp_path / name)
    assert (header.centre_hz, header.start_s) == (113e6, NOON_S)
    with pytest.raises(GbasError, match="would be overwritten"):
        BurstStream(tmp_path / "a.sigmf-meta", log=tmp_path / "a.sigmf-data")


def sigmf_pair(folder, data, whole=(), first=()):
    meta = {"global": META["global"] | dict(whole), "captures": [META["captures"][0] | dict(first)]}
    (folder / "a.sigmf-data").write_bytes(data)
    (folder / "a.sigmf-meta").write_text(json.dumps(meta))
    return folder / "a.sigmf-meta"


def test_sigmf_of_unsigned_words_with_its_channels_as_text_in_an_archive_from_macos(tmp_path):
    data = np.rint(PAIRS * 2**31 + 2**31).astype(">u4").tobytes()
    check(sigmf_pair(tmp_path, data, {"core:datatype": "cu32_be", "core:num_channels": "1"}))
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for member in ("a.sigmf-data", "a.sigmf-meta"):
            archive.addfile(tarfile.TarInfo(f"a/._{member}"))
            archive.add(tmp_path / member, f"a/{member}")
    check(tmp_path / "a.sigmf")


@pytest.mark.parametrize("date", ["yesterday", "2025-05-01", 12345])
def test_a_date_that_gives_no_hour_costs_only_the_date(tmp_path, date):
    with pytest.warns(GbasWarning, match="core:datetime is ignored"):
        header = check(sigmf_pair(tmp_path, stored(TONE, "cs16"), first={"core:datetime": date}))
    assert (header.centre_hz, header.start_s) == (113e6, None)


def test_an_unset_clock_and_a_centre_outside_the_band_are_not_believed(station, tmp_path):
    first = {"core:datetime": "1970-01-01T00:03:00Z", "core:frequency": 113.0}
    stream = BurstStream(sigmf_pair(tmp_path, stored(station[1], "cs16"), first=first))
    assert {burst.time_s for burst in stream} == {None}
    assert stream.summary["frequency_mhz"] is None


@pytest.mark.parametrize(("size", "after"), [(4000, b""), (4 * len(TONE), b"LIST\4\0\0\0INFO")])
def test_a_wav_ends_at_its_next_chunk_but_not_at_a_stale_length(tmp_path, size, after):
    head = b"RIFF\0\0\0\0WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 2, 96_000, 384_000, 4, 12)
    data = b"data" + struct.pack("<I", size) + stored(TONE, "cs16")
    (tmp_path / "a.wav").write_bytes(head + data + after)
    check(tmp_path / "a.wav")


def test_a_cut_wav_gives_what_it_has(tmp_path):
    wavfile.write(path := tmp_path / "a.wav", 96_000, PAIRS.astype(np.float32))
    path.write_bytes(path.read_bytes()[:-8001])
    with pytest.warns(GbasWarning, match="cut off"), Capture(path, None, None) as capture:
        assert np.concatenate(list(capture)) == approx(TONE[:-1001], abs=1e-6)


def test_a_cut_compressed_file_gives_what_it_has(tmp_path):
    (path := tmp_path / "a.cf32.gz").write_bytes(gzip.compress(stored(TONE, "cf32"), 1)[:-9000])
    with pytest.warns(GbasWarning, match="cut off"), Capture(path, 96e3, None) as capture:
        samples = np.concatenate(list(capture))
    assert samples == approx(TONE[: len(samples)], abs=1e-6)
    assert len(samples) > 60_000


def test_numbers_that_are_not_finite_spoil_no_burst(station):
    sent, samples = station
    samples = samples.copy()
    samples[[30_000, 30_001, 80_000]] = np.nan, np.inf, -np.inf  # between bursts
    assert [burst.data for burst in BurstStream(samples, 96e3)] == [burst for _, burst in sent]


def mono():
    out = io.BytesIO()
    wavfile.write(out, 96_000, np.zeros(9, np.int16))
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("a.cu8", b"", {}, "give --sample-rate"),
        ("a.cu8", b"", {"sample_rate_hz": 2.4}, "from 48000 to 3200000 Hz, not 2.4"),
        ("a.cu8", b"", {"sample_rate_hz": float("nan")}, "not nan"),
        ("a.cu8", b"", {"sample_rate_hz": 96e3, "offset_hz": 113e6}, "within 48000 Hz"),
        ("a.cu8", b"", {"sample_rate_hz": 96e3, "log": "x"}, "needs the date and hour"),
        ("a.cu8", b"", {"sample_rate_hz": 96e3, "start": "noon"}, "not a time"),
        ("a.cu8", b"", {"sample_rate_hz": 96e3, "start": datetime(1, 1, 1, tzinfo=UTC)}, "1980"),
        ("a.cu8", b"", {"sample_rate_hz": 96e3, "start": "2025-05-01"}, "lacks the hour"),
        ("a.sigmf-data.gz", b"", {}, "unpack it"),
        ("a.sigmf-meta", b"{}", {"sample_rate_hz": 96e3, "form": "cs16"}, "holds no samples"),
        ("a.iq", b"", {"sample_rate_hz": 96e3}, "give --format"),
        ("a.iq", b"", {"sample_rate_hz": 96e3, "form": "ri16"}, "must be I/Q"),
        ("a.wav", b"text", {}, "not a WAV file"),
        ("a.wav", mono(), {}, "need 2 channels"),
        ("a.wav", mono()[:30], {}, "cut off or damaged"),
        ("a.sigmf", b"text", {}, "a.sigmf: "),
        ("a.sigmf-meta", b"[1]", {}, "not SigMF"),
        ("a.sigmf-meta", b'{"global": {}}', {}, "lacks 'core:datatype'"),
        ("a.sigmf-meta", json.dumps(META).encode(), {}, "a.sigmf-data: cannot read it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, name, content, options, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(GbasError, match=message):
        BurstStream(tmp_path / name, **options)
