"""How far a long loop has come, for whoever listens: a job's frame, or a command's terminal."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]

_listeners: list[Listener] = []


def counted(items: Collection[Item], label: str) -> Iterator[Item]:
    """Yield the items, and tell the listener the label, how many are done, and of how many."""
    for done, item in enumerate(items):
        for listener in _listeners[-1:]:
            listener(label, done, len(items))
        yield item


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Have `counted` loops report to `listener`, in place of any earlier one."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()
