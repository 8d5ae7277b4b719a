"""One line that says what is under way, redrawn on a terminal and repeated in a file."""

import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from peaksift.cli.messages import say
from peaksift.core.progress import reported_to

_BAR_WIDTH = 20
_CLEAR_LINE = "\r\x1b[K"
_REDRAW_SECONDS = 0.5
_SILENT_SECONDS = 10  # in a file, the first repeat comes after this, and then ever less often


class StatusLine:
    """Shows `status()` while the block lasts. An empty status shows nothing."""

    def __init__(self, stream: TextIO, status: Callable[[], str]) -> None:
        self._stream, self._status = stream, status
        self._lock, self._ended = threading.RLock(), threading.Event()
        self._thread = threading.Thread(target=self._repeat, daemon=True)
        self._said_at, self._wait, self._drawn = time.monotonic(), _SILENT_SECONDS, False

    def __enter__(self) -> "StatusLine":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        self.clear()

    def say(self, text: str) -> None:
        """Print a line that stays."""
        with self._lock:
            self.clear()
            say(text, self._stream)
            self._said_at, self._wait = time.monotonic(), _SILENT_SECONDS

    def clear(self) -> None:
        """Take the status off a terminal."""
        self._draw("")

    def _repeat(self) -> None:
        while not self._ended.wait(_REDRAW_SECONDS):
            if self._stream.isatty():
                self._draw(self._status())
            elif time.monotonic() - self._said_at >= self._wait and (status := self._status()):
                wait = self._wait
                self.say(status)
                self._wait = min(2 * wait, 30 * _SILENT_SECONDS)

    def _draw(self, line: str) -> None:
        with self._lock:
            if line or self._drawn:
                self._stream.write(_CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1])
                self._stream.flush()
            self._drawn = bool(line)


@contextmanager
def showing_loops(stream: TextIO) -> Iterator[StatusLine]:
    """Show how far this process's own `counted` loops have come."""

    def on_count(text: str) -> None:
        under_way[0] = text
        if not text:
            line.clear()

    under_way = [""]
    line = StatusLine(stream, lambda: under_way[0] and f"Working: {under_way[0]}")
    with line, reported_to(on_count):
        yield line


def bar(done: int, total: int) -> str:
    """Such as `[#####               ]`."""
    return f"[{'#' * (_BAR_WIDTH * done // max(total, 1)):<{_BAR_WIDTH}}]"
