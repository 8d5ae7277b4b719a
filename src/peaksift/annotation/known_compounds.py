"""Names for the features that match a list of known compounds."""

from collections.abc import Sequence

import numpy as np

from peaksift.annotation.ion_groups.pairs import best_of_each, within
from peaksift.core.arrays import Floats, Ints
from peaksift.core.design import listed
from peaksift.core.known import Known
from peaksift.core.notes import note, warn
from peaksift.core.samples import POLARITIES

_NAMES_SHOWN = 5


def name_features(
    mz: Floats,
    rt: Floats,
    known: Sequence[Known],
    tolerance_ppm: float,
    tolerance_seconds: float,
    polarities: Sequence[str] = (),
) -> list[str]:
    """Each feature's names, joined by `; `."""
    entries, features = match_known(mz, rt, known, tolerance_ppm, tolerance_seconds, polarities)
    names: list[dict[str, None]] = [{} for _ in mz]
    for row, number in zip(features.tolist(), entries.tolist(), strict=True):
        names[row][known[number].name] = None
    _report_unmatched(known, set(entries.tolist()), tolerance_ppm, tolerance_seconds)
    return ["; ".join(found) for found in names]


def match_known(
    mz: Floats,
    rt: Floats,
    known: Sequence[Known],
    tolerance_ppm: float,
    tolerance_seconds: float,
    polarities: Sequence[str] = (),
) -> tuple[Ints, Ints]:
    """The entry and the feature of each match. `polarities` are the features', where known.

    An entry with a time matches the one feature that is nearest in m/z and time. Where either has
    no time, nothing tells isomers apart, so it matches every feature at its m/z.
    """
    rows = np.flatnonzero(np.isfinite(mz))
    rows = rows[np.argsort(mz[rows], kind="stable")]
    known_mz, known_rt = np.array([(entry.mz, entry.rt) for entry in known]).reshape(-1, 2).T
    reach = 1e-6 * tolerance_ppm * known_mz
    entry, place = within(mz[rows], known_mz, reach)
    feature = rows[place]
    if len(polarities):
        listed_as = np.array([one.polarity for one in known], str)[entry]
        found_as = np.array(polarities, str)[feature]
        possible = (listed_as == found_as) | (listed_as == "") | ~np.isin(found_as, POLARITIES)
        entry, feature = entry[possible], feature[possible]
    late = np.abs(rt[feature] - known_rt[entry]) / tolerance_seconds
    # Within the tolerance, time tells isomers apart and m/z hardly does.
    distance = np.hypot(late, 0.5 * (mz[feature] - known_mz[entry]) / reach[entry])
    timed = np.flatnonzero(late <= 1)
    matches = np.isnan(late)
    matches[timed[best_of_each(entry[timed], distance[timed])]] = True
    return entry[matches], feature[matches]


def _report_unmatched(
    known: Sequence[Known], matched: set[int], ppm: float, seconds: float
) -> None:
    missed = [entry.name for number, entry in enumerate(known) if number not in matched]
    if not missed:
        return
    (note if matched else warn)(
        f"{len(missed)} of the {len(known)} known compounds match no feature within "
        f"{ppm:g} ppm and {seconds:g} s: {listed(missed, _NAMES_SHOWN)}.",
        "targets.csv has a row for each all the same. The list must give the ion's m/z, not the "
        "neutral mass. The tolerances are compounds.known_ppm and compounds.known_seconds.",
    )
