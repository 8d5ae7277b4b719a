"""Isotope patterns: each heavier ion is tied to one lighter ion."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.chemistry import CHARGES, ISOTOPES, Isotope
from peaksift.annotation.ion_groups.evidence import ACCEPTED_LOG_ODDS, ISOTOPE, IonPairScorer
from peaksift.annotation.ion_groups.pairs import best_of_each
from peaksift.core.arrays import Floats, Ints

_UNRELATED_LOG_RATIOS = 8.0  # the span of ln(area ratio) among unrelated features
_EXCESS_LOG_SIGMA = 0.2  # how far noise takes a ratio above what the element can give
_SHORTFALL_LOG_ODDS = 2.0  # lost for each e-fold by which a ratio is too low
_ONE_NEUTRON = 1.5  # a shift under this is of one neutron


@dataclass(frozen=True)
class IsotopePatterns:
    """For each feature: its pattern's lightest ion, its heavy atoms and, if it shows, its charge.

    A lightest ion has "" for `heavy`; `charge` is 0 unless two real features show it.
    """

    lightest: Ints
    heavy: list[str]
    charge: Ints


@dataclass(frozen=True)
class _Step:
    log_odds: float
    parent: int
    isotope: Isotope
    charge: int


def find_patterns(scorer: IonPairScorer) -> IsotopePatterns:
    """Go up in m/z, giving each ion the likeliest parent whose pattern has the step's charge."""
    count = len(scorer.ions)
    lightest, charge = list(range(count)), [0] * count
    atoms: list[tuple[Isotope, ...]] = [()] * count
    steps = _steps(scorer)
    real, shown = scorer.ions.real.tolist(), np.zeros(count, np.bool_)
    for child in scorer.finder.rows.tolist():
        for step in sorted(steps.get(child, ()), key=lambda step: -step.log_odds):
            root = lightest[step.parent]
            is_sound = real[root] and real[child]
            # Only a step of one neutron between real features shows a higher charge.
            shows_charge = step.charge == 1 or (is_sound and step.isotope.shift < _ONE_NEUTRON)
            if charge[root] == step.charge or (shows_charge and not charge[root]):
                lightest[child], charge[root] = root, step.charge
                atoms[child] = (*atoms[step.parent], step.isotope)
                shown[root] |= is_sound
                break
    roots = np.array(lightest, np.int64)
    return IsotopePatterns(
        roots, list(map(_label, atoms)), (np.array(charge, np.int64) * shown)[roots]
    )


def _steps(scorer: IonPairScorer) -> dict[int, list[_Step]]:
    """The accepted steps that lead to each ion. A parent has one child for each kind of step."""
    ions, rows = scorer.ions, scorer.finder.rows
    steps: dict[int, list[_Step]] = {}
    for charge, share in CHARGES.items():
        # So heavy an ion has a pattern of 13C, in which the rarer isotopes are not resolved.
        for isotope in (i for i in ISOTOPES if charge <= 2 or i.name in ("13C", "34S", "")):
            mz = ions.mz[rows] + isotope.shift / charge
            links = scorer.links(rows, mz, share * isotope.prior, ISOTOPE, isotope.spread / charge)
            ratio = ions.area_ratio(links.one, links.other)
            log_odds = links.log_odds + _ratio_evidence(ratio, isotope, ions.mz[links.one] * charge)
            best = best_of_each(links.one, -log_odds)
            for link in best[log_odds[best] > ACCEPTED_LOG_ODDS].tolist():
                step = _Step(float(log_odds[link]), int(links.one[link]), isotope, charge)
                steps.setdefault(int(links.other[link]), []).append(step)
    return steps


def _ratio_evidence(ratio: Floats, isotope: Isotope, mass: Floats) -> Floats:
    """Too strong an ion is no isotope. Too weak a one may be: the floor cuts off its flanks."""
    log_ratio = np.log(ratio / mass if isotope.per_dalton else ratio)
    above = np.maximum(log_ratio - np.log(isotope.most), 0)
    below = np.maximum(np.log(isotope.least) - log_ratio, 0)
    within = np.log(_UNRELATED_LOG_RATIOS / (1 + np.log(isotope.most / isotope.least)))
    return within - 0.5 * (above / _EXCESS_LOG_SIGMA) ** 2 - _SHORTFALL_LOG_ODDS * below


def _label(atoms: tuple[Isotope, ...]) -> str:
    if not all(atom.name for atom in atoms):
        return f"M+{round(sum(atom.shift for atom in atoms))}"
    counts = Counter(atom.name for atom in sorted(atoms, key=ISOTOPES.index))
    return " ".join(f"{name}{n if n > 1 else ''}" for name, n in counts.items())
