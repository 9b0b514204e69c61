"""`gbas-air serve` as a process of the test's own, on free loopback ports, and a browser."""

import contextlib
import http.client
import os
import re
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

QUIET = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync"


@contextlib.contextmanager
def served(*arguments, cwd=None):
    """Gives its UDP `port` and its `notices` so far, and after the block what it `printed`."""
    command = [sys.executable, "-m", "gbas_air", "serve", *map(str, arguments), "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--duration-s", "900"], cwd=cwd, **pipes) as process:
        try:
            server = SimpleNamespace(notices="", pid=process.pid)
            while "listening for" not in server.notices:
                line = process.stderr.readline()
                assert line, server.notices
                server.notices += line
            server.port = int(line.rpartition(":")[2])
            if page := re.search(r"http://127\.0\.0\.1:(\d+)/", server.notices):
                server.web_port = int(page[1])
            yield server
        finally:
            process.send_signal(signal.SIGINT)
            printed, errors = process.communicate()
    assert process.returncode == 0, errors
    assert "Traceback" not in errors, errors
    server.printed = printed


def request(server, path, body=None, headers=()):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.web_port, 60)) as web:
        web.request("GET" if body is None else "POST", path, body, dict(headers))
        response = web.getresponse()
        return response.status, response.read().decode()


@contextlib.contextmanager
def chromium(program, folder):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = [*QUIET.split(), f"--user-data-dir={folder}"]
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    for flag in flags + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as browser:
        yield browser
