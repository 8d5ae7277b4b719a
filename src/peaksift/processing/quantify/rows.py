"""What measurement hands to the summary."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from peaksift.core.arrays import Bytes, Flags, Floats, Ints, Singles

# Those of `Peaks` first. Only m/z and time need double precision.
EXACT = ("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max", "rt_aligned", "area", "shape", "snr")
ROUGH = (
    *("height", "sn", "scale", "region", "left_index", "width", "missed_scans"),
    *("isotope_r", "pair_area", "isotope_area", "flat"),
)


@dataclass(frozen=True)
class Measured:
    """The measurements of some runs.

    The first six fields have a row a peak, in order of feature, with -1 (none) first. `main`
    marks the peak that gives its feature's area in its run; `exact` and `rough` have the columns
    `EXACT` and `ROUGH`. `top` and `levels` are the short traces, features x runs. `descriptors`
    are sums over the runs, each times its `weight`. The rest has a row a run.
    """

    feature: Ints
    run: Ints
    filled: Flags
    main: Flags
    exact: Floats
    rough: Singles
    top: Singles
    levels: Bytes
    descriptors: Floats
    weight: Floats
    runs: Ints
    curves: Floats
    peaks: Ints
    mass_errors: Floats

    def columns(self, start: int, stop: int) -> dict[str, Any]:
        """The peaks of the features `start:stop`."""
        rows = slice(*np.searchsorted(self.feature, [start, stop]))
        columns = {name: np.array(getattr(self, name)[rows]) for name in _LABELS}
        for names, table in ((EXACT, self.exact), (ROUGH, self.rough)):
            columns |= dict(zip(names, table[rows].T.astype(np.float64, order="C"), strict=True))
        return columns


_LABELS = ("feature", "run", "filled", "main")


def joined(parts: Sequence[Measured]) -> Measured:
    """Several runs' measurements as one."""
    order = np.argsort(np.concatenate([part.feature for part in parts]), kind="stable")
    values: dict[str, Any] = {}
    for name in (field.name for field in fields(Measured)):
        arrays = [getattr(part, name) for part in parts]
        if name in (*_LABELS, "exact", "rough"):
            values[name] = np.concatenate(arrays)[order]
        elif name in ("descriptors", "weight"):
            values[name] = sum(arrays)
        else:
            values[name] = np.concatenate(arrays, axis=1 if name in ("top", "levels") else 0)
    return Measured(**values)
