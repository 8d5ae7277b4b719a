"""Figures as SVG files, and the script that draws them in a page."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from subprocess import PIPE, Popen

from peaksift.charts.parts import Figure
from peaksift.charts.specification import Draft, specification
from peaksift.charts.vega import drawn
from peaksift.core.usage import count_other_process
from peaksift.io.atomic import PathLike, write_text


def to_svg(figure: Figure) -> str:
    """The figure as an SVG document. Equal figures give equal text."""
    return drawn(specification(figure, interactive=False))


@contextmanager
def svg_writer(folder: Path) -> Iterator[Callable[[str, Figure | Draft], None]]:
    """Yield a function that writes `<name>.svg`. Another process draws while the caller goes on."""

    def write(name: str, figure: Figure | Draft) -> None:
        request = json.dumps(specification(figure, interactive=False))
        written.append(thread.submit(draw, request, folder / f"{name}.svg"))

    def draw(request: str, path: Path) -> None:
        assert vega.stdin and vega.stdout
        print(request, file=vega.stdin, flush=True)
        answer = json.loads(vega.stdout.readline() or '{"error": "its process was ended"}')
        if "error" in answer:
            raise ValueError(f"Vega could not draw {path.name}: {answer['error']}")
        write_text(path, answer["svg"])

    folder.mkdir(parents=True, exist_ok=True)
    written: list[Future[None]] = []
    command = [sys.executable, "-P", "-m", drawn.__module__]
    # Under conda, a job finds peaksift only by the path that Snakemake has given it.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    vega = Popen(command, stdin=PIPE, stdout=PIPE, text=True, env=environment)
    with vega, ThreadPoolExecutor(1) as thread:
        yield write
        for one in written:
            one.result()
        count_other_process(*json.loads(vega.communicate()[0]))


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
