"""Carry-over: what a blank holds because the injection before it held far more.

It says nothing of whether a feature is a contaminant, so the blank filter must not count it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import by_batch, listed, of_type
from peaksift.core.features import Areas
from peaksift.core.nanstats import ratio, row_means, row_medians
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample

_MOST_CARRIED = 0.2  # of the injection before; a blank that holds more has a source of its own
_ABOVE_SAMPLES = 3.0  # a source no stronger than the samples leaves too little to remove a feature
_ABOVE_BLANKS = 3.0
_LEAST_THAT_MATTERS = 0.1  # of the samples' level; no cut-off of the blank filter reaches lower
FEWEST_TO_WARN = 3  # features; fewer may be chance among thousands


@dataclass(frozen=True)
class CarryOver:
    """The features that one blank took over from `source`, both places in the sheet.

    `share` is the median share of the source's area. `usual` is those features' area in the other
    blanks; NaN where every blank follows such a source, so that none shows the background.
    """

    blank: int
    source: int
    rows: np.ndarray
    share: float
    usual: Floats

    def in_words(self, samples: Sequence[Sample]) -> str:
        """Which blank holds how much of what."""
        features = f"{len(self.rows):,} feature{'s' * (len(self.rows) > 1)}"
        return (
            f"{samples[self.blank].name} holds {100 * self.share:.2g} % of "
            f"{samples[self.source].name} in {features}"
        )


def find_carry_over(
    areas: Areas, samples: Sequence[Sample], among: Flags | bool = True
) -> list[CarryOver]:
    """By blank and source, `among` some of the features. Only picked peaks count."""
    blanks, values = of_type(samples, "blank"), areas.values
    if not blanks:
        return []
    level = row_means(values[:, of_type(samples, "sample")])[:, None]
    source = np.column_stack([_source(values, samples, blank) for blank in blanks])
    before = np.where(source >= 0, np.take_along_axis(values, source, axis=1), np.nan)
    held = values[:, blanks]
    suspect = (before > _ABOVE_SAMPLES * level) & (held < _MOST_CARRIED * before)
    suspect &= (held > _LEAST_THAT_MATTERS * level) & (level > 0) & areas.detected[:, blanks]
    suspect &= np.reshape(among, (-1, 1))
    usual = row_medians(np.where(suspect, np.nan, held))
    carried: Flags = suspect & ~(held <= _ABOVE_BLANKS * usual[:, None])
    found = []
    for place, blank in enumerate(blanks):
        for run in np.unique(source[carried[:, place], place]):
            rows = np.flatnonzero(carried[:, place] & (source[:, place] == run))
            share = float(np.median(ratio(held[rows, place], before[rows, place])))
            found.append(CarryOver(blank, int(run), rows, share, usual[rows]))
    return found


def _source(values: Floats, samples: Sequence[Sample], blank: int) -> np.ndarray:
    """For each feature, the injection that could have carried it into the blank, or -1.

    That is the last before it that is no blank, or the strongest of a series of standards. Where
    the order is unknown, any standard may be.
    """
    order = samples[blank].order
    if order is None:
        candidates = of_type(samples, "standard")
    else:
        batch = by_batch(samples, range(len(samples)))[samples[blank].batch]
        placed = [
            (samples[i].order, samples[i].name, i) for i in batch if samples[i].type != "blank"
        ]
        earlier = [i for *_, i in sorted(p for p in placed if p[0] is not None and p[0] < order)]
        candidates = earlier[-1:]
        for index in reversed(earlier[:-1]):
            if {samples[index].type, samples[candidates[-1]].type} != {"standard"}:
                break
            candidates.append(index)
    if not candidates:
        return np.full(len(values), -1)
    return np.array(candidates)[np.nan_to_num(values[:, candidates]).argmax(axis=1)]


def without_carry_over(areas: Areas, samples: Sequence[Sample]) -> Areas:
    """The areas with the other blanks' usual value in place of what was carried over."""
    if not (found := find_carry_over(areas, samples)):
        return areas
    values, detected = areas.values.copy(), areas.detected.copy()
    blanks = of_type(samples, "blank")
    for one in found:
        known = ~np.isnan(one.usual)
        rows, others = one.rows[known], [blank for blank in blanks if blank != one.blank]
        values[rows, one.blank] = one.usual[known]
        detected[rows, one.blank] = areas.detected[rows][:, others].all(axis=1)
    return replace(areas, values=values, detected=detected)


def report_carry_over(found: Sequence[CarryOver], samples: Sequence[Sample], ignored: bool) -> None:
    """Name the blanks. `ignored` says whether the blank filter leaves their carry-over out."""
    if not found:
        return
    ranked = sorted(found, key=lambda one: -len(one.rows))
    message = f"Carry-over: {listed((one.in_words(samples) for one in ranked), 6)}."
    unclear = len({row for one in found for row in one.rows[np.isnan(one.usual)]})
    if ignored and unclear:
        message += (
            f" For {unclear:,} of these no other blank shows the background, so the blank filter "
            "may remove real compounds."
        )
    elif ignored:
        message += " The blank filter used the other blanks there."
    else:
        message += " A filter on the blanks takes this for contamination."
    if len(ranked[0].rows) < FEWEST_TO_WARN:
        note(message)
        return
    warn(
        message,
        "Check these features in any sample that follows a standard or a strong sample, and next "
        "time wash or inject a blank after those.",
    )
