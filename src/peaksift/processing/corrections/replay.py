"""Corrections applied in order to the features' places and bounds. Nothing is measured here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.corrections import BOUNDS, MERGE, REJECT, SPLIT, Correction

# The reach of an edit, as that of a label: the same peak under other settings is found again.
REACH_PPM, REACH_SECONDS, REACH_WIDTHS = 10.0, 5.0, 0.25
SAME_SECONDS = 0.01  # times are written with two decimals
AFTER_CUT_SECONDS = 1e-3  # a scan that lies on a cut belongs to the earlier part alone


@dataclass(frozen=True)
class Feature:
    """A feature as the edits so far have left it.

    `sources` are the rows of the uncorrected features that it was made of, its namesake first.
    `rt` is only where edits look for it: its apex is known once it has been measured again.
    `own_bounds` has the aligned start and stop in each sample, once any was moved; `moved` says
    which. `edits` are the places in the list of corrections of those that made it.
    """

    id: str
    sources: tuple[int, ...]
    polarity: str
    mz: float
    mz_min: float
    mz_max: float
    rt: float
    rt_min: float
    rt_max: float
    decision: str = ""
    own_bounds: Floats | None = None
    moved: Flags | None = None
    edits: tuple[int, ...] = ()

    @property
    def centre(self) -> float:
        """Where its apex is expected: at `rt`, unless its bounds have been moved off that."""
        inside = self.rt_min <= self.rt <= self.rt_max
        return self.rt if inside else (self.rt_min + self.rt_max) / 2

    @property
    def moved_in_all(self) -> bool:
        """Whether no run has the area that peaksift gave it."""
        return self.moved is not None and bool(self.moved.all())


class Inapplicable(ValueError):
    """An edit that cannot be applied. The message completes a sentence about the edit."""


class Replay:
    """The features of `table` under a growing list of corrections.

    `stored_bounds` gives an uncorrected feature's aligned bounds in each of `samples`.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        samples: Sequence[str],
        stored_bounds: Callable[[int], Floats],
        corrections: Sequence[Correction] = (),
    ) -> None:
        names = ["feature", "polarity", "mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max"]
        places = table.reindex(columns=names)
        self._ids = places["feature"].tolist()
        self._polarities = places["polarity"].astype(object).fillna("").tolist()
        self._places = places[names[2:]].to_numpy(np.float64)
        self._samples, self._stored_bounds = list(samples), stored_bounds
        # What has become of each uncorrected feature that was edited: itself, parts, or nothing.
        self.changed: dict[int, list[Feature]] = {}
        self.failed: dict[int, str] = {}
        for number, correction in enumerate(corrections):
            try:
                self.apply(correction, number)
            except Inapplicable as cause:
                self.failed[number] = str(cause)

    @property
    def edited(self) -> list[Feature]:
        """The features that corrections made or touched, in the order of the table."""
        return [feature for row in sorted(self.changed) for feature in self.changed[row]]

    def at_row(self, row: int) -> list[Feature]:
        """What stands in the place of an uncorrected feature."""
        if row in self.changed:
            return self.changed[row]
        return [Feature(self._ids[row], (row,), self._polarities[row], *self._places[row].tolist())]

    def of_mz(self, mz: float, polarity: str, ppm: float = REACH_PPM) -> list[Feature]:
        """The features that an edit at this m/z can mean, by time."""
        centre, low, high = self._places[:, :3].T
        near = (np.abs(centre - mz) <= mz * ppm * 1e-6) | ((low <= mz) & (mz <= high))
        found = [feature for row in np.flatnonzero(near).tolist() for feature in self.at_row(row)]
        found = [one for one in found if not polarity or one.polarity in ("", polarity)]
        return sorted(found, key=lambda feature: feature.centre)

    def taken_in(self, feature: Feature) -> list[Feature]:
        """The other features, unless rejected, whose apexes lie within its corrected bounds."""
        if not feature.moved_in_all or feature.decision == REJECT:
            return []
        return [
            other
            for other in self.of_mz(feature.mz, feature.polarity)
            if other.id != feature.id
            and other.decision != REJECT
            and feature.rt_min < other.centre < feature.rt_max
            and feature.mz_min <= other.mz <= feature.mz_max
        ]

    def bounds_in_samples(self, feature: Feature) -> Floats:
        """Its aligned start and stop in each sample."""
        stored = feature.own_bounds is None
        return self._stored_bounds(feature.sources[0]) if stored else np.array(feature.own_bounds)

    def apply(self, edit: Correction, number: int) -> list[Feature]:
        """Apply one more edit, and return the features that it leaves."""
        old = self._between(edit) if edit.action == MERGE else [self._meant(edit)]
        if edit.action == MERGE:
            new = [self._merged(old)]
        elif edit.action == SPLIT:
            new = self._split(old[0], edit.rt_split)
        elif edit.action == BOUNDS:
            new = [self._bounded(old[0], edit)]
        else:
            new = [replace(old[0], decision=edit.action)]
        earlier = sorted({place for feature in old for place in feature.edits})
        new = [replace(feature, edits=(*earlier, number)) for feature in new]
        for feature in old:
            row = feature.sources[0]
            self.changed[row] = [one for one in self.at_row(row) if one.id != feature.id]
        row = new[0].sources[0]
        self.changed[row] = sorted(self.changed[row] + new, key=lambda feature: feature.rt)
        return new

    def _meant(self, edit: Correction) -> Feature:
        def within_reach(feature: Feature) -> bool:
            width = feature.rt_max - feature.rt_min
            reach = np.fmin(np.fmax(REACH_SECONDS, REACH_WIDTHS * width), width)
            return abs(feature.rt - edit.rt) <= reach or (feature.moved_in_all and holds(feature))

        def holds(feature: Feature) -> bool:
            return feature.rt_min <= edit.rt <= feature.rt_max

        def remoteness(feature: Feature) -> tuple[bool, bool, float]:
            seconds, ppm = abs(feature.rt - edit.rt), 1e6 * abs(feature.mz / edit.mz - 1)
            distance = np.hypot(seconds / REACH_SECONDS, ppm / REACH_PPM)
            return seconds > SAME_SECONDS, not holds(feature), distance

        found = _of_one_polarity(list(filter(within_reach, self.of_mz(edit.mz, edit.polarity))))
        if not found:
            raise Inapplicable("matches no feature")
        return min(found, key=remoteness)

    def _between(self, edit: Correction) -> list[Feature]:
        """The features to merge, the one that gives its name first."""
        found = self.of_mz(edit.mz, edit.polarity)
        found = _of_one_polarity([one for one in found if edit.rt_min <= one.centre <= edit.rt_max])
        if len(found) < 2:
            raise Inapplicable(f"matches {'only one' if found else 'no'} feature")
        time = edit.rt_min if np.isnan(edit.rt) else edit.rt
        return sorted(found, key=lambda feature: abs(feature.rt - time))

    def _merged(self, parts: list[Feature]) -> Feature:
        bounds = np.array([self.bounds_in_samples(part) for part in parts])
        return replace(
            parts[0],
            sources=tuple(dict.fromkeys(row for part in parts for row in part.sources)),
            mz_min=min(part.mz_min for part in parts),
            mz_max=max(part.mz_max for part in parts),
            rt_min=min(part.rt_min for part in parts),
            rt_max=max(part.rt_max for part in parts),
            own_bounds=np.column_stack([bounds[..., 0].min(axis=0), bounds[..., 1].max(axis=0)]),
            moved=np.ones(len(self._samples), bool),
        )

    def _split(self, whole: Feature, cut: float) -> list[Feature]:
        if not whole.rt_min < cut < whole.rt_max:
            raise Inapplicable(
                f"cuts outside the bounds of {whole.id}, {whole.rt_min:.1f} to {whole.rt_max:.1f} s"
            )
        start, stop = self.bounds_in_samples(whole).T
        after = cut + AFTER_CUT_SECONDS
        sides = {
            "a": (whole.rt_min, cut, start, np.minimum(stop, cut)),
            "b": (cut, whole.rt_max, np.maximum(start, after), stop),
        }
        return [
            replace(
                whole,
                id=self._unused(whole.id + letter),
                rt=whole.rt if rt_min < whole.rt < rt_max else (rt_min + rt_max) / 2,
                rt_min=rt_min,
                rt_max=rt_max,
                own_bounds=np.column_stack(own),
                moved=np.ones(len(self._samples), bool),
            )
            for letter, (rt_min, rt_max, *own) in sides.items()
        ]

    def _unused(self, name: str) -> str:
        """Another tool's table may have a feature of this name already."""
        while name in self._ids:
            name += name[-1]
        return name

    def _bounded(self, feature: Feature, edit: Correction) -> Feature:
        bounds = self.bounds_in_samples(feature).copy()
        chosen = np.array([edit.sample in ("", name) for name in self._samples])
        if not chosen.any():
            raise Inapplicable(f"names the sample {edit.sample!r}, which the study lacks")
        bounds[chosen] = edit.rt_min, edit.rt_max
        moved = chosen if feature.moved is None else chosen | feature.moved
        if chosen.all():
            feature = replace(feature, rt_min=edit.rt_min, rt_max=edit.rt_max)
        return replace(feature, own_bounds=bounds, moved=moved)


def _of_one_polarity(features: list[Feature]) -> list[Feature]:
    if len({feature.polarity for feature in features}) > 1:
        raise Inapplicable("matches features of both polarities, and names neither")
    return features


def describe(edit: Correction) -> str:
    """An edit in a message."""
    time = f"{edit.rt_min:g} to {edit.rt_max:g}" if edit.action == MERGE else f"{edit.rt:g}"
    return f"row {edit.row} ({edit.action}, m/z {edit.mz:.4f} at {time} s)"
