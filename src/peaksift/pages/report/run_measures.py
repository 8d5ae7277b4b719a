"""One number a run for each thing that can go wrong, and the runs that stand out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.nanstats import logs, ratio, row_counts, row_medians, row_ranks
from peaksift.core.robust import MAD_TO_SD
from peaksift.pages.report.results import Results
from peaksift.pages.report.sampling import evenly
from peaksift.pages.report.words import rounded

OUTLYING_Z = 3.5  # Iglewicz and Hoaglin's limit for a score made of medians
FEWEST_PEERS = 5
_FEWEST_ALIKE = 3
_MOST_FEATURES = 2000
_FEWEST_FEATURES = 10

PEAKS, SIGNAL, LIKENESS = "Peaks", "Relative signal", "Likeness"
SHIFT, MASS_ERROR = "Largest shift (s)", "Mass error (ppm)"


@dataclass(frozen=True)
class _Check:
    """A run is named if, on this `scale`, it is also more than `least` from its peers' median."""

    words: str
    scale: Callable[[float], float]
    least: float
    sides: tuple[int, ...] = (-1, 1)
    unscale: Callable[[float], float] = float


_CHECKS = {
    PEAKS: _Check("number of peaks", np.log1p, np.log(2), unscale=np.expm1),
    SIGNAL: _Check(
        "relative signal",
        lambda ratios: np.log(np.maximum(ratios, 1e-6)),
        np.log(2),
        unscale=np.exp,
    ),
    LIKENESS: _Check("likeness to the typical run", float, 0.15, sides=(-1,)),
    SHIFT: _Check("largest time shift in seconds", float, 10, sides=(1,)),
    MASS_ERROR: _Check("mass error in ppm", float, 3),
}


def run_measures(results: Results) -> pd.DataFrame:
    """A row a run, in the sheet's order."""
    areas, judged = _typical_rows(results, results.areas.values), _judged(results)
    table = pd.DataFrame({"Run": [s.name for s in results.samples], "Class": results.classes.names})
    table[SIGNAL] = relative_signal(results, results.areas.values)
    table[LIKENESS] = _rank_correlations(areas, row_medians(areas[:, judged]))
    if quality := results.quality:
        table[PEAKS] = quality.peaks
        table[SHIFT] = np.fmax.reduce(np.abs(quality.shift_seconds), axis=1)
        table[MASS_ERROR] = quality.mass_error_ppm
    return table


def _typical_rows(results: Results, values: Floats) -> Floats:
    """The rows of enough kept features to judge a run by."""
    return values[evenly(np.flatnonzero(results.kept), _MOST_FEATURES)]


def relative_signal(results: Results, values: Floats) -> Floats:
    """Each run's median ratio to the kept features' medians over samples and QCs."""
    areas = _typical_rows(results, values)
    return row_medians(ratio(areas, row_medians(areas[:, _judged(results)])[:, None]).T)


def _judged(results: Results) -> Flags:
    return np.array([sample.type in ("sample", "qc") for sample in results.samples])


def _rank_correlations(areas: Floats, typical: Floats) -> Floats:
    """Spearman's correlation of each column with `typical`, over the features that both have."""
    both = np.isfinite(areas.T) & np.isfinite(logs(typical))
    own, other = (row_ranks(np.where(both, values, np.nan)) for values in (areas.T, typical))
    count = row_counts(own)
    own, other = own - (count[:, None] + 1) / 2, other - (count[:, None] + 1) / 2
    spread = np.sqrt(np.nansum(own**2, axis=1) * np.nansum(other**2, axis=1))
    return np.where(
        count >= _FEWEST_FEATURES, ratio(np.nansum(own * other, axis=1), spread), np.nan
    )


def can_judge(results: Results) -> bool:
    """Whether there are runs enough to tell what is usual."""
    return bool(_judged(results).sum() >= FEWEST_PEERS)


def outlying_runs(results: Results, measures: pd.DataFrame) -> dict[str, list[str]]:
    """The study samples and QCs that are unlike their peers, each with the ways in which it is."""
    if not can_judge(results):
        return {}
    peers = pd.DataFrame([(s.type, s.batch) for s in results.samples], columns=["type", "batch"])
    peers = peers.assign(kind=results.classes.names)[_judged(results)]
    found: dict[int, list[str]] = {}
    for column, check in _CHECKS.items():
        if column in measures:
            values = measures[column][peers.index].astype(float)
            apart = _from_peers(values.map(check.scale), peers)
            usual = (values.map(check.scale) - apart).map(check.unscale)
            for run in peers.index[_stands_out(apart, peers, check)]:
                own, others = (rounded(float(series[run])) for series in (values, usual))
                words = f"{check.words} {own}, against {others} for its group and batch"
                found.setdefault(run, []).append(words)
    return {results.samples[run].name: found[run] for run in sorted(found)}


def _from_peers(values: pd.Series, peers: pd.DataFrame) -> pd.Series:
    """The values less the medians of their class and batch, which may differ as a whole."""
    apart = values - values.dropna().median()
    for key in "kind", "batch":
        alike = apart.groupby(peers[key])
        apart -= alike.transform("median").where(alike.transform("count") >= _FEWEST_ALIKE, 0)
    return apart


def _stands_out(apart: pd.Series, peers: pd.DataFrame, check: _Check) -> pd.Series:
    """QCs have a spread of their own."""
    sizes = apart.abs().groupby(peers["type"])
    enough = sizes.transform("count") >= FEWEST_PEERS
    spread = MAD_TO_SD * sizes.transform("median").where(enough, apart.abs().dropna().median())
    far = apart.abs() > np.maximum(OUTLYING_Z * spread, check.least)
    return far & np.sign(apart).isin(check.sides)
