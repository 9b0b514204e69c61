"""Another implementation, driven over JSON lines on its standard input and output."""

import contextlib
import json
import math
import os
import queue
import re
import shlex
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Mapping, Sequence
from typing import IO, Any, Self

import attrs

from gbas_air.conformance.subject import ReceiverError, UnsupportedError
from gbas_air.conformance.timelines import LOCKS, RANGES, Epoch
from gbas_air.errors import GbasError

PROTOCOL_VERSION = 1
MAX_ANSWER_BYTES = 2**20
_MOST_FALSE_STARTS = 3
_EXIT_WAIT_S = 1.0
_WINDOWS_PATH = re.compile(r"""\s*["']?(\.\.?|[A-Za-z]:)\\""")


class ExternalReceiver:
    """`with ExternalReceiver("./my-receiver --stdio") as receiver: run_vector(vector, receiver)`.

    The command runs without a shell. If it hangs, crashes or makes no sense it is stopped, and
    started afresh for the next vector.
    """

    may_omit_outputs = True

    def __init__(self, command: str | Sequence[str], timeout_s: float = 10.0) -> None:
        try:
            self._command = _words_of(command) if isinstance(command, str) else list(command)
        except ValueError as error:
            raise GbasError(f"the receiver's command {command!r}: {error}") from None
        if not self._command:
            raise GbasError("the receiver's command is empty")
        if not 0.0 < timeout_s <= 3600.0:
            raise GbasError(f"timeout_s must be above 0 and at most 3600, not {timeout_s!r}")
        self.name, self._timeout_s = self._command[0], timeout_s
        self._child: _Child | None = None
        self._false_starts: list[str] = []
        self._last: dict[str, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the receiver's input, and stop it if it does not then exit."""
        self._stop(_EXIT_WAIT_S)

    def compute(self, computation: str, inputs: Mapping[str, Any]) -> Mapping[str, Any]:
        self._ask({"op": "compute", "computation": computation, "inputs": inputs})
        return self.outputs()

    def start(self, config: Mapping[str, Any]) -> None:
        self._ask({"op": "start", "config": config})

    def step(self, epoch: Epoch) -> None:
        for channel in epoch.channels:
            self._ask({"op": "tune", "channel": channel})
        seen = epoch.measurements
        rows = zip(seen.satellites, seen.rows[[*RANGES, *LOCKS]].tolist(), strict=True)
        self._ask(
            {
                "op": "epoch",
                "time_s": seen.time_s,
                **({"heading_deg": seen.heading_deg} if math.isfinite(seen.heading_deg) else {}),
                "ephemerides": [
                    attrs.asdict(each, filter=_is_stated) for each in epoch.ephemerides
                ],
                "vdb": [_burst(*each) for each in epoch.vdb],
                "measurements": [_measurement(*row) for row in rows],
            }
        )

    def outputs(self) -> Mapping[str, Any]:
        return dict(self._last["outputs"])

    def satellites(self) -> Mapping[str, Mapping[str, Any]]:
        return dict(self._last.get("satellites", {}))

    def _ask(self, request: dict[str, Any]) -> None:
        if self._child is None:
            self._greet()
        answer = self._last = self._exchange(request)
        if "error" in answer:
            raise ReceiverError(f"the receiver reports an error: {answer['error']!r:.300}")
        if "unsupported" in answer:
            raise UnsupportedError(f"the receiver says {answer['unsupported']!r:.300}")

    def _greet(self) -> None:
        """One that never gets as far as hello is not waited for again at every vector."""
        if len(self._false_starts) >= _MOST_FALSE_STARTS:
            raise ReceiverError(self._false_starts[-1])
        self._child = _Child(self._command)
        try:
            answer = self._exchange({"op": "hello", "protocol_version": PROTOCOL_VERSION})
        except ReceiverError as error:
            self._false_starts.append(str(error))
            raise
        self.name, self._false_starts = f"{answer.get('name', self.name)!s:.80}", []

    def _exchange(self, request: dict[str, Any]) -> dict[str, Any]:
        child = self._child
        assert child
        line = child.exchange(json.dumps(request).encode() + b"\n", self._timeout_s)
        if line and (answer := _understood(line, request["op"])) is not None:
            return answer
        status = self._stop(_EXIT_WAIT_S if line == b"" else 0.0)
        if line is None:
            problem = f"gave no answer within {self._timeout_s:g} s (does it flush its output?)"
        elif line:
            problem = f"answered {line.decode(errors='replace').strip()!r:.120}, off the protocol"
        else:
            problem = f"ended with {f'signal {-status}' if status < 0 else f'status {status}'}"
        said = f"; its last words: {words!r}" if (words := child.last_words()) else ""
        raise ReceiverError(f"at {request['op']!r} the receiver {problem}{said}")

    def _stop(self, patience_s: float) -> int:
        child, self._child = self._child, None
        return child.stop(patience_s) if child else 0


def _burst(time_s: float, data: bytes, frequency_mhz: float | None) -> dict[str, Any]:
    told = {} if frequency_mhz is None else {"frequency_mhz": frequency_mhz}
    return {"time_s": time_s, "hex": data.hex().upper(), **told}


def _words_of(command: str) -> list[str]:
    """As a shell would split it. On Windows, and in its paths, a backslash escapes nothing."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32" or _WINDOWS_PATH.match(command):
        words.escape = ""
    if sys.platform == "win32" and not command.lstrip().startswith("'"):
        words.quotes = '"'  # an apostrophe there is part of a name
    return list(words)


def _measurement(satellite: str, values: tuple[Any, ...]) -> dict[str, Any]:
    named = zip((*RANGES, *LOCKS), values, strict=True)
    return {"satellite": satellite} | {k: v if math.isfinite(v) else None for k, v in named}


def _understood(line: bytes, operation: str) -> dict[str, Any] | None:
    """The answer, if it has the shape that this operation's must."""
    try:
        answer = json.loads(line)
    except (ValueError, RecursionError):
        return None
    if not isinstance(answer, dict) or len(line) > MAX_ANSWER_BYTES or "op" in answer:
        return None
    if operation == "hello":
        return answer if answer.get("protocol_version") == PROTOCOL_VERSION else None
    if "error" in answer or "unsupported" in answer:
        return answer
    if operation in (
        "start",
        "tune",
    ):  # outputs here would be a line too many from an earlier request
        return None if "outputs" in answer else answer
    by_name = answer.get("satellites", {})
    tables = [answer.get("outputs"), *by_name.values()] if isinstance(by_name, dict) else [None]
    return answer if all(isinstance(table, dict) for table in tables) else None


class _Child:
    """A process whose pipes are served by threads, since writing can block as well as reading."""

    def __init__(self, command: list[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except (OSError, ValueError) as error:
            raise GbasError(f"cannot start the receiver {command[0]!r}: {error}") from None
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._said: deque[bytes] = deque(maxlen=1)
        process = self._process
        threading.Thread(
            target=self._talk, args=(process.stdin, process.stdout), daemon=True
        ).start()
        self._listener = threading.Thread(target=self._listen, args=(process.stderr,), daemon=True)
        self._listener.start()

    def exchange(self, request: bytes, timeout_s: float) -> bytes | None:
        """The answering line: empty if the output has ended, and None if none came in time."""
        self._requests.put(request)
        try:
            return self._answers.get(timeout=timeout_s)
        except queue.Empty:
            return None

    def stop(self, patience_s: float) -> int:
        """End the process and whatever it started. Returns its exit status."""
        self._requests.put(b"")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience_s)
        with contextlib.suppress(OSError, AttributeError):  # Windows has no process groups
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        return self._process.wait()

    def last_words(self) -> str:
        """The last line on its standard error."""
        self._listener.join(_EXIT_WAIT_S)
        return b"".join(self._said).decode(errors="replace").strip()

    def _talk(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        with answers, contextlib.suppress(OSError), requests:
            while request := self._requests.get():
                with contextlib.suppress(OSError):  # what it printed before it went says more
                    requests.write(request)
                    requests.flush()
                self._answers.put(answers.readline(MAX_ANSWER_BYTES + 1))

    def _listen(self, stream: IO[bytes]) -> None:
        with stream:
            while line := stream.readline(300):
                if line.strip():
                    self._said.append(line)


def _is_stated(field: Any, value: object) -> bool:
    """An unknown time of transmission is not sent, so that earlier adapters meet no new key."""
    return bool(field.name != "transmitted_s" or value)
