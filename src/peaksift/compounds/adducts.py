"""Adducts, losses and dimers: isotope patterns that one neutral mass explains."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.compounds.chemistry import Adduct
from peaksift.compounds.evidence import ACCEPTED_LOG_ODDS, ADDUCT, Judge
from peaksift.compounds.isotopes import Patterns

_STRONGER_THAN_BASE = 0.7  # log odds lost for each e-fold by which an ion outdoes its base ion


@dataclass(frozen=True)
class Member:
    """A pattern's lightest ion, read as this adduct."""

    log_odds: float
    row: int
    adduct: Adduct


@dataclass(frozen=True)
class Reading:
    """One neutral mass: the base ion that gives it, and the other ions that it explains."""

    base: Member
    members: Sequence[Member]

    @property
    def score(self) -> float:
        """The log odds of the whole, against none of its ions being related."""
        return self.base.log_odds + sum(m.log_odds - ACCEPTED_LOG_ODDS for m in self.members)

    def without(self, taken: set[int]) -> "Reading":
        """The likeliest free ion for each adduct, and the likeliest adduct for each ion."""
        members: list[Member] = []
        for member in sorted(self.members, key=lambda member: -member.log_odds):
            clash = any(member.row == m.row or member.adduct is m.adduct for m in members)
            if not clash and member.row not in taken:
                members.append(member)
        return Reading(self.base, members)


def find_readings(judge: Judge, patterns: Patterns, adducts: Sequence[Adduct]) -> list[Reading]:
    """Take the best reading, withdraw its ions from the others, and so on.

    Every ion must fit the base ion itself, so compounds cannot be chained together.
    """
    readings = _candidates(judge, patterns, adducts)
    queue = [(-math.inf, number) for number in range(len(readings))]
    taken: set[int] = set()
    chosen = []
    while queue:
        promised, number = heapq.heappop(queue)
        reading = readings[number].without(taken)
        if reading.base.row in taken or not reading.members or reading.score <= 0:
            continue
        if reading.score < -promised:
            heapq.heappush(queue, (-reading.score, number))
        else:
            chosen.append(reading)
            taken.update(member.row for member in (reading.base, *reading.members))
    return chosen


def _candidates(judge: Judge, patterns: Patterns, adducts: Sequence[Adduct]) -> list[Reading]:
    ions, rows, strength = judge.ions, judge.finder.rows, judge.ions.strength
    is_lightest = patterns.lightest == np.arange(len(ions))
    fits = {z: is_lightest & ((patterns.charge == 0) | (patterns.charge == z)) for z in (1, 2)}
    readings = []
    for base in (adduct for adduct in adducts if adduct.base_prior):
        bases = rows[fits[base.charge][rows]]
        members: dict[int, list[Member]] = {}
        for adduct in (adduct for adduct in adducts if adduct is not base):
            links = judge.links(bases, adduct.mz(base.mass(ions.mz[bases])), adduct.prior, ADDUCT)
            excess = np.maximum(strength[links.other] - strength[links.one], 0)
            log_odds = links.log_odds - _STRONGER_THAN_BASE * excess
            for link in np.flatnonzero(
                fits[adduct.charge][links.other] & (log_odds > ACCEPTED_LOG_ODDS)
            ):
                member = Member(float(log_odds[link]), int(links.other[link]), adduct)
                members.setdefault(int(links.one[link]), []).append(member)
        prior = math.log(base.base_prior)
        readings += [Reading(Member(prior, row, base), found) for row, found in members.items()]
    return readings
