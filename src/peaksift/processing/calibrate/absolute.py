"""The error of the whole study's masses, from ions whose true m/z is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.calibration import MassCorrection
from peaksift.core.known import Known
from peaksift.core.robust import spread
from peaksift.processing.calibrate.background_ions import common_background_mz
from peaksift.processing.calibrate.fit import fit_error
from peaksift.processing.calibrate.landmarks import MassLandmarks
from peaksift.processing.calibrate.search import MassPairs, possible_pairs

FEWEST_COMPOUNDS = 3
GREATEST_CHANCE = 1e-4  # stricter than for one run, as every mass of the table would be wrong
LEAST_PPM = 2.0  # a smaller error is within an instrument's specification, and a list's rounding
LEAST_SIGMAS = 4.0  # standard errors
# Weak background ions and strong peaks read a few ppm apart on a TOF, so the background is trusted
# only for an error beyond this share of a weak point's tolerance, or beyond so many ppm.
BACKGROUND_SHARE, BACKGROUND_PPM = 0.6, 7.5
TIME_SLACK = 2.0  # times `compounds.known_seconds`, as the runs are not aligned yet


@dataclass(frozen=True)
class AbsoluteError:
    """The study's error against `ions` true masses: their median error, and its curve.

    The curve is none where the error is too small or too unsure to correct.
    """

    source: str
    ions: int
    median_ppm: float
    correction: MassCorrection


def error_from_background(
    landmarks: MassLandmarks, polarity: str, ppm: float
) -> AbsoluteError | None:
    """The error that common background ions show, if enough of them agree."""
    pairs = possible_pairs(landmarks.take(landmarks.is_background), common_background_mz(polarity))
    least_ppm = min(BACKGROUND_SHARE * ppm, BACKGROUND_PPM)
    return _error("common background ions", pairs, ppm, least_ppm)


def error_from_known(
    landmarks: MassLandmarks, known: Sequence[Known], seconds: float, ppm: float
) -> AbsoluteError | None:
    """The error that known compounds show, if enough of them agree."""
    entries = np.array([(entry.mz, entry.rt) for entry in known]).reshape(-1, 2)
    mz, rt = entries[np.lexsort(entries.T[::-1])].T
    pairs = possible_pairs(landmarks, mz)
    elsewhere = np.abs(pairs.rt - rt[pairs.other]) > TIME_SLACK * seconds
    return _error("known compounds", pairs.take(~elsewhere), ppm, LEAST_PPM)


def _error(source: str, pairs: MassPairs, ppm: float, least_ppm: float) -> AbsoluteError | None:
    _, distinct = np.unique(pairs.mz, return_inverse=True)
    _, first = np.unique(pairs.other * len(pairs) + distinct, return_index=True)
    fit = fit_error(pairs.take(first), ppm, of_run=False, chance=GREATEST_CHANCE)
    if fit is None or len(set(fit.matches.compound)) < FEWEST_COMPOUNDS:
        return None
    errors = fit.correction.error_ppm(fit.matches.mz, fit.matches.rt)
    size = float(np.sqrt(np.mean(errors**2)))
    matters = size > max(least_ppm, LEAST_SIGMAS * spread(fit.misses_ppm) / np.sqrt(fit.ions))
    correction = fit.correction if matters else MassCorrection.none()
    return AbsoluteError(source, fit.ions, float(np.median(fit.matches.error_ppm)), correction)
