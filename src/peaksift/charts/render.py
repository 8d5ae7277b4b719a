"""Vega's runtime, from vl-convert: SVG with no browser, and the script that a page embeds."""

import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from peaksift.charts.parts import Figure
from peaksift.charts.specification import specification
from peaksift.charts.style import Spec
from peaksift.io.atomic import PathLike, write_text

_NUMBERED_ID = re.compile(r'(?<=id=")(?:clip|gradient_)\d+(?=")|(?<=url\(#)(?:clip|gradient_)\d+')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def to_svg(figure: Figure) -> str:
    """The figure as an SVG document. Equal figures give equal text."""
    return _drawn(specification(figure, interactive=False))


def start_vega() -> None:
    """Do what drawing any first figure would."""
    _drawn({"mark": "point"})


@contextmanager
def svg_writer(folder: Path) -> Iterator[Callable[[str, Figure], None]]:
    """Yield a function that writes `<name>.svg`. Vega draws beside the caller, in a thread."""

    def write(name: str, figure: Figure) -> None:
        spec, path = specification(figure, interactive=False), folder / f"{name}.svg"
        written.append(thread.submit(lambda: write_text(path, _drawn(spec))))

    folder.mkdir(parents=True, exist_ok=True)
    written: list[Future[None]] = []
    with ThreadPoolExecutor(1) as thread:
        yield write
    for one in written:
        one.result()


def _drawn(spec: Spec) -> str:
    import vl_convert

    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    ids: dict[str, str] = {}  # Vega numbers them on from one figure to the next
    svg = _NUMBERED_ID.sub(lambda found: ids.setdefault(found[0], f"part{len(ids)}"), svg)
    return _NOT_XML.sub("", svg)


def write_svg(path: PathLike, figure: Figure) -> None:
    """Write the figure as an SVG file."""
    write_text(path, to_svg(figure))


def vega_script() -> str:
    """Vega, Vega-Lite and Vega-Embed. Bundling takes seconds, so the user's cache keeps a copy."""
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    cached = Path(folder, "peaksift", f"vega-{version('vl-convert-python')}.js")
    with suppress(OSError):
        return cached.read_bytes().decode()
    import vl_convert

    script: str = vl_convert.javascript_bundle()  # type: ignore[call-arg,unused-ignore]
    with suppress(OSError):
        write_text(cached, script)
    return script
