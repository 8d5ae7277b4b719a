"""The MS2 spectra in a results folder."""

from dataclasses import dataclass
from pathlib import Path

from peaksift.core.spectra import FeatureSpectra, MatchedSpectra, Spectrum
from peaksift.io.records import load_record

SPECTRA_FILE = "spectra.npz"
MATCHES_FILE = "library_matches.npz"


@dataclass(frozen=True)
class LibraryMatch:
    """A library's spectrum, and its entropy similarity to the feature's."""

    name: str
    record: str
    score: float
    spectrum: Spectrum


@dataclass(frozen=True)
class FeatureMs2:
    """A feature's merged spectrum. `purity` is NaN where the survey scans do not tell."""

    spectrum: Spectrum
    scans: int
    purity: float
    match: LibraryMatch | None


def read_ms2(folder: Path) -> dict[str, FeatureMs2]:
    """The spectra by feature; none for results from a table or from before version 0.2."""
    if not (folder / SPECTRA_FILE).is_file():
        return {}
    has_matches = (folder / MATCHES_FILE).is_file()
    return by_feature(
        load_record(folder / SPECTRA_FILE, FeatureSpectra),
        load_record(folder / MATCHES_FILE, MatchedSpectra) if has_matches else None,
    )


def by_feature(spectra: FeatureSpectra, matched: MatchedSpectra | None) -> dict[str, FeatureMs2]:
    """Each spectrum with its match."""
    matches = {} if matched is None else _matches(matched)
    return {
        feature: FeatureMs2(
            spectra.spectrum(i),
            int(spectra.scans[i]),
            float(spectra.purity[i]),
            matches.get(feature),
        )
        for feature, i in spectra.index.items()
    }


def _matches(found: MatchedSpectra) -> dict[str, LibraryMatch]:
    return {
        feature: LibraryMatch(
            found.names[i], found.records[i], float(found.scores[i]), found.spectrum(i)
        )
        for feature, i in found.index.items()
    }
