"""The panel's web server. It listens on loopback, and serves only its own page's requests."""

import contextlib
import json
import os
import re
import socketserver
import sys
import threading
from collections.abc import Iterator
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from gbas_air.errors import GbasError
from gbas_air.files import plain_json
from gbas_air.links.panel.desk import Command, Desk
from gbas_air.links.server import LOOPBACK
from gbas_air.settings import structure

_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
# Any port will do, since a tunnel may change it. Another name is a site that points at us.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_MAX_COMMAND_BYTES = 1024
_TURN_S = 1e-4  # the longest that a frame waits for another thread; Python's own is 5 ms


@contextlib.contextmanager
def panel(desk: Desk, port: int) -> Iterator[str]:
    """Serve the page in the background, and give its address. Port 0 takes any that is free."""
    if not 0 <= port < 2**16:
        raise GbasError(f"the panel's port must be from 0 to 65535, not {port}")
    try:
        server = _Server(desk, port)
    except OSError as error:
        raise GbasError(
            f"cannot serve the panel on port {port}: {error.strerror}; give --panel-port"
        ) from None
    with server:
        turn_s = sys.getswitchinterval()
        sys.setswitchinterval(_TURN_S)
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_address[1]}/"
        finally:
            server.shutdown()
            sys.setswitchinterval(turn_s)


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # on Windows it would let two servers share a port
    request_queue_size = 32

    def __init__(self, desk: Desk, port: int) -> None:
        super().__init__((LOOPBACK, port), _Handler)
        self.desk = desk
        self.files = {f"/{each.name}": each for each in _PAGE.iterdir() if each.suffix in _TYPES}
        self.files["/"] = self.files["/index.html"]


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 30.0

    def handle(self) -> None:
        with contextlib.suppress(OSError):  # the browser has gone
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self._is_ours(is_page=path == "/"):
            self._refuse(HTTPStatus.FORBIDDEN, "only the panel's own page is served")
        elif file := self.server.files.get(path):
            self._send(HTTPStatus.OK, _TYPES[file.suffix], file.read_bytes())
        elif path == "/setting":
            self._send_json(HTTPStatus.OK, self.server.desk.setting())
        elif path == "/state":
            self._send_state(dict(parse_qsl(query)))
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "there is no such page")

    def do_POST(self) -> None:
        # Another site's page can post a form or plain text unasked, but not JSON.
        if not (self._is_ours() and self.headers.get_content_type() == "application/json"):
            self._refuse(HTTPStatus.FORBIDDEN, "only the panel's own page is served")
        elif self.path != "/command":
            self._refuse(HTTPStatus.NOT_FOUND, "there is no such page")
        else:
            try:
                self.server.desk.command(structure(self._body(), Command, "command"))
            except GbasError as error:
                self._refuse(HTTPStatus.BAD_REQUEST, str(error))
            else:
                self._send_json(HTTPStatus.OK, {})

    def _is_ours(self, is_page: bool = False) -> bool:
        """A link on another site may open the page, but no other site may ask for anything."""
        host, site = self.headers.get("Host", ""), self.headers.get("Sec-Fetch-Site", "none")
        is_opened = is_page and self.headers.get("Sec-Fetch-Dest") == "document"
        return (
            _OWN_HOST.fullmatch(host) is not None
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and (is_opened or site in ("same-origin", "none"))
        )

    def _body(self) -> Any:
        try:
            length = int(self.headers.get("Content-Length", ""))
            if 0 <= length <= _MAX_COMMAND_BYTES:
                return json.loads(self.rfile.read(length))
        except (ValueError, RecursionError):
            pass
        raise GbasError(f"a command is JSON of at most {_MAX_COMMAND_BYTES} bytes")

    def _send_state(self, query: dict[str, str]) -> None:
        try:
            number, since_s = int(query.get("aircraft", 0)), float(query.get("since_s", "-inf"))
        except ValueError:
            self._refuse(HTTPStatus.BAD_REQUEST, "aircraft and since_s must be numbers")
        else:
            self._send_json(HTTPStatus.OK, self.server.desk.state(number, since_s))

    def _refuse(self, status: HTTPStatus, reason: str) -> None:
        self.close_connection = True  # a body may lie unread
        self._send_json(status, {"error": reason})

    def _send_json(self, status: HTTPStatus, data: Any) -> None:
        self._send(status, "application/json", json.dumps(plain_json(data)).encode())

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response_only(status)
        headers = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        headers |= {"Connection": "close"} if self.close_connection else {}
        for name, value in (_HEADERS | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
