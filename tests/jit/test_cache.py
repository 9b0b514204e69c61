import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gbas_air import jit, waiting
from gbas_air.jit import cache, loader

PROBE = """
import sys
from gbas_air.outer import outer
print(outer(), "numba" in sys.modules)
"""
KERNEL = "from gbas_air.jit import kernel\n@kernel\ndef {}():\n    return {}\n"


class Checkout:
    """A package with two kernels, one of which calls the other."""

    def __init__(self, folder, value):
        self.package = folder / "gbas_air"
        no_cache = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(jit.__file__).parent, self.package / "jit", ignore=no_cache)
        shutil.copy(waiting.__file__, self.package)
        (self.package / "__init__.py").touch()
        outer = "from gbas_air.inner import inner\n" + KERNEL.format("outer", "inner()")
        (self.package / "outer.py").write_text(outer)
        self.returns(value)

    def returns(self, value):
        (self.package / "inner.py").write_text(KERNEL.format("inner", value))

    def start(self, before=""):
        command = [sys.executable, "-B", "-c", before + PROBE]
        return subprocess.Popen(command, cwd=self.package.parent, stdout=subprocess.PIPE, text=True)

    def run(self, before=""):
        """What the kernel gave, and whether the compiler was imported."""
        return self.start(before).communicate()[0].strip()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return cache.writable_folder()


@pytest.mark.skipif(not loader.WITHOUT_NUMBA, reason="here numba is imported to load, too")
def test_two_checkouts_at_once_compile_once(tmp_path):
    started = [Checkout(tmp_path / name, 1).start() for name in "ab"]
    assert sorted(each.communicate()[0].strip() for each in started) == ["1 False", "1 True"]


def test_on_other_systems_numba_loads_the_stored_code(tmp_path):
    elsewhere = "from gbas_air.jit import loader; loader.WITHOUT_NUMBA = False\n"
    no_compiling = "from gbas_air.jit import compiler; del compiler.machine_code"
    checkout = Checkout(tmp_path, 1)
    assert [checkout.run(elsewhere), checkout.run(elsewhere + no_compiling)] == ["1 True"] * 2


def test_a_changed_kernel_is_compiled_even_if_its_first_run_could_not_be_stored(tmp_path):
    pytest.importorskip("resource")
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    checkout = Checkout(tmp_path, 1)
    assert checkout.run() == "1 True"
    checkout.returns(2)
    assert [checkout.run(full_disk), checkout.run()] == ["2 True", "2 True"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored, other: b"",
        lambda stored, other: stored[:-1],
        lambda stored, other: stored[:40] + b"?" + stored[41:],
        lambda stored, other: other,
    ],
    ids=["emptied", "cut short", "one byte wrong", "another entry"],
)
def test_a_damaged_entry_is_not_found_and_is_then_replaced(folder, damage):
    cache.write("a.kernel", b"the code of a")
    cache.write("b.kernel", b"the code of b")
    entry = folder / "a.kernel"
    entry.write_bytes(damage(entry.read_bytes(), (folder / "b.kernel").read_bytes()))
    assert cache.read("a.kernel") is None
    cache.write("a.kernel", b"the code of a")
    assert cache.read("a.kernel") == b"the code of a"


def test_what_has_gone_unused_for_longest_makes_room(folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 2500)
    for age, name in enumerate(["newer.kernel", "older.kernel"]):
        cache.write(name, bytes(1000))
        os.utime(folder / name, (1e9 - age, 1e9 - age))
    cache.read("older.kernel")
    cache.write("newest.kernel", bytes(1000))
    assert {path.name for path in folder.iterdir()} == {"older.kernel", "newest.kernel"}
