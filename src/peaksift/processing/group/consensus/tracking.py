"""Clusters that are one compound after all: in some runs it lies elsewhere, or its m/z is off."""

import math
from collections import OrderedDict
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.consensus.clusters import SAME_TIME, SELDOM, Clusters
from peaksift.processing.group.consensus.compound import Chromatograms, Compound
from peaksift.processing.group.consensus.evidence import bumps_in_runs
from peaksift.processing.group.consensus.outline import strongest_runs
from peaksift.processing.group.consensus.regions import FURTHEST_MOVE

NEAR = 1.5  # in widths: compounds often stray this far
LIKE_HEIGHT = 4.0  # the most that a plausible height lies beyond those of the other runs
UNLIKE_HEIGHT = 8.0  # typical heights this far apart are two compounds
LIKE_WIDTH = 1.8
LIKE_ISOTOPE = 1.4  # in the 13C ion's share
CLEAR_FLOORS = 8.0  # a weaker peak has lost too much under the floor for its size to count
CHANCE = 0.05  # that two compounds which are unrelated never meet
TRACE_SHARE = 0.05  # a peak this much lower than the other is none that a run "holds"
HELD_SIGMAS = 6.0
HELD_SHARE = 0.08
RUNS_LOOKED_AT = 12


@dataclass
class Tracker:
    """Merges a region's compounds. Regions come in order of m/z, so that a 13C ion can follow
    what was decided for its lighter ion. `reach` is `group.bandwidth` in cells, if it was given.
    """

    clusters: Clusters
    pool: AlignedPeaks
    reach: float | None

    def __post_init__(self) -> None:
        self._decided: OrderedDict[int, Compound] = OrderedDict()
        lighter, extents = self.clusters.lighter, self.clusters.extents
        heavy = np.flatnonzero((lighter >= 0) & (extents.strength >= CLEAR_FLOORS))
        heavy = heavy[np.argsort(extents.strength[heavy], kind="stable")]
        self._heavier = dict(zip(lighter[heavy].tolist(), heavy.tolist(), strict=True))

    def merge(self, compounds: list[Compound], traces: Chromatograms) -> list[Compound]:
        """The compounds that are left. The nearest are merged first."""
        compounds = sorted(compounds, key=lambda one: one.home)
        pairs, slack = [], traces.slack.max()
        for place, early in enumerate(compounds):
            for late in compounds[place + 1 :]:
                apart, width = late.home - early.home, max(early.width, late.width, traces.usual)
                most = FURTHEST_MOVE if early.sure and late.sure else NEAR
                most = most if early.sure or late.sure else SAME_TIME
                if apart <= most * width + slack * (early.sure and late.sure):
                    pairs.append((apart / width, len(pairs), early, late))
        owner: dict[Compound, Compound] = {}
        for widths, _, one, other in sorted(pairs):
            while one in owner:
                one = owner[one]
            while other in owner:
                other = owner[other]
            if one is not other:
                major, minor = sorted((one, other), key=_weight, reverse=True)
                if self._merge_pair(major, minor, widths, compounds, traces):
                    owner[minor] = major
                    compounds.remove(minor)
        return compounds

    def follow_lighter(self, compounds: list[Compound]) -> None:
        """Where a 13C ion was not picked, it lies where its lighter ion does."""
        mz = self.clusters.extents.mz
        for one in compounds:
            light = self.lighter(one)
            if light is not None and (both := one.picked & light.picked).any():
                late = float((one.apex - light.position)[both].mean())
                one.position = np.where(one.picked, one.apex, light.position + late)
                one.moved |= light.moved
            if one.sure:
                self._decided |= dict.fromkeys(one.clusters, one)
                while mz[next(iter(self._decided))] < mz[one.clusters[0]] - 2:
                    self._decided.popitem(last=False)

    def lighter(self, compound: Compound) -> Compound | None:
        """The compound of which this one may be the 13C ion."""
        found = (self._decided.get(self.clusters.lighter[one]) for one in compound.clusters)
        return next((one for one in found if one is not None), None)

    def _merge_pair(
        self,
        major: Compound,
        minor: Compound,
        widths: float,
        compounds: list[Compound],
        traces: Chromatograms,
    ) -> bool:
        both = major.picked & minor.picked
        apart = abs(major.home - minor.home)
        if widths <= SAME_TIME and both.sum() < SELDOM * minor.picked.sum():
            if apart > SAME_TIME * traces.usual and _both_in_traces(major, minor, traces):
                return False
            _join(major, minor)
            return True
        if not (minor.common or minor.sure or major.sure):
            return False
        if self.reach is not None and apart > self.reach:
            return False
        light, other_light = self.lighter(major), self.lighter(minor)
        known = light is not None and other_light is not None
        if known and light is not other_light:
            return False
        if _picked_together(major, minor):
            return major.sure and minor.sure and self._shift_along(minor, major, compounds, traces)
        uncertain = bool((traces.slack[minor.picked] + traces.tolerance >= apart).all())
        if not (known or uncertain):
            if not self._alike(major, minor, traces):
                return False
            if widths > NEAR and not _telling_absence(major, minor, traces):
                return False
            if any(_lies_between(one, major, minor) for one in compounds):
                return False
        if _both_in_traces(major, minor, traces):
            return False
        _join(major, minor)
        major.moved |= not uncertain
        return True

    def _shift_along(
        self, minor: Compound, major: Compound, compounds: list[Compound], traces: Chromatograms
    ) -> bool:
        """Isomers that drift together: in `minor`'s runs each lies at the next one's place.

        Then every one of these peaks moves on by a place, and the last finds its place free.
        """
        runs, shift = minor.picked, major.home - minor.home
        chain = [minor, major]
        while (chain[-1].picked & runs).any():
            if (runs & ~chain[-1].picked).sum() > SELDOM * runs.sum():
                return False
            wanted = chain[-1].home + shift
            following = min(compounds, key=lambda one: abs(one.home - wanted))
            if following in chain or abs(following.home - wanted) > SAME_TIME * major.width:
                return False
            chain.append(following)
        if len(chain) < 3 or not all(one.sure for one in chain):
            return False
        others = chain[-1].picked
        if any((others & ~one.picked).sum() > SELDOM * others.sum() for one in chain[1:]):
            return False
        # The heights must fit better in their new places than in their old.
        moved = np.log([np.median(one.height[runs & one.picked]) for one in chain[:-1]])
        stayed = np.log([np.median(one.height[others & one.picked]) for one in chain[1:]])
        misfit = np.abs(moved - stayed)
        if misfit.max() > math.log(LIKE_HEIGHT) or np.ptp(moved - stayed) > math.log(2):
            return False
        if _both_in_traces(minor, chain[-1], traces):
            return False
        for target, source in zip(chain[:0:-1], chain[-2::-1], strict=True):
            target.take_peaks(source, runs)
            target.moved = True
        return True

    def _alike(self, major: Compound, minor: Compound, traces: Chromatograms) -> bool:
        one, other = (np.log(c.height[c.picked]) for c in (major, minor))
        beyond = max(other.min() - one.max(), one.min() - other.max())
        if beyond > math.log(LIKE_HEIGHT):
            return False
        if abs(np.median(one) - np.median(other)) > math.log(UNLIKE_HEIGHT):
            return False
        if min(_strength(major, traces), _strength(minor, traces)) >= CLEAR_FLOORS and abs(
            math.log(major.width / minor.width)
        ) > math.log(LIKE_WIDTH):
            return False
        shares = [self._isotope_share(c.clusters[0]) for c in (major, minor)]
        return not abs(math.log(shares[0] / shares[1])) > math.log(LIKE_ISOTOPE)

    def _isotope_share(self, cluster: int) -> float:
        """The 13C ion's height over the cluster's own, where that is strongest; NaN for none."""
        if cluster not in self._heavier:
            return math.nan
        offsets, peaks = self.clusters.offsets, self.clusters.peaks
        light, heavy = (
            peaks[offsets[c] : offsets[c + 1]] for c in (cluster, self._heavier[cluster])
        )
        _, i, j = np.intersect1d(self.pool.run[light], self.pool.run[heavy], return_indices=True)
        return float(self.pool.strength[heavy[j]].sum() / self.pool.strength[light[i]].sum())


def _weight(compound: Compound) -> tuple[int, float]:
    return int(np.count_nonzero(compound.height)), float(compound.height.sum())


def _strength(compound: Compound, traces: Chromatograms) -> float:
    return float((compound.height / traces.floor).max())


def _join(major: Compound, minor: Compound) -> None:
    major.take_peaks(minor, minor.height > major.height)
    major.clusters += minor.clusters
    major.sure |= minor.sure
    major.common |= minor.common


def _picked_together(one: Compound, other: Compound) -> bool:
    low, high = np.minimum(one.height, other.height), np.maximum(one.height, other.height)
    if (low > 0).sum() >= SELDOM * min(one.picked.sum(), other.picked.sum()):
        return True
    return bool((low > TRACE_SHARE * high).any())


def _lies_between(third: Compound, one: Compound, other: Compound) -> bool:
    """Whether they are on either side of a compound that the runs of both have."""
    return (third.home - one.home) * (third.home - other.home) < 0 and all(
        (third.height > TRACE_SHARE * side.height)[side.picked].mean() > 1 - SELDOM
        for side in (one, other)
    )


def _telling_absence(major: Compound, minor: Compound, traces: Chromatograms) -> bool:
    """Two rare compounds seldom meet anyway. So a far move needs two that fill most runs between
    them, or that would hardly have missed each other by chance.
    """
    runs, one, other = len(major.height), major.picked.sum(), minor.picked.sum()
    chance = math.prod((runs - one - k) / (runs - k) for k in range(min(other, runs - one)))
    strong = min(_strength(major, traces), _strength(minor, traces)) >= CLEAR_FLOORS
    return strong and (2 * (one + other) >= runs or chance <= CHANCE)


def _both_in_traces(one: Compound, other: Compound, traces: Chromatograms) -> bool:
    return _trace_holds(one, other, traces) or _trace_holds(other, one, traces)


def _trace_holds(own: Compound, other: Compound, traces: Chromatograms) -> bool:
    """Whether the traces of `own`'s runs show the other compound too, though it was not picked."""
    runs: Ints = strongest_runs(np.where(other.picked, 0.0, own.height), RUNS_LOOKED_AT)
    if not len(runs):
        return False
    place: Floats = own.apex + (other.home - own.home)
    width = min(other.width, max(abs(other.home - own.home), traces.usual))
    sigmas, shares, _ = bumps_in_runs(traces, runs, place, own.apex, width)
    level = traces.smooth[
        runs, np.clip(np.rint(place[runs]), 0, traces.raw.shape[1] - 1).astype(int)
    ]
    held = (shares >= HELD_SHARE) & (shares * level >= TRACE_SHARE / 2 * own.height[runs])
    return bool((held & (sigmas >= 2 * HELD_SIGMAS)).any()) or (
        (held & (sigmas >= HELD_SIGMAS / 2)).sum() >= max(2, SELDOM * len(runs))
    )
