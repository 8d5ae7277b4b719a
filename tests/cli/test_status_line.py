import io
import threading

from peaksift.cli import status_line
from peaksift.core.progress import counted


class Stream(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty, self.written = lambda: is_terminal, threading.Event()

    def flush(self):
        self.written.set()


def shown(monkeypatch, is_terminal):
    monkeypatch.setattr(status_line, "_REDRAW_SECONDS", 0.01)
    monkeypatch.setattr(status_line, "_SILENT_SECONDS", 0.01)
    stream = Stream(is_terminal)
    with status_line.showing_loops(stream):
        for model in counted("ab", "models"):
            for fold in counted(range(3), "folds"):
                while (model, fold) == ("b", 2) and "2/3" not in stream.getvalue():
                    assert stream.written.wait(30)
                    stream.written.clear()
    return stream.getvalue()


def test_a_file_gets_whole_lines(monkeypatch):
    text = shown(monkeypatch, False)
    assert "Working: models 1/2, folds 2/3\n" in text and "\r" not in text


def test_a_terminal_is_left_clear(monkeypatch):
    text = shown(monkeypatch, True)
    assert "Working: models 1/2, folds 2/3" in text and "\n" not in text
    assert text.endswith("\r\x1b[K")
