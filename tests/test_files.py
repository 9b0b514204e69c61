import os

import pytest

from gbas_air.errors import GbasError
from gbas_air.files import read_text, write_text, written_whole


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "a").write_bytes(f"one 3°{ending}two{ending}".encode(encoding))
    assert read_text(tmp_path / "a") == "one 3°\ntwo\n"


@pytest.mark.parametrize(("data", "cause"), [(b"\0\0\1abc", "binary"), (b"x" * 99, "limit")])
def test_what_is_not_text_or_is_too_long_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(GbasError, match=cause):
        read_text(tmp_path / "a", max_bytes=50)


def test_a_name_that_no_file_can_have_is_refused():
    with pytest.raises(GbasError, match="is not a file name"):
        read_text("a\0")


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def interrupted():
        with written_whole(tmp_path / "a") as stream:
            stream.write(b"new")
            raise KeyboardInterrupt

    write_text(tmp_path / "a", "old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_or_link_is_written_through_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_text(tmp_path / "pipe", "through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)
    (tmp_path / "link").symlink_to("real")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"


def test_a_file_in_a_folders_place_is_named(tmp_path):
    write_text(tmp_path / "a", "old")
    with pytest.raises(GbasError, match="a: it is a file, not a folder"):
        write_text(tmp_path / "a" / "b", "new")
