"""A spectral library, laid out for searching."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Bytes, Flags, Floats, Ints, Singles

FRAGMENT_TOLERANCE_MZ = 0.02  # that of Li et al. 2021, for spectra of high resolution
_BELOW_PRECURSOR_MZ = 1.6  # what is left of the precursor says nothing of the structure
_NOISE_SHARE = 0.01  # of the strongest fragment
_MOST_FRAGMENTS = 100
_JOINTS = str.maketrans("", "", " _-")


class LibraryEntry(NamedTuple):
    """What a record says of its compound; "" where it does not. `record` is its id or its line."""

    name: str
    record: str
    formula: str
    adduct: str
    inchikey: str
    inchi: str
    smiles: str

    @property
    def plain_name(self) -> str:
        """The name without case, spaces or hyphens, in which libraries differ."""
        return self.name.casefold().replace("(-)", "(minus)").translate(_JOINTS)

    @property
    def structure(self) -> tuple[str, str]:
        """The skeleton and the stereochemistry, each "" if the record does not give it."""
        if self.inchikey:
            return self.inchikey[:14], self.inchikey[15:23].replace("UHFFFAOY", "")
        layers = self.inchi.split("/")[1:]
        stereo = [layer for layer in layers if layer[:1] in ("b", "t", "m")]
        return "/".join(layers[:3]) or self.smiles, "/".join(stereo)

    def is_same_compound(self, other: "LibraryEntry") -> bool:
        """Whether the two have one name, or one skeleton with no conflict in stereochemistry."""
        (skeleton, stereo), (other_skeleton, other_stereo) = self.structure, other.structure
        if skeleton and skeleton == other_skeleton:
            return stereo == other_stereo or not (stereo and other_stereo) or self._is_named(other)
        return self._is_named(other)

    def _is_named(self, other: "LibraryEntry") -> bool:
        return self.plain_name == other.plain_name


@dataclass(frozen=True)
class SpectralLibrary:
    """Records by rising precursor m/z. `peaks[offsets[i]:offsets[i + 1]]` are `fragments`.

    `is_exact` marks a precursor that was computed from the formula. `sign` is that of the
    polarity, or 0. `rt` is NaN where there is none; it is in seconds where `rt_has_unit`, and
    otherwise as written. Records of one skeleton share a number in `compound`.
    `text` holds each record's `LibraryEntry`.
    """

    file: str
    precursor_mz: Floats
    is_exact: Flags
    sign: Ints
    rt: Floats
    rt_has_unit: Flags
    compound: Ints
    offsets: Ints
    peaks: Singles
    text_offsets: Ints
    text: Bytes

    def __len__(self) -> int:
        return len(self.precursor_mz)

    def spectrum(self, number: int) -> Singles:
        """One record's fragments."""
        return self.peaks[self.offsets[number] : self.offsets[number + 1]]

    def entry(self, number: int) -> LibraryEntry:
        """One record's compound."""
        text = self.text[self.text_offsets[number] : self.text_offsets[number + 1]]
        return LibraryEntry(*text.tobytes().decode().split("\n"))


def fragments(
    peaks: np.ndarray, precursor_mz: float, tolerance_mz: float = FRAGMENT_TOLERANCE_MZ
) -> Singles:
    """Rows of m/z and intensity as they are compared: no precursor, no noise, and a sum of 1.

    No two lie within twice the tolerance, so a fragment can match only one of another spectrum.
    """
    from ms_entropy import clean_spectrum

    if precursor_mz <= _BELOW_PRECURSOR_MZ or not len(peaks):
        return np.empty((0, 2), np.float32)
    cleaned = clean_spectrum(
        np.array(peaks, np.float32, order="C"),
        max_mz=precursor_mz - _BELOW_PRECURSOR_MZ,
        noise_threshold=_NOISE_SHARE,
        min_ms2_difference_in_da=2 * tolerance_mz,
        max_peak_num=_MOST_FRAGMENTS,
    )
    return np.asarray(cleaned, np.float32).reshape(-1, 2)
