"""A first guess at a study's names, groups, batches and order, for the user to correct."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median_low

from peaksift.core.samples import POLARITIES, Sample
from peaksift.io.cells import as_text

_BATCH = re.compile(r"(?:batch|plate)[ _-]?(\d+)", re.IGNORECASE)
# Counters, wells, replicates and modes, which are not what a study compares.
_NO_GROUP = re.compile(r"\d+|(?:rep|r|inj|run|batch|plate)\d*|\d+rep|pos|neg", re.IGNORECASE)
# A pause starts a batch if the instrument stood idle overnight, and far longer than is usual.
_SHORTEST_PAUSE, _USUAL_GAPS = timedelta(hours=12), 10


def guess_design(
    samples: Sequence[Sample], folder: Path, started: Sequence[datetime | None]
) -> list[Sample]:
    """The samples of a folder, in order of injection if `started` tells them all apart.

    That has the time stamp of each sample's run, or of its two runs in turn.
    """
    paths = [Path(sample.file or "").relative_to(folder) for sample in samples]
    words = [[*path.parent.parts, *_words(s.name)] for path, s in zip(paths, samples, strict=True)]
    study = [i for i, sample in enumerate(samples) if sample.type == "sample"]
    groups = dict(zip(study, _groups([words[i] for i in study]), strict=True))
    files = [file for sample in samples for file in sample.files]
    batches = _batches([file.relative_to(folder) for file in files], started)
    batch = dict(zip(files, batches, strict=True))
    order = dict(zip(files, _orders(started), strict=True))
    guessed = []
    for i, (sample, name) in enumerate(zip(samples, _distinct_names(samples, paths), strict=True)):
        first, second = sample.files[0], sample.negative_file
        one = replace(
            sample, name=name, group=groups.get(i), batch=batch[first], order=order[first]
        )
        guessed.append(
            replace(one, negative_batch=batch[second], negative_order=order[second])
            if second
            else one
        )
    return sorted(guessed, key=lambda sample: sample.order or 0)


def sheet_text(samples: Sequence[Sample], folder: Path) -> str:
    """A TSV sheet that is to lie in `folder`. Runs outside that get absolute paths."""
    text, home = io.StringIO(), os.path.abspath(folder)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(("sample", "file", "type", "group", "batch", "order", "subject"))
    runs = [s.in_polarity(side) for s in samples for side in POLARITIES[: len(s.files)]]
    for sample in runs:
        path = Path(sample.file or "")
        file = (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()
        order = "" if sample.order is None else f"{sample.order:.0f}"
        row = (sample.name, file, sample.type, sample.group or "", sample.batch, order, "")
        writer.writerow(map(as_text, row))
    # Excel needs a byte-order mark to open anything but ASCII as UTF-8.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _words(name: str) -> list[str]:
    return [word for word in re.split(r"[\s_.-]+", name) if word] or [name]


def _distinct_names(samples: Sequence[Sample], paths: list[Path]) -> list[str]:
    """Names that repeat get their folders in front and then, if need be, their extensions."""
    names = [sample.name for sample in samples]
    for endings in (names, [path.name for path in paths]):
        counts = Counter(names)
        names = [
            name if counts[name] == 1 else "_".join((*path.parent.parts, ending))
            for name, path, ending in zip(names, paths, endings, strict=True)
        ]
    return names


def _groups(words: list[list[str]]) -> list[str | None]:
    """The words that several samples share and others do not: `WT_fed` of `WT_fed_3`."""
    uncounted = [[*name[:-1], name[-1].rstrip("0123456789") or "0"] for name in words]
    for names in (uncounted, words):
        groups: list[tuple[str, ...]] = [() for _ in names]
        for place, column in enumerate(zip(*names, strict=False)):
            finer = [(*group, word) for group, word in zip(groups, column, strict=True)]
            letters = place > 0 and any(groups) and all(len(word) == 1 for word in column)
            if letters or any(_NO_GROUP.fullmatch(w) or _BATCH.fullmatch(w) for w in column):
                continue
            sizes = Counter(finer)
            if len(sizes) > len(set(groups)) and min(sizes.values()) > 1:
                groups = finer
        if any(groups):
            return ["_".join(group) for group in groups]
    return [None for _ in words]


def _batches(paths: list[Path], started: Sequence[datetime | None]) -> list[str]:
    """From the paths if all name one, or else from the pauses between time stamps."""
    found = [match[1] for path in paths if (match := _BATCH.search(str(path)))]
    if len(found) == len(paths):
        return found
    starts = [end for _, end in pauses(started)]
    return [str(1 + sum(time >= start for start in starts if time)) for time in started]


def pauses(started: Sequence[datetime | None]) -> list[tuple[datetime, datetime]]:
    """The time stamps on either side of each pause between batches; none if a run lacks its own."""
    gaps = list(pairwise(sorted({time for time in started if time is not None})))
    if not gaps or None in started:
        return []
    longest = max(_SHORTEST_PAUSE, _USUAL_GAPS * median_low(end - start for start, end in gaps))
    return [(start, end) for start, end in gaps if end - start > longest]


def _orders(started: Sequence[datetime | None]) -> list[float | None]:
    times = sorted({time for time in started if time is not None})
    rank = {time: float(i) for i, time in enumerate(times, 1)}
    return [rank[time] if time and len(times) == len(started) else None for time in started]
