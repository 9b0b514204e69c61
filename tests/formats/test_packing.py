import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import hatanaka
import ncompress
import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats import packing
from gbas_air.formats.packing import read_unpacked, text_blocks
from gbas_air.formats.rinex.observations import read_observations
from gbas_air.formats.rinex.pieces import pieces
from tests.formats.rinex.samples import epoch, header

TEXT = (header() + "".join(epoch(tenth / 10) for tenth in range(500))).encode()


def zipped(*members, beside=()):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for index, data in enumerate(members):
            archive.writestr(f"{index}.rnx", data)
        for name in beside:
            archive.writestr(name, "")
    return buffer.getvalue()


def tarred(*members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for index, data in enumerate(members):
            entry = tarfile.TarInfo(f"../{index}.rnx")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def unix_compressed(data):
    return ncompress.compress(data)


PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "zip": zipped, "Z": unix_compressed}
FORMS = {
    **PACKERS,
    "xz": lzma.compress,
    "gzip in zip": lambda data: zipped(gzip.compress(data)),
    "tar in gzip": lambda data: gzip.compress(tarred(data)),
    "plain, then gzip": lambda data: data[:999] + gzip.compress(data[999:]),
    "gzip, bzip2 and padding": lambda data: (
        gzip.compress(data[:9]) + bz2.compress(data[9:]) + bytes(9)
    ),
    "zip from macOS": lambda data: zipped(data, beside=["day/", "__MACOSX/._0.rnx"]),
    "joined with marks": lambda data: b"\xef\xbb\xbf".join([b"", data[:81], data[81:]]),
    "Hatanaka": hatanaka.rnx2crx,
    "Hatanaka in gzip": lambda data: gzip.compress(hatanaka.rnx2crx(data)),
    "two gzip members": lambda data: gzip.compress(data[:999]) + gzip.compress(data[999:]),
    "byte-order mark": lambda data: data.decode().encode("utf-8-sig"),
    "UTF-16": lambda data: data.decode().encode("utf-16"),
}


@pytest.fixture
def saved(tmp_path):
    def saved(data):
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return saved


@pytest.mark.parametrize("form", FORMS)
def test_the_form_is_known_by_the_content_not_the_name(saved, form):
    assert [b"".join(piece.text) for piece in pieces(saved(FORMS[form](TEXT)))] == [TEXT]


@pytest.mark.parametrize("form", ["gzip", "Hatanaka", "zip", "gzip in zip", "tar in gzip"])
def test_a_packed_file_that_is_cut_off_keeps_its_whole_epochs(saved, form):
    packed = FORMS[form](TEXT)
    with pytest.warns(GbasWarning):
        got = read_observations(saved(packed[: len(packed) * 3 // 4])).observations
    assert 100 < len(got) < 500
    assert got.code_m.ravel() - 2e7 == pytest.approx([n / 10 for n in range(len(got))], abs=1e-6)


@pytest.mark.parametrize("form", ["gzip", "bzip2", "zip", "Z"])
@pytest.mark.filterwarnings("ignore::gbas_air.errors.GbasWarning")
def test_damaged_packing_is_refused(saved, form):
    packed = FORMS[form](TEXT)
    with pytest.raises(GbasError, match="file: "):
        read_observations(saved(packed[:700] + b"\xff" * 40 + packed[740:]))


@pytest.mark.parametrize("form", PACKERS)
def test_a_file_that_swells_past_the_limit_is_refused(saved, monkeypatch, form):
    monkeypatch.setattr(packing, "FREE_BYTES", 2**20)
    with pytest.raises(GbasError, match="limit of 200 times its size"):
        list(text_blocks(saved(PACKERS[form](b"\n" * 2**22))))


def test_a_file_that_will_swell_past_the_limit_is_refused_before_it_is_parsed(saved):
    with pytest.raises(GbasError, match="limit of 200 times its size"):
        next(text_blocks(saved(gzip.compress(b"\n" * 2**20) * 40)))


def test_packing_without_end_is_refused(saved):
    data = TEXT
    for _ in range(7):
        data = zipped(data)
    with pytest.raises(GbasError, match="more than 5 deep"):
        read_observations(saved(data))


def test_a_spreadsheet_is_called_one(saved):
    with pytest.raises(GbasError, match="save it as CSV"):
        read_unpacked(saved(zipped(b"", beside=["xl/workbook.xml"])), 1000)


def test_a_whole_file_has_a_size_limit_and_an_archive_one_member(saved):
    with pytest.raises(GbasError, match="larger than the limit"):
        read_unpacked(saved(gzip.compress(TEXT)), 1000)
    with pytest.raises(GbasError, match="one file, not 2"):
        read_unpacked(saved(zipped(TEXT, TEXT)), 2**20)
