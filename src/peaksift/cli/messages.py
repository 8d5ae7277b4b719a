"""Text for the terminal."""

import re
import sys
from collections.abc import Mapping
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str, stream: TextIO | None = None) -> None:
    """Print to standard error or `stream`. A name cannot send the terminal a control code."""
    stream = stream or sys.stderr
    encoding = stream.encoding or "utf-8"
    plain = _CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding)
    print(plain, file=stream, flush=True)


def format_note(note: Mapping[str, str]) -> str:
    """A warning or note, with its advice under it."""
    advice = f"\n  {note['advice']}" if note["advice"] else ""
    return f"{note['level'].capitalize()}: {note['message']}{advice}"
