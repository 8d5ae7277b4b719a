"""In-source fragments: ions that a heavier, co-eluting ion breaks into before it is measured."""

from collections.abc import Mapping

import numpy as np

from peaksift.annotation.ion_groups.adducts import STRONGER_THAN_BASE
from peaksift.annotation.ion_groups.evidence import ACCEPTED_LOG_ODDS, ADDUCT, IonPairScorer, Links
from peaksift.annotation.ion_groups.pairs import best_of_each
from peaksift.core.arrays import Flags
from peaksift.core.spectra import Spectrum

_PRIOR = 0.05  # the share of an MS2 spectrum's main fragments that are features too
_MAIN_FRAGMENT_SHARE = 0.02  # of the strongest; fainter ones are too often noise
_MS2_ERROR_MZ = 0.005  # MS2 scans are measured less well than features are
_LEAST_LOSS = 12.0  # anything nearer came through the isolation window, or is an isotope


def find_parents(
    scorer: IonPairScorer, spectra: Mapping[int, Spectrum], usable: Flags
) -> list[tuple[int, int]]:
    """Each `(fragment, parent)` among the `usable` features, by falling m/z of the fragment."""
    ions = scorer.ions
    links = _in_spectra(scorer, {row: one for row, one in spectra.items() if usable[row]})
    excess = np.maximum(ions.strength[links.other] - ions.strength[links.one], 0)
    log_odds = links.log_odds - STRONGER_THAN_BASE * excess
    accepted = np.flatnonzero((log_odds > ACCEPTED_LOG_ODDS) & usable[links.other])
    best = accepted[best_of_each(links.other[accepted], -log_odds[accepted])]
    best = best[np.argsort(-ions.mz[links.other[best]], kind="stable")]
    return list(zip(links.other[best].tolist(), links.one[best].tolist(), strict=True))


def _in_spectra(scorer: IonPairScorer, spectra: Mapping[int, Spectrum]) -> Links:
    """Each feature, with the co-eluting features that lie at a main fragment of its spectrum."""
    rows, masses = [np.empty(0, np.int64)], [np.empty(0)]
    for row, spectrum in spectra.items():
        lighter = spectrum.mz < scorer.ions.mz[row] - _LEAST_LOSS
        least = _MAIN_FRAGMENT_SHARE * spectrum.intensity[lighter].max(initial=0)
        masses.append(spectrum.mz[lighter & (spectrum.intensity >= least)])
        rows.append(np.full(len(masses[-1]), row))
    return scorer.links(np.concatenate(rows), np.concatenate(masses), _PRIOR, ADDUCT, _MS2_ERROR_MZ)
