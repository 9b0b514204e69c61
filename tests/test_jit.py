import os
import shutil
import subprocess
import sys
from pathlib import Path

import gbas_air

PROBE = """
import logging
logging.basicConfig(level="INFO")
from gbas_air.outer import outer
print(outer())
"""


def test_a_change_in_a_called_kernels_file_is_never_hidden_by_the_cache(tmp_path):
    package = tmp_path / "gbas_air"
    package.mkdir()
    (package / "__init__.py").touch()
    for source in Path(gbas_air.__file__).parent.glob("jit*.py"):
        shutil.copy(source, package)
    kernel = "from gbas_air.jit import kernel\n@kernel\ndef {}():\n    return {}\n"
    outer = "from gbas_air.inner import inner\n" + kernel.format("outer", "inner()")
    (package / "outer.py").write_text(outer)

    def run_with(value):
        (package / "inner.py").write_text(kernel.format("inner", value))
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", PROBE]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stdout.strip(), "Compiling" in done.stderr

    assert [run_with(1), run_with(1), run_with(2)] == [("1", True), ("1", False), ("2", True)]
