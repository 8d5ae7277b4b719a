"""How far long loops have come, for whoever listens: a job's frame, or a command's terminal."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str], None]

_listeners: list[Listener] = []
_loops: dict[object, str] = {}


def counted(items: Collection[Item], label: str) -> Iterator[Item]:
    """Yield the items, and tell the listener how many are done."""
    loop = object()
    try:
        for done, item in enumerate(items):
            _loops[loop] = f"{label} {done:,}/{len(items):,}"
            _tell()
            yield item
    finally:
        _loops.pop(loop, None)
        _tell()


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Give `listener` texts such as "models 2/7, folds 3/5", and "" once no loop is under way."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()


def _tell() -> None:
    for listener in _listeners[-1:]:
        listener(", ".join(list(_loops.values())))
