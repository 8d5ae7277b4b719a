"""Features with labels: what a model learns from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Bytes, Flags, Ints
from peaksift.quality.labels import BAD, GOOD, RANDOM


@dataclass(frozen=True)
class LabelledFeatures:
    """`table` has a row a feature: its metrics, its `label` and perhaps how it was `chosen`.

    `images` are there only for a model that reads them.
    """

    name: str
    table: pd.DataFrame
    images: Bytes | None = None

    def __len__(self) -> int:
        return len(self.table)

    @property
    def good(self) -> Flags:
        """Which features are labelled Good."""
        return self.table["label"].isin([GOOD]).to_numpy()

    @property
    def decided(self) -> Flags:
        """Which are labelled Good or Bad. No others train or test a model."""
        return self.table["label"].isin([GOOD, BAD]).to_numpy()

    @property
    def random(self) -> Flags:
        """Which were drawn at random for labelling."""
        if "chosen" not in self.table:
            return np.zeros(len(self), bool)
        return self.table["chosen"].isin([RANDOM]).to_numpy()

    @property
    def rarer(self) -> int:
        """The number of Good or of Bad labels, whichever is less."""
        return int(min(self.good.sum(), (self.decided & ~self.good).sum()))

    def take(self, rows: Ints | Flags) -> "LabelledFeatures":
        """The features at `rows`."""
        images = None if self.images is None else self.images[rows]
        return replace(self, table=self.table.iloc[rows], images=images)

    def examples(self) -> "LabelledFeatures":
        """The features labelled Good or Bad."""
        return self.take(self.decided)


def pooled(studies: Sequence[LabelledFeatures]) -> LabelledFeatures:
    """The studies end to end."""
    images = [study.images for study in studies if study.images is not None]
    return LabelledFeatures(
        " + ".join(study.name for study in studies),
        pd.concat([study.table for study in studies], ignore_index=True),
        np.concatenate(images) if images else None,
    )


def shuffled_shares(good: Flags, seed: int) -> np.ndarray:
    """A random place in [0, 1) for each row, evenly spread within each class.

    The rows in any range of places are a stratified sample of that share.
    """
    places, random = np.zeros(len(good)), np.random.default_rng(seed)
    for members in (good, ~good):
        places[members] = random.permutation(members.sum()) / max(members.sum(), 1)
    return places


def fold_of(good: Flags, folds: int, seed: int) -> Ints:
    """A stratified fold for each row."""
    return (shuffled_shares(good, seed) * folds).astype(np.int64)
