"""The page's server, which answers only its own page on this computer.

It listens on the loopback address. Every path starts with a secret, which keeps other users of
the computer out; the checks of Host and Origin keep other sites out, even by DNS rebinding.
"""

import json
import math
import secrets
import socketserver
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from peaksift.core.errors import InputError
from peaksift.pages.review.routes import FILES, GET, POST, Modes, Request

LOOPBACK = "127.0.0.1"
_KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_LARGEST_BODY = 8192


class Server(ThreadingHTTPServer):
    """Serves one folder at `url`. Port 0 takes any free one."""

    def __init__(self, modes: Modes, port: int) -> None:
        self.modes, self.lock = modes, threading.Lock()
        self.token = secrets.token_urlsafe(18)
        super().__init__((LOOPBACK, port), _Handler)
        self.url = f"http://{LOOPBACK}:{self.server_address[1]}/{self.token}/"

    def server_bind(self) -> None:
        socketserver.TCPServer.server_bind(self)  # without HTTPServer's look-up of its own name


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_with_nulls, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def do_GET(self) -> None:
        if (route := self._route()) is None:
            return
        if path := FILES.get(route or self.server.modes.home):
            self._send(HTTPStatus.OK, path.read_bytes(), _KINDS[path.suffix])
        elif route in GET:
            self._answer(GET[route], {})
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        route = self._route()
        if route in POST:
            try:
                length = min(abs(int(self.headers.get("Content-Length", 0))), _LARGEST_BODY)
                arguments = POST[route].arguments(json.loads(self.rfile.read(length) or "{}"))
            except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
                needed = " and ".join(POST[route].needed) or "nothing"
                self._refuse(HTTPStatus.BAD_REQUEST, f"This request needs {needed}, as JSON.")
            else:
                self._answer(POST[route], arguments)
        elif route is not None:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such action.")

    def _route(self) -> str | None:
        """The path after the secret; None, after a refusal, if the request is not the page's."""
        host = self.headers.get("Host", "")  # any port, as an SSH tunnel may change it
        token, slash, route = self.path.removeprefix("/").partition("/")
        if (
            host.partition(":")[0] in (LOOPBACK, "localhost")
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
            and secrets.compare_digest(token.encode(), self.server.token.encode())
            and slash
        ):
            return route
        self._refuse(HTTPStatus.FORBIDDEN, "Open the whole address that peaksift printed.")
        return None

    def _answer(self, request: Request, arguments: dict[str, Any]) -> None:
        try:
            with self.server.lock:
                mode = getattr(self.server.modes, request.mode)
                result = getattr(mode, request.method)(**arguments)
        except (InputError, OSError) as error:
            self._refuse(HTTPStatus.CONFLICT, str(error))
        else:
            self._send(HTTPStatus.OK, json.dumps(_with_nulls(result)).encode(), "application/json")

    def _refuse(self, status: HTTPStatus, message: str) -> None:
        self._send(status, message.encode(), "text/plain")

    def _send(self, status: HTTPStatus, body: bytes, kind: str) -> None:
        self.send_response(status)
        own = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (_HEADERS | own).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged: their paths hold the secret."""
