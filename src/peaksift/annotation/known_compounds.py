"""Names for the features that match a list of known compounds."""

from collections.abc import Sequence

import numpy as np

from peaksift.annotation.ion_groups.pairs import best_of_each, within
from peaksift.core.arrays import Floats
from peaksift.core.design import listed
from peaksift.core.known import Known
from peaksift.core.notes import note, warn

_NAMES_SHOWN = 5


def name_features(
    mz: Floats, rt: Floats, known: Sequence[Known], tolerance_ppm: float, tolerance_seconds: float
) -> list[str]:
    """Each feature's names, joined by `; `.

    An entry with a time names the one feature that is nearest in m/z and time. Where either has
    no time, nothing tells isomers apart, so it names every feature at its m/z.
    """
    rows = np.flatnonzero(np.isfinite(mz))
    rows = rows[np.argsort(mz[rows], kind="stable")]
    known_mz, known_rt = np.array([(entry.mz, entry.rt) for entry in known]).reshape(-1, 2).T
    reach = 1e-6 * tolerance_ppm * known_mz
    entry, place = within(mz[rows], known_mz, reach)
    feature = rows[place]
    late = np.abs(rt[feature] - known_rt[entry]) / tolerance_seconds
    # Within the tolerance, time tells isomers apart and m/z hardly does.
    distance = np.hypot(late, 0.5 * (mz[feature] - known_mz[entry]) / reach[entry])
    timed = np.flatnonzero(late <= 1)
    matches = np.isnan(late)
    matches[timed[best_of_each(entry[timed], distance[timed])]] = True
    names: list[dict[str, None]] = [{} for _ in mz]
    for row, number in zip(feature[matches].tolist(), entry[matches].tolist(), strict=True):
        names[row][known[number].name] = None
    _report_unmatched(known, set(entry[matches].tolist()), tolerance_ppm, tolerance_seconds)
    return ["; ".join(found) for found in names]


def _report_unmatched(
    known: Sequence[Known], matched: set[int], ppm: float, seconds: float
) -> None:
    missed = [entry.name for number, entry in enumerate(known) if number not in matched]
    if not missed:
        return
    (note if matched else warn)(
        f"{len(missed)} of the {len(known)} known compounds match no feature within "
        f"{ppm:g} ppm and {seconds:g} s: {listed(missed, _NAMES_SHOWN)}.",
        "The list must give each ion's m/z, not the neutral mass. The tolerances are "
        "compounds.known_ppm and compounds.known_seconds.",
    )
