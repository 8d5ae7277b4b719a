"""The page's files, and the requests that it makes in its two modes."""

from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from peaksift.pages.review.labelling_round import LabellingRound
from peaksift.pages.review.review import Review

_STATIC, _TEMPLATE = Path(__file__).parent / "static", Path(__file__).parents[1] / "template"
FILES = {path.name: path for path in [*_STATIC.glob("*.js"), *_STATIC.glob("*.css")]}
FILES |= {name: _TEMPLATE / name for name in ("plots.js", "search.js")}
FILES |= {"labelling": _STATIC / "index.html", "review": _STATIC / "review.html"}


class Request(NamedTuple):
    """A method of one mode, and the types of the arguments that the request's JSON may hold."""

    mode: str
    method: str
    needed: Mapping[str, type] = {}
    optional: Mapping[str, type] = {}

    def arguments(self, body: Any) -> dict[str, Any]:
        """Raises KeyError, TypeError or ValueError if the JSON is not as it must be."""
        types = {**self.needed, **{n: kind for n, kind in self.optional.items() if n in body}}
        return {name: kind(body[name]) for name, kind in types.items()}


_EDIT = dict.fromkeys(("rt_min", "rt_max", "rt_split"), float)
_EDIT_WORDS = dict.fromkeys(("sample", "other", "note"), str)
_RANGE = dict.fromkeys(("ppm", "start", "stop"), float)
GET = {"state": Request("labelling", "state")}
POST = {
    "label": Request("labelling", "label", {"row": int, "label": str}),
    "undo": Request("labelling", "undo"),
    "review/state": Request("review", "state"),
    "review/feature": Request("review", "feature", {"name": str}, {"widths": float}),
    "review/chromatogram": Request(
        "review", "chromatogram", {"mz": float}, {"polarity": str, **_RANGE}
    ),
    "review/spectrum": Request(
        "review", "spectrum", {"sample": str, "time": float}, {"polarity": str}
    ),
    "review/edit": Request("review", "edit", {"name": str, "action": str}, _EDIT | _EDIT_WORDS),
    "review/remove": Request("review", "remove", {"number": int, "name": str}),
    "review/undo": Request("review", "undo"),
}


class Modes:
    """The two ways to work on a folder, each opened on first use. `home` is shown first."""

    def __init__(
        self, folder: Path, home: str, seed: int, settings: Callable[[], Mapping[str, Any]]
    ) -> None:
        self.folder, self.home, self._seed, self._settings = folder, home, seed, settings
        getattr(self, home)  # a folder that cannot be opened is refused before anything is served

    @cached_property
    def labelling(self) -> LabellingRound:
        """Labels for the classifier."""
        return LabellingRound(self.folder, self._seed)

    @cached_property
    def review(self) -> Review:
        """Corrections to the results."""
        return Review(self.folder, self._settings)

    def is_open(self, mode: str) -> bool:
        """Whether a mode has been used."""
        return mode in vars(self)
