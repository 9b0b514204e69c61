"""`gbas-air serve` as a process of the test's own, on free loopback ports."""

import contextlib
import signal
import subprocess
import sys
from types import SimpleNamespace


@contextlib.contextmanager
def served(*arguments, cwd=None):
    """Gives its UDP `port` and its `notices` so far, and after the block what it `printed`."""
    command = [sys.executable, "-m", "gbas_air", "serve", *map(str, arguments), "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--duration-s", "900"], cwd=cwd, **pipes) as process:
        try:
            server = SimpleNamespace(notices="", pid=process.pid)
            while "listening" not in (line := process.stderr.readline()):
                assert line, server.notices
                server.notices += line
            server.port = int(line.rpartition(":")[2])
            yield server
        finally:
            process.send_signal(signal.SIGINT)
            printed, errors = process.communicate()
    assert process.returncode == 0, errors
    assert "Traceback" not in errors, errors
    server.printed = printed
