"""The positive and the negative features of a study as one table, the positive ones first."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from peaksift.core.arrays import Ints
from peaksift.core.features import Areas, Traces
from peaksift.core.quality import RunQuality


def joined_ids(parts: Sequence[Areas]) -> list[tuple[str, ...]]:
    """Each polarity's new feature ids: the numbers run on from one to the next."""
    ends = np.cumsum([0, *(len(part.features) for part in parts)]).tolist()
    digits = max(4, len(str(ends[-1])))
    return [
        tuple(f"FT{number + 1:0{digits}d}" for number in range(ends[k], ends[k + 1]))
        for k in range(len(parts))
    ]


def join_areas(parts: Sequence[Areas], ids: tuple[str, ...], sheet: tuple[str, ...]) -> Areas:
    """A sample that lacks a polarity has NaN for its features."""
    values = np.full((len(ids), len(sheet)), np.nan)
    detected = np.zeros(values.shape, np.bool_)
    start = 0
    for part in parts:
        block = slice(start, start := start + len(part.features)), _places(part.samples, sheet)
        values[block], detected[block] = part.values, part.detected
    return Areas(ids, sheet, values, detected)


def join_traces(parts: Sequence[Traces], ids: tuple[str, ...], sheet: tuple[str, ...]) -> Traces:
    """The polarity of fewer runs is filled up with empty traces, of samples that it lacks."""
    count = max(part.top.shape[1] for part in parts)
    samples, tops, levels = [], [], []
    for part in parts:
        places, short = _places(part.samples, sheet), count - part.top.shape[1]
        absent = np.setdiff1d(np.arange(len(sheet)), places)[:short]
        samples.append(np.hstack([places[part.sample], np.tile(absent, (len(part.features), 1))]))
        tops.append(np.pad(part.top, [(0, 0), (0, short)]))
        levels.append(np.pad(part.levels, [(0, 0), (0, short), (0, 0)]))
    start, stop = [part.start for part in parts], [part.stop for part in parts]
    return Traces(ids, sheet, *map(np.concatenate, (start, stop, samples, tops, levels)))


def join_quality(parts: Sequence[RunQuality], sheet: tuple[str, ...]) -> RunQuality:
    """A row a sample: its run with the larger mass spread, and the peaks of both."""
    sample = np.concatenate([_places(part.samples, sheet) for part in parts])
    columns = {
        field.name: np.concatenate([getattr(part, field.name) for part in parts])
        for field in fields(RunQuality)[1:]
    }
    order = np.lexsort((-columns["mass_spread_ppm"], sample))
    rows = order[np.unique(sample[order], return_index=True)[1]]
    peaks = np.bincount(sample, columns["peaks"]).astype(np.int64)
    joined: dict[str, np.ndarray] = {name: values[rows] for name, values in columns.items()}
    joined["peaks"] = peaks
    return RunQuality(sheet, **joined)


def _places(names: Sequence[str], sheet: Sequence[str]) -> Ints:
    place = {name: index for index, name in enumerate(sheet)}
    return np.array([place[name] for name in names], np.int64)
