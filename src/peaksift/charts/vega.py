"""Vega's drawing of a specification as SVG, from vl-convert, which needs no browser.

As a program, it draws one for each line of JSON that it reads. vl-convert stops all of Python's
threads while it draws, so only another process can draw while a page is being built.
"""

import json
import re
import signal
import sys
from typing import Any

from peaksift.core.usage import used

_NUMBERED_ID = re.compile(r'(?<=id=")(?:clip|gradient_)\d+(?=")|(?<=url\(#)(?:clip|gradient_)\d+')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def drawn(spec: dict[str, Any]) -> str:
    """The SVG document. Equal specifications give equal text."""
    import vl_convert

    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    ids: dict[str, str] = {}  # Vega numbers them on from one figure to the next
    svg = _NUMBERED_ID.sub(lambda found: ids.setdefault(found[0], f"part{len(ids)}"), svg)
    return _NOT_XML.sub("", svg)


def serve() -> None:
    """Answer each specification with its SVG or an error, and the last with what was used."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    drawn({"mark": "point"})  # Vega starts while the first figure is being built
    for line in sys.stdin:
        try:
            answer = {"svg": drawn(json.loads(line))}
        except ValueError as error:
            answer = {"error": str(error)}
        print(json.dumps(answer), flush=True)
    print(json.dumps(used()))


if __name__ == "__main__":
    serve()
