"""Adducts, losses and dimers: isotope patterns that one neutral mass explains."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peaksift.annotation.ion_groups.calibration import quantile
from peaksift.annotation.ion_groups.chemistry import CHARGES, Adduct
from peaksift.annotation.ion_groups.evidence import (
    ACCEPTED_LOG_ODDS,
    ADDUCT,
    IonPairScorer,
    Links,
    Relation,
)
from peaksift.annotation.ion_groups.isotopes import IsotopePatterns

STRONGER_THAN_BASE = 0.7  # log odds lost for each e-fold by which an ion outdoes its base ion
# How adducts' yields vary is learnt from the common ones, in pairs that are sure without it.
_COMMON_PRIOR = 0.05
_SURE_LOG_ODDS = 4.0
_FEWEST_PAIRS = 8
_SCATTER_QUANTILE = 0.4  # under the median, as some of the pairs are two compounds
_LEAST_SCATTER = 0.015  # that of strong 13C pairs
_LIGHTEST_TWICE_CHARGED_MZ = 125.0  # a lighter ion holds two charges only if its isotopes say so


@dataclass(frozen=True)
class AdductIon:
    """A pattern's lightest ion, read as this adduct.

    Noise, or an ion whose isotopes do not show the adduct's higher charge, may join a compound
    but is no evidence for it.
    """

    log_odds: float
    row: int
    adduct: Adduct
    is_evidence: bool = True


@dataclass(frozen=True)
class MassHypothesis:
    """One neutral mass: the base ion that gives it, and the other ions that it explains."""

    base: AdductIon
    members: Sequence[AdductIon]

    @property
    def score(self) -> float:
        """The log odds of the whole, against none of its ions being related."""
        support = (m.log_odds - ACCEPTED_LOG_ODDS for m in self.members if m.is_evidence)
        return self.base.log_odds + sum(support)

    def without(self, taken: set[int]) -> "MassHypothesis":
        """The likeliest free ion for each adduct, and the likeliest adduct for each ion."""
        members: list[AdductIon] = []
        for member in sorted(self.members, key=lambda member: -member.log_odds):
            clash = any(member.row == m.row or member.adduct is m.adduct for m in members)
            if not clash and member.row not in taken:
                members.append(member)
        return MassHypothesis(self.base, members)


def find_readings(
    scorer: IonPairScorer, patterns: IsotopePatterns, adducts: Sequence[Adduct]
) -> list[MassHypothesis]:
    """Take the best reading, withdraw its ions from the others, and so on.

    Every ion must fit the base ion itself, so compounds cannot be chained together.
    """
    readings = _candidates(scorer, patterns, adducts)
    queue = [(-math.inf, number) for number in range(len(readings))]
    taken: set[int] = set()
    chosen = []
    while queue:
        promised, number = heapq.heappop(queue)
        reading = readings[number].without(taken)
        if reading.base.row in taken or reading.score <= 0:
            continue
        if reading.score < -promised:
            heapq.heappush(queue, (-reading.score, number))
        else:
            chosen.append(reading)
            taken.update(member.row for member in (reading.base, *reading.members))
    return chosen


def _candidates(
    scorer: IonPairScorer, patterns: IsotopePatterns, adducts: Sequence[Adduct]
) -> list[MassHypothesis]:
    search, strength = _Search(scorer, patterns), scorer.ions.strength
    relation = _measured_relation(scorer, search, adducts)
    readings = []
    for base in (adduct for adduct in adducts if adduct.base_prior):
        members: dict[int, list[AdductIon]] = {}
        for adduct in (adduct for adduct in adducts if adduct is not base):
            links = search.links(base, adduct, relation)
            excess = np.maximum(strength[links.other] - strength[links.one], 0)
            log_odds = links.log_odds - STRONGER_THAN_BASE * excess
            for link in np.flatnonzero(log_odds > ACCEPTED_LOG_ODDS):
                row = int(links.other[link])
                member = AdductIon(
                    float(log_odds[link]), row, adduct, bool(search.is_sound[adduct.charge][row])
                )
                members.setdefault(int(links.one[link]), []).append(member)
        for row, found in members.items():
            # A higher charge is rare, but no longer in doubt once the isotopes show it.
            prior = 0.0 if patterns.charge[row] == base.charge > 1 else math.log(base.base_prior)
            readings.append(MassHypothesis(AdductIon(prior, row, base), found))
    return readings


class _Search:
    """Links the lightest ions of isotope patterns whose charges fit two adducts."""

    def __init__(self, scorer: IonPairScorer, patterns: IsotopePatterns) -> None:
        self._scorer = scorer
        lightest = patterns.lightest == np.arange(len(scorer.ions))
        self._fits = {charge: lightest & (patterns.charge == charge) for charge in CHARGES}
        unknown = lightest & (patterns.charge == 0)
        self._fits[1] |= unknown
        if scorer.calibration.unit_resolution:  # steps of half an m/z merge: charge 2 looks like 1
            self._fits[2] |= self._fits[1]
        self.is_sound = {charge: fits & scorer.ions.real for charge, fits in self._fits.items()}
        self._fits[2] |= unknown & scorer.ions.real & (scorer.ions.mz > _LIGHTEST_TWICE_CHARGED_MZ)

    def links(self, base: Adduct, adduct: Adduct, relation: Relation) -> Links:
        scorer = self._scorer
        rows = scorer.finder.rows[self.is_sound[base.charge][scorer.finder.rows]]
        links = scorer.links(
            rows, adduct.mz(base.mass(scorer.ions.mz[rows])), adduct.prior, relation
        )
        fit = self._fits[adduct.charge][links.other]
        return Links(links.one[fit], links.other[fit], links.log_odds[fit])


def _measured_relation(
    scorer: IonPairScorer, search: _Search, adducts: Sequence[Adduct]
) -> Relation:
    """An adduct's yield varies with each sample's salts. Ask the pairs that are sure without it."""
    base, *others = adducts
    blind = replace(ADDUCT, area_scatter=math.inf)
    scatter = []
    for adduct in (adduct for adduct in others if adduct.prior >= _COMMON_PRIOR):
        links = search.links(base, adduct, blind)
        sure = links.log_odds > _SURE_LOG_ODDS
        scatter += scorer.area_scatter(links.one[sure], links.other[sure]).tolist()
    if len(scatter) < _FEWEST_PAIRS:
        return ADDUCT
    usual = quantile(np.array(scatter), _SCATTER_QUANTILE)
    return replace(ADDUCT, area_scatter=max(usual, _LEAST_SCATTER))
