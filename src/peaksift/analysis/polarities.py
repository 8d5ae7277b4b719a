"""A study of both polarities as two sequences of injections, each with its own order and drift."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from peaksift.core.arrays import Ints
from peaksift.core.notes import StudyWarning
from peaksift.core.samples import POLARITIES, Sample, has_both_polarities, injections

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Polarity:
    """The rows and columns of the areas that one polarity measured. `name` is "" if it is alone."""

    name: str
    rows: Ints
    columns: Ints
    samples: Sequence[Sample]

    @property
    def prefix(self) -> str:
        """What a message about it starts with."""
        return f"{self.name.title()} mode: " if self.name else ""

    @contextmanager
    def named_in_messages(self) -> Iterator[None]:
        """Put the prefix before the warnings and notes that are given inside."""
        with warnings.catch_warnings(record=True) as caught:
            yield
        for message in (item.message for item in caught):
            if isinstance(message, StudyWarning):
                message = type(message)(self.prefix + str(message), message.advice)
            warnings.warn(message, stacklevel=1)


def polarities(features: "pd.DataFrame", samples: Sequence[Sample]) -> list[Polarity]:
    """The study's one or two."""
    if not has_both_polarities(samples) or "polarity" not in features:
        return [Polarity("", np.arange(len(features)), np.arange(len(samples)), samples)]
    place, found = {sample.name: index for index, sample in enumerate(samples)}, []
    for name in POLARITIES:
        own = injections(samples, name)
        columns = np.array([place[sample.name] for sample in own], np.int64)
        found.append(Polarity(name, np.flatnonzero(features["polarity"] == name), columns, own))
    return found
