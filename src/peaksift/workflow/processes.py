"""One job's work in parts, each on a core of its own."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from peaksift.core.progress import reported_to
from peaksift.core.usage import count_other_process, start_counting, used

Result = TypeVar("Result")


def in_processes(cores: int, work: Callable[[int, int], Result]) -> list[Result]:
    """`work(part, parts)` for every part. This process does the first, and copies of it the rest.

    A copy starts with all that this process has in memory. That is safe only on Linux.
    """
    parts = cores if sys.platform == "linux" else 1
    context, answers = multiprocessing.get_context("fork"), []
    with ExitStack() as started:
        for part in range(1, parts):
            answer, sender = context.Pipe(duplex=False)
            process = context.Process(target=_do_part, args=(work, part, parts, sender))
            with sender:
                process.start()
            started.callback(process.join)
            started.callback(process.kill)
            answers.append(started.enter_context(answer))
        return [work(0, parts), *map(_result, answers)]


def _do_part(work: Callable[[int, int], object], part: int, parts: int, sender: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    start_counting()
    shared_mb = used()[1]
    try:
        with reported_to(lambda _: None):
            result = work(part, parts)
    except Exception as error:
        result = error
    seconds, mb = used()
    sender.send((result, seconds, mb - shared_mb))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(1)


def _result(answer: Connection) -> Any:
    try:
        result, seconds, mb = answer.recv()
    except EOFError:
        raise MemoryError(
            "One of the job's processes was ended, most likely for lack of memory."
        ) from None
    count_other_process(seconds, mb)
    if isinstance(result, Exception):
        raise result
    return result
