"""The ions of a study: where they elute, and how strong they typically are."""

from dataclasses import dataclass, fields

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.tools.simulate.chemistry import CLEAR_DISTANCE, draw_patterns
from peaksift.tools.simulate.design import MZ_RANGE, SimulationDesign
from peaksift.tools.simulate.shape import TAILING_RANGE

_ISOMER_SHARE = 0.08
_CANDIDATES_PER_COMPOUND = 4
_WEAKEST_IN_FLOORS = 0.3
_CLEAR_HALF_WIDTHS = 3.0


@dataclass(frozen=True)
class SimulatedIons:
    """A row an ion. Those of one `compound` share their time and shape; isomers a `formula`."""

    formula: Ints
    compound: Ints
    name: np.ndarray
    charge: Ints
    mz: Floats
    rt: Floats
    fwhm_seconds: Floats
    tailing: Floats
    height: Floats
    formula_text: np.ndarray

    def take(self, rows: Ints | Flags) -> "SimulatedIons":
        """The ions at `rows`."""
        return SimulatedIons(*(getattr(self, field.name)[rows] for field in fields(self)))


def draw_ions(
    random: np.random.Generator, design: SimulationDesign, background_mz: Floats
) -> SimulatedIons:
    """About `design.compounds` compounds; fewer if the run has no room for them.

    A compound is left out if one of its ions could not be told from another compound's or from
    a background ion, since such an ion has no true area that a tool could be held to.
    """
    ions = _candidates(random, design)
    chosen = _clear_formulas(ions, design, background_mz)
    ions = ions.take(chosen[ions.formula])
    ions.compound[:] = np.unique(ions.compound, return_inverse=True)[1]
    return ions


def _candidates(random: np.random.Generator, design: SimulationDesign) -> SimulatedIons:
    formulas = _CANDIDATES_PER_COMPOUND * max(design.compounds, 1)
    known = random.permutation(design.formulas)[:formulas].tolist() if design.formulas else []
    formulas = len(known) or formulas
    patterns = draw_patterns(random, formulas, design.polarity, design.analyser, known)
    formula = np.repeat(np.arange(formulas), 1 + (random.random(formulas) < _ISOMER_SHARE))
    count, last = len(formula), design.duration_seconds - design.margin_seconds
    rt = random.uniform(design.margin_seconds, last, count)
    fwhm = design.peak_width_seconds / 2 * np.exp(np.clip(random.normal(0, 0.2, count), -0.5, 0.5))
    height = design.analyser.floor * 3 * 10 ** (5 * random.beta(1, 1.8, count))
    tailing = TAILING_RANGE[0] + np.ptp(TAILING_RANGE) * random.beta(1.5, 2.5, count)

    isomer = np.flatnonzero(np.diff(formula) == 0) + 1
    fwhm[isomer] = fwhm[isomer - 1]
    rt[isomer] = rt[isomer - 1] + fwhm[isomer] * random.uniform(1.7, 5, len(isomer))
    height[isomer] = height[isomer - 1] * 4 ** random.uniform(-1, 1, len(isomer))

    heights = patterns.share[formula] * (height * (rt <= last))[:, None]
    mz = patterns.mz[formula]
    seen = heights > _WEAKEST_IN_FLOORS * design.analyser.floor
    compound, species = np.nonzero(seen & (mz > MZ_RANGE[0]) & (mz < MZ_RANGE[1]))
    return SimulatedIons(
        formula[compound],
        compound,
        np.array(patterns.names)[species],
        patterns.charge[species],
        mz[compound, species],
        rt[compound],
        fwhm[compound],
        tailing[compound],
        heights[compound, species],
        np.array(known or [""] * formulas)[formula[compound]],
    )


def _clear_formulas(ions: SimulatedIons, design: SimulationDesign, background_mz: Floats) -> Flags:
    """Take formulas in order, skipping those that clash with one already taken."""
    limit = CLEAR_DISTANCE * design.analyser.resolved_mz(ions.mz)
    hidden, _ = pairs_within(ions.mz, limit, background_mz)
    one, other = pairs_within(ions.mz, limit, ions.mz)
    apart = _CLEAR_HALF_WIDTHS * (ions.fwhm_seconds[one] + ions.fwhm_seconds[other]) / 2
    clash = (np.abs(ions.rt[one] - ions.rt[other]) < apart) & (one != other)
    clash &= (ions.formula[one] != ions.formula[other]) | (ions.name[one] != ions.name[other])
    first, second = ions.formula[one[clash]], ions.formula[other[clash]]

    size = np.bincount(ions.formula[np.unique(ions.compound, return_index=True)[1]])
    free, chosen = np.ones(len(size), bool), np.zeros(len(size), bool)
    free[ions.formula[hidden]] = free[first[first == second]] = False
    starts = np.searchsorted(first, np.arange(len(size) + 1))
    wanted = design.compounds
    for formula in range(len(size)):
        if free[formula] and wanted > 0:
            chosen[formula] = True
            wanted -= size[formula]
            free[second[starts[formula] : starts[formula + 1]]] = False
    return chosen


def ranges(start: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every `(i, j)` with `start[i] <= j < stop[i]`."""
    counts = stop - start
    owner = np.repeat(np.arange(len(start)), counts)
    return owner, np.arange(len(owner)) + (start - np.cumsum(counts) + counts)[owner]


def pairs_within(values: Floats, distance: Floats, others: Floats) -> tuple[Ints, Ints]:
    """Every `(i, j)` with `others[j]` within `distance[i]` of `values[i]`."""
    order = np.argsort(others, kind="stable")
    start = np.searchsorted(others[order], values - distance)
    owner, position = ranges(start, np.searchsorted(others[order], values + distance, "right"))
    return owner, order[position]
