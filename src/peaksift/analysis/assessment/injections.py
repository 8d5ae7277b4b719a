"""One number an injection for each thing that can go wrong, and the injections that stand out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.nanstats import logs, ratio, row_counts, row_medians, row_ranks
from peaksift.core.quality import RunQuality
from peaksift.core.robust import MAD_TO_SD, spread
from peaksift.core.samples import Sample

FAILED, DILUTE, CONCENTRATED, UNUSUAL = "failed", "dilute", "concentrated", "unusual"
FEWEST_PEERS = 5
MOST_FEATURES = 2000  # an even pick of so many gives a median to within a few percent
_OUTLYING_Z = 3.5  # Iglewicz and Hoaglin's limit for a score made of medians
_FEWEST_ALIKE = 3
_FEWEST_FEATURES = 10
_TWOFOLD = np.log(2)
# A sample has failed if it has under this share of its peers' signal, less the samples' own
# scatter. Urines, which vary most, reach an eighth of their median, and so get a lower limit.
_TOO_DILUTE = 1 / 8
_EMPTY = 0.02  # of its group's strongest; this holds where many runs fail, and none stands out
_NO_SIGNAL = 1e-6


@dataclass(frozen=True)
class _Check:
    """A run stands out if, on this `scale`, it is also more than `least` from its peers' median."""

    words: str
    scale: Callable[[float], float]
    least: float
    sides: tuple[int, ...] = (-1, 1)
    unscale: Callable[[float], float] = float


def _log_signal(signal: float) -> float:
    return float(np.log(np.maximum(signal, _NO_SIGNAL)))


_CHECKS = {
    "signal": _Check("relative signal", _log_signal, _TWOFOLD, unscale=np.exp),
    "peaks": _Check("number of peaks", np.log1p, _TWOFOLD, unscale=np.expm1),
    "correlation": _Check("correlation with the typical run", float, 0.15, sides=(-1,)),
    "shift_seconds": _Check("largest time shift in seconds", float, 10, sides=(1,)),
    "mass_error_ppm": _Check("mass error in ppm", float, 3),
}


def samples_and_qcs(samples: Sequence[Sample]) -> Flags:
    """The injections that should look alike."""
    return np.array([sample.type in ("sample", "qc") for sample in samples])


def relative_signal(values: Floats, samples: Sequence[Sample]) -> Floats:
    """Each run's median ratio to the features' medians over the samples and QCs."""
    return row_medians(ratio(values, row_medians(values[:, samples_and_qcs(samples)])[:, None]).T)


def injection_table(
    values: Floats, samples: Sequence[Sample], groups: Sequence[str], quality: RunQuality | None
) -> pd.DataFrame:
    """A row an injection, from the areas of kept features: its measures, `status` and `reason`."""
    names, typical = [s.name for s in samples], row_medians(values[:, samples_and_qcs(samples)])
    table = pd.DataFrame({"sample": names, "signal": relative_signal(values, samples)})
    table["correlation"] = _rank_correlations(values, typical)
    if quality is not None:
        table["peaks"] = quality.peaks
        table["shift_seconds"] = np.fmax.reduce(np.abs(quality.shift_seconds), axis=1)
        table["mass_error_ppm"] = quality.mass_error_ppm
    peers = pd.DataFrame([(s.type, s.batch) for s in samples], columns=["type", "batch"])
    peers["kind"] = peers["type"].where(peers["type"] != "sample", [f" {name}" for name in groups])
    peers = peers[samples_and_qcs(samples)]
    table = table.assign(status="", reason="")
    if len(values) and len(peers) >= FEWEST_PEERS:
        table.loc[peers.index, ["status", "reason"]] = _statuses(table.loc[peers.index], peers)
    if len(values) >= _FEWEST_FEATURES and np.isfinite(table["signal"]).any():
        empty = samples_and_qcs(samples) & np.isnan(values).all(axis=0)
        table.loc[empty, ["status", "reason"]] = FAILED, "no value in any kept feature"
    return table


def _rank_correlations(areas: Floats, typical: Floats) -> Floats:
    """Spearman's correlation of each column with `typical`, over the features that both have."""
    both = np.isfinite(areas.T) & np.isfinite(logs(typical))
    own, other = (row_ranks(np.where(both, values, np.nan)) for values in (areas.T, typical))
    count = row_counts(own)
    own, other = own - (count[:, None] + 1) / 2, other - (count[:, None] + 1) / 2
    norm = np.sqrt(np.nansum(own**2, axis=1) * np.nansum(other**2, axis=1))
    return np.where(count >= _FEWEST_FEATURES, ratio(np.nansum(own * other, axis=1), norm), np.nan)


def _statuses(measures: pd.DataFrame, peers: pd.DataFrame) -> pd.DataFrame:
    """A sample whose signal alone differs is dilute or concentrated; a QC cannot be either."""
    odd, apart = {}, {}
    reasons: dict[int, list[str]] = {run: [] for run in peers.index}
    alike = measures["signal"].groupby(peers["kind"])
    strongest = alike.transform("max").where(alike.transform("count") > 1, 1).clip(_NO_SIGNAL, 1)
    empty = measures["signal"] < _EMPTY * strongest
    for name, check in _CHECKS.items():
        values = measures.get(name, pd.Series(np.nan, peers.index)).astype(float)
        scaled = values.map(check.scale)
        apart[name] = _from_peers(scaled, peers)
        odd[name] = _stands_out(apart[name], peers, check)
        if name == "signal":
            odd[name] |= empty
        usual = (scaled - apart[name]).map(check.unscale)
        for run in peers.index[odd[name]]:
            own, others = (f"{float(f'{series[run]:.3g}'):g}" for series in (values, usual))
            reasons[run].append(f"{check.words} {own}, against {others} for its group and batch")
    signal, is_qc = apart["signal"], peers["type"] == "qc"
    weak = odd["signal"] & (signal < 0)
    studied = measures["signal"][~is_qc].dropna().map(_log_signal)
    studied -= studied.groupby(peers["kind"]).transform("median")
    limit = np.log(_TOO_DILUTE) - spread(studied.to_numpy(float))
    failed = empty | (weak & (is_qc | (signal < limit)))
    failed |= odd["correlation"] & (signal < -_TWOFOLD)
    # Fewer peaks are picked in a weaker run, and more in a stronger one.
    unexplained_peaks = odd["peaks"] & ~(signal * np.sign(apart["peaks"]) > _TWOFOLD / 2)
    unusual = odd["correlation"] | odd["shift_seconds"] | odd["mass_error_ppm"] | unexplained_peaks
    level = odd["signal"] | odd["peaks"]
    status = np.select(
        [failed, unusual | (level & is_qc), level & (signal < 0), level],
        [FAILED, UNUSUAL, DILUTE, CONCENTRATED],
        "",
    )
    return pd.DataFrame(
        {"status": status, "reason": ["; ".join(own) for own in reasons.values()]}, peers.index
    )


def _from_peers(values: pd.Series, peers: pd.DataFrame) -> pd.Series:
    """The values less the medians of their group and batch, which may differ as a whole."""
    apart = values - values.dropna().median()
    for key in "kind", "batch":
        alike = apart.groupby(peers[key])
        apart -= alike.transform("median").where(alike.transform("count") >= _FEWEST_ALIKE, 0)
    return apart


def _stands_out(apart: pd.Series, peers: pd.DataFrame, check: _Check) -> pd.Series:
    """QCs have a spread of their own."""
    sizes = apart.abs().groupby(peers["type"])
    enough = sizes.transform("count") >= FEWEST_PEERS
    scatter = MAD_TO_SD * sizes.transform("median").where(enough, apart.abs().dropna().median())
    far = apart.abs() > np.maximum(_OUTLYING_Z * scatter, check.least)
    return far & np.sign(apart).isin(check.sides)
