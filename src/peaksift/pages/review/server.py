"""The labelling page's server, which answers only its own page on this computer.

It listens on the loopback address. Every path starts with a secret, which keeps other users of
the computer out; the checks of Host and Origin keep other sites out, even by DNS rebinding.
"""

import json
import secrets
import socketserver
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from peaksift.core.errors import InputError
from peaksift.pages.review.labelling_round import LabellingRound

LOOPBACK = "127.0.0.1"
_STATIC = Path(__file__).parent / "static"
_FILES = {
    "": ("index.html", "text/html"),
    "label.css": ("label.css", "text/css"),
    "label.js": ("label.js", "text/javascript"),
    "plot.js": ("plot.js", "text/javascript"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_LARGEST_BODY = 1024


class Server(ThreadingHTTPServer):
    """Serves one sitting at `url`. Port 0 takes any free one."""

    def __init__(self, labelling_round: LabellingRound, port: int) -> None:
        self.labelling_round, self.lock = labelling_round, threading.Lock()
        self.token = secrets.token_urlsafe(18)
        super().__init__((LOOPBACK, port), _Handler)
        self.url = f"http://{LOOPBACK}:{self.server_address[1]}/{self.token}/"

    def server_bind(self) -> None:
        socketserver.TCPServer.server_bind(self)  # without HTTPServer's look-up of its own name


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def do_GET(self) -> None:
        route = self._route()
        if route in _FILES:
            name, kind = _FILES[route]
            self._send(HTTPStatus.OK, (_STATIC / name).read_bytes(), kind)
        elif route == "state":
            self._answer(self.server.labelling_round.state)
        elif route is not None:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        route = self._route()
        if route == "undo":
            self._answer(self.server.labelling_round.undo)
        elif route == "label":
            try:
                length = min(abs(int(self.headers["Content-Length"])), _LARGEST_BODY)
                body = json.loads(self.rfile.read(length))
                row, label = int(body["row"]), str(body["label"])
            except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
                self._refuse(HTTPStatus.BAD_REQUEST, "A label needs a row and a label, as JSON.")
            else:
                self._answer(self.server.labelling_round.label, row, label)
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
        self._refuse(HTTPStatus.FORBIDDEN, "Open the whole address that `peaksift label` printed.")
        return None

    def _answer(self, action: Any, *arguments: Any) -> None:
        try:
            with self.server.lock:
                result = action(*arguments)
        except InputError as error:
            self._refuse(HTTPStatus.CONFLICT, str(error))
        else:
            self._send(HTTPStatus.OK, json.dumps(result).encode(), "application/json")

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
