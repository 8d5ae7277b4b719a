"""The MS2 spectra of features, and the library spectra that they match."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.library import FRAGMENT_TOLERANCE_MZ


@dataclass(frozen=True)
class Spectrum:
    """Centroids by rising m/z."""

    mz: Floats
    intensity: Singles


@dataclass(frozen=True)
class _SpectraByFeature:
    """Spectrum `i` is that of `features[i]`, and holds the points `offsets[i]:offsets[i + 1]`."""

    features: tuple[str, ...]
    offsets: Ints
    mz: Floats
    intensity: Singles

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each feature's spectrum. A feature that has none is not among them."""
        return {feature: number for number, feature in enumerate(self.features)}

    def spectrum(self, number: int) -> Spectrum:
        """One spectrum."""
        points = slice(self.offsets[number], self.offsets[number + 1])
        return Spectrum(self.mz[points], self.intensity[points])

    def by_row(self, features: Sequence[str]) -> dict[int, Spectrum]:
        """The spectra of those of `features` that have one, by their place among them."""
        numbers = ((row, self.index.get(feature)) for row, feature in enumerate(features))
        return {row: self.spectrum(number) for row, number in numbers if number is not None}


@dataclass(frozen=True)
class FeatureSpectra(_SpectraByFeature):
    """Each feature's merged MS2 spectrum, made of `scans` scans.

    `purity` is the feature's share of what the survey scans show in the isolation window, or NaN.
    `charge` is the one that the instrument states, without its sign, or 0. Fragments match a
    library's within `tolerance_mz`. `samples` names the run of each spectrum's best scan.
    """

    scans: Ints
    purity: Floats
    charge: Ints
    tolerance_mz: float = FRAGMENT_TOLERANCE_MZ
    samples: tuple[str, ...] = ()


@dataclass(frozen=True)
class MatchedSpectra(_SpectraByFeature):
    """The library spectrum behind each feature's name, with its record and its similarity."""

    names: tuple[str, ...]
    records: tuple[str, ...]
    scores: Floats
