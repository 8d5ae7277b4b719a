"""The order in which a study's runs were injected."""

import math
from collections.abc import Sequence

from peaksift.core.samples import Sample


def in_injection_order(samples: Sequence[Sample]) -> list[int]:
    """The samples' positions by injection order, then by batch and name."""

    def place(index: int) -> tuple[float, str, str]:
        sample = samples[index]
        return math.inf if sample.order is None else sample.order, sample.batch, sample.name

    return sorted(range(len(samples)), key=place)


def peers(sample: Sample, others: Sequence[Sample]) -> list[Sample]:
    """Those of `others` that are in the sample's batch, or all of them if none is."""
    return [other for other in others if other.batch == sample.batch] or list(others)


def injected_beside(sample: Sample, others: Sequence[Sample], count: int) -> list[Sample]:
    """The sample's `count` nearest peers in injection order, the nearest first.

    There are none if the order is not known.
    """
    if sample.order is None:
        return []
    ordered = [
        (abs(other.order - sample.order), other.order, other.name, other)
        for other in peers(sample, others)
        if other.order is not None
    ]
    return [entry[-1] for entry in sorted(ordered, key=lambda entry: entry[:-1])[:count]]
