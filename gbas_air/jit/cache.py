"""Keeps compiled code on disk. A damaged, partial or missing entry costs a compile and no more.

An entry is one file, which begins with a digest of its name and contents. There is no index.
"""

import contextlib
import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path

MAX_BYTES = 256 * 2**20  # many versions' worth; what has gone unused for longest is removed
_PATIENCE_S = 300.0  # with another process that is compiling the same entry
_DIGEST_BYTES = hashlib.sha256().digest_size


def folders() -> list[Path]:
    """Where entries are looked for. New ones go to the first that can be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return [Path(chosen, "gbas-air")]
    found = [Path(__file__).parent / "__pycache__" / "kernels"]
    with contextlib.suppress(RuntimeError):  # a service may have no home
        own = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
        found.append(Path(own or Path.home() / ".cache", "gbas-air", "kernels"))
    return found


def writable_folder() -> Path | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def read(name: str) -> bytes | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            contents = stored[_DIGEST_BYTES:]
            if stored[:_DIGEST_BYTES] == _digest(name, contents):
                with contextlib.suppress(OSError):
                    os.utime(folder / name)
                return contents
    return None


def write(name: str, contents: bytes) -> None:
    """Store an entry, if that can be done."""
    if (folder := writable_folder()) is None:
        return
    partial = folder / f"{name}.{secrets.token_hex(4)}.part"
    with contextlib.suppress(OSError):
        try:
            partial.write_bytes(_digest(name, contents) + contents)
            partial.replace(folder / name)
        finally:
            partial.unlink(missing_ok=True)
        _prune(folder)


@contextlib.contextmanager
def turn(name: str, patience_s: float = _PATIENCE_S) -> Iterator[bool]:
    """Wait for any other process that is making this entry. Says whether it is now ours to make."""
    import filelock

    with contextlib.ExitStack() as stack:
        is_ours = False
        if folder := writable_folder():
            with contextlib.suppress(OSError, NotImplementedError):  # a time-out is an OSError
                stack.enter_context(filelock.FileLock(folder / f"{name}.lock", patience_s))
                is_ours = True
        yield is_ours


def _digest(name: str, contents: bytes) -> bytes:
    return hashlib.sha256(name.encode() + contents).digest()


def _prune(folder: Path) -> None:
    files = [(path.stat(), path) for path in folder.glob("*.kernel*")]
    kept_bytes = 0
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
        kept_bytes += status.st_size
        if kept_bytes > MAX_BYTES:
            path.unlink(missing_ok=True)
