"""Obiwarp: dynamic time warping of whole scans, scored by their correlation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run
from peaksift.processing.align.curve import MAX_SHIFT_SHARE, Drift, fit_drift
from peaksift.processing.align.runs import StudyRun

PHRASE = "by an implementation of Obiwarp (Prince and Marcotte 2006)"

MZ_BIN = 0.1  # Kumler 2023
NOMINAL_BIN = 1.0005  # for unit resolution; the usual step between nominal masses
MAX_ROWS = 2500  # longer runs are thinned, since the cost grows with the square
# In standard deviations of the scores. A single skipped scan is cheap, a long wait dear.
GAP_OPENING, GAP_EXTENSION = 0.3, 2.4
MAX_GAIN = 4.0  # on square roots, so 16-fold in intensity
MIN_CONTRAST = 0.1  # of an anchor's correlation over its scan's mean one
MIN_ANCHOR_SHARE = 0.15  # of the scans that hold any signal
_CELL_ROWS = 12  # neighbouring anchors err alike, so they are pooled over about a peak
_MAX_CELLS = 60  # in a long run, more would let the curve follow single peaks
# An anchor's correlation must fall by more than rounding within half a peak either way.
_CREST_ROWS, _CREST_FALL = 6, 1e-3
_OUT_OF_REACH = -1e3  # a score that no path takes
_MATCH, _RUN_WAITS, _REFERENCE_WAITS, _START = 0, 1, 2, 3


@dataclass(frozen=True)
class _Profile:
    """A run as a sparse matrix of evenly spaced rows x m/z bins."""

    times: Floats
    row: Ints
    bin: Ints
    value: Singles

    def moments(self, bins: int) -> tuple[Floats, Floats]:
        """Each row's sum, and its length once centred over `bins` columns."""
        total = np.bincount(self.row, self.value, len(self.times)).astype(np.float64)
        squares = np.bincount(self.row, self.value.astype(np.float64) ** 2, len(self.times))
        return total, np.sqrt(np.maximum(squares - total**2 / bins, 0))


def aligner(reference: StudyRun) -> Callable[[StudyRun], Drift | None]:
    """A function that gives a run's drift from `reference`, or None if too little is shared."""
    step = max(reference.scan_seconds, reference.seconds / MAX_ROWS)
    mz_bin = _mz_bin(reference.peaks())
    centre = _profile(reference.scans(), step, mz_bin)
    max_shift = MAX_SHIFT_SHARE * reference.seconds
    return lambda run: _drift(_profile(run.scans(), step, mz_bin), centre, step, max_shift)


def _mz_bin(peaks: Peaks) -> float:
    """Wide bins if an ion's points would stray over several narrow ones."""
    strays = len(peaks) and np.median(peaks.mz_max - peaks.mz_min) > MZ_BIN
    return NOMINAL_BIN if strays else MZ_BIN


def _profile(run: Run, step: float, mz_bin: float) -> _Profile:
    """The scan nearest each step of time, binned.

    Square roots keep a few great ions from deciding alone. Each bin's median over the run is
    taken off, since a steady background says nothing about time.
    """
    grid = np.arange(run.times[0], run.times[-1] + step / 2, step)
    scans = np.searchsorted((run.times[1:] + run.times[:-1]) / 2, grid)
    counts = np.diff(run.offsets)[scans]
    row = np.repeat(np.arange(len(scans)), counts)
    points = np.arange(len(row)) + np.repeat(run.offsets[scans + 1] - np.cumsum(counts), counts)
    bins = np.rint(run.mz[points] / mz_bin).astype(np.int64)
    first = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(bins, prepend=-1))
    row, bins = row[first], bins[first]
    value = np.sqrt(np.add.reduceat(run.intensity[points], first))
    value -= _bin_medians(bins, value, len(scans))[bins]
    above = value > 0
    return _Profile(run.times[scans], row[above], bins[above], value[above])


def _bin_medians(bins: Ints, value: Singles, rows: int) -> Singles:
    """The median of each bin over all rows, counting those without a point as zero."""
    counts = np.bincount(bins)
    steady = counts > rows // 2
    inside = steady[bins]
    falling = value[inside][np.lexsort((-value[inside], bins[inside]))]
    medians = np.zeros(len(counts), np.float32)
    medians[steady] = falling[np.cumsum(counts[steady]) - counts[steady] + rows // 2]
    return medians


def _drift(run: _Profile, centre: _Profile, step: float, max_shift: float) -> Drift | None:
    start = np.searchsorted(centre.times, run.times - max_shift)
    stop = np.searchsorted(centre.times, run.times + max_shift)
    if not (len(run.row) and len(centre.row) and (stop > start).any()):
        return None
    scores = _correlations(_levelled(run, centre), centre, start, stop)
    band = scores[~np.isnan(scores)]
    standard = np.nan_to_num((scores - band.mean()) / max(band.std(), 1e-6), nan=_OUT_OF_REACH)
    rows, columns = matched_scans(standard)
    usual = np.nansum(scores[rows], axis=1) / np.maximum(stop - start, 1)[rows]
    anchor = (scores[rows, columns] - usual >= MIN_CONTRAST) & _on_a_crest(scores, rows, columns)
    rows, columns = rows[anchor], columns[anchor]
    if len(rows) < max(MIN_ANCHOR_SHARE * len(np.unique(run.row)), _CELL_ROWS):
        return None
    times = run.times[rows]
    cell_seconds = max(_CELL_ROWS, len(centre.times) / _MAX_CELLS) * step
    drift = fit_drift(times, centre.times[columns] - times, cell_seconds, step)
    correlation = float(np.median(scores[rows, columns]))
    return replace(drift, facts={"anchors": len(rows), "correlation": correlation})


def _on_a_crest(scores: Singles, rows: Ints, columns: Ints) -> Flags:
    """Whether the score falls off both ways. An ion eluting alone matches all along its peak."""
    before = scores[rows, np.maximum(columns - _CREST_ROWS, 0)]
    after = scores[rows, np.minimum(columns + _CREST_ROWS, scores.shape[1] - 1)]
    return scores[rows, columns] - np.maximum(before, after) > _CREST_FALL


def _levelled(run: _Profile, centre: _Profile) -> _Profile:
    """The run with each bin scaled toward the centre's top there.

    Otherwise a compound that is more abundant in one run matches its own flanks in the other.
    """
    own, wanted = np.zeros((2, max(run.bin.max(), centre.bin.max()) + 1), np.float32)
    np.maximum.at(own, run.bin, run.value)
    np.maximum.at(wanted, centre.bin, centre.value)
    gain = np.clip(wanted[run.bin] / own[run.bin], 1 / MAX_GAIN, MAX_GAIN)
    return replace(run, value=run.value * gain)


def _correlations(run: _Profile, centre: _Profile, start: Ints, stop: Ints) -> Singles:
    """Pearson's r of each row of the run with rows `start:stop` of the centre; NaN elsewhere."""
    used, column = np.unique(centre.bin, return_inverse=True)
    dense = np.zeros((len(used), len(centre.times)), np.float32)
    dense[column, centre.row] = centre.value
    place = np.minimum(np.searchsorted(used, run.bin), len(used) - 1)
    shared = used[place] == run.bin
    scores = np.zeros((len(run.times), len(centre.times)), np.float32)
    _add_products(run.row[shared], place[shared], run.value[shared], dense, start, stop, scores)
    bins = int(max(used[-1], run.bin.max()) - min(used[0], run.bin.min())) + 2
    (own_total, own_length), (total, length) = run.moments(bins), centre.moments(bins)
    scores -= np.outer(own_total / bins, total)
    scores /= np.maximum(np.outer(own_length, length), 1e-9)
    columns = np.arange(len(centre.times))
    scores[(columns < start[:, None]) | (columns >= stop[:, None])] = np.nan
    return scores


@kernel
def _add_products(
    row: Ints, place: Ints, value: Singles, dense: Singles, start: Ints, stop: Ints, out: Singles
) -> None:
    for point in range(len(row)):
        target = out[row[point], start[row[point]] : stop[row[point]]]
        source = dense[place[point], start[row[point]] : stop[row[point]]]
        factor = value[point]
        for k in range(len(target)):
            target[k] += factor * source[k]


def matched_scans(scores: Singles) -> tuple[Ints, Ints]:
    """The rows and columns of the diagonal steps on the best path: the one-to-one anchors.

    The path may start and end anywhere on the matrix's edges, so a short run is not stretched.
    """
    totals = np.zeros(scores.shape, np.float32)
    moves = np.full(scores.shape, _START, np.int64)
    _fill_totals(scores, totals, moves)
    row, column = len(totals) - 1, int(np.argmax(totals[-1]))
    if totals[:, -1].max() > totals[row, column]:
        row, column = int(np.argmax(totals[:, -1])), len(totals[0]) - 1
    anchors = []
    while (move := int(moves[row, column])) != _START:
        if move == _MATCH:
            anchors.append((row, column))
        row, column = row - (move != _RUN_WAITS), column - (move != _REFERENCE_WAITS)
    path = np.array(anchors[::-1], np.int64).reshape(-1, 2)
    return path[:, 0], path[:, 1]


@kernel
def _fill_totals(scores: Singles, totals: Singles, moves: Ints) -> None:
    """A diagonal step earns its score twice, as it covers a scan of each run; a gap once."""
    for row in range(1, scores.shape[0]):
        for column in range(1, scores.shape[1]):
            score = scores[row, column]
            best, move = totals[row - 1, column - 1] + 2.0 * score, _MATCH
            cost = GAP_EXTENSION if moves[row, column - 1] == _RUN_WAITS else GAP_OPENING
            if totals[row, column - 1] + score - cost > best:
                best, move = totals[row, column - 1] + score - cost, _RUN_WAITS
            cost = GAP_EXTENSION if moves[row - 1, column] == _REFERENCE_WAITS else GAP_OPENING
            if totals[row - 1, column] + score - cost > best:
                best, move = totals[row - 1, column] + score - cost, _REFERENCE_WAITS
            totals[row, column], moves[row, column] = best, move
