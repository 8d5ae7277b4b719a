"""What the injections and the QCs show, in words."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from peaksift.analysis.assessment import injections
from peaksift.analysis.assessment.stability import Change, batch_steps, drift
from peaksift.analysis.assessment.trials import USUAL_RSD, NormalizationTrial
from peaksift.analysis.assessment.verdict import PROBLEM, SOUND, UNCHECKED, Finding
from peaksift.analysis.filters.carry_over import FEWEST_TO_WARN, CarryOver
from peaksift.analysis.normalize.step import FEWEST_QCS
from peaksift.core.arrays import Floats
from peaksift.core.design import by_batch, column, listed, of_type
from peaksift.core.nanstats import logs, row_means
from peaksift.core.samples import Sample
from peaksift.io.delimited.numbers import is_number, parse_number

# Where the median feature passes this RSD, a quarter or more usually miss the limit of 30 %.
_GOOD_RSD = 0.2
_WIDE_DILUTION = 2.0  # between the 10th and the 90th percentile of the samples' signal
_EXPLAINS = 0.6  # the correlation of logs from which a column is worth naming


def percent(share: float) -> str:
    """`0.8 %`, `33 %`."""
    return f"{100 * share:.{int(share < 0.0995)}f} %"


def injection_findings(table: pd.DataFrame, samples: Sequence[Sample]) -> Iterator[Finding]:
    """Failed and unusual injections. Dilution is judged on the study as a whole."""
    failed = table[table["status"] == injections.FAILED]
    unusual = table[table["status"] == injections.UNUSUAL]
    if len(failed):
        each = (
            f"{run.sample} ({percent(run.signal)} of the usual signal)"
            if np.isfinite(run.signal)
            else f"{run.sample} (no values)"
            for run in failed.itertuples()
        )
        yield Finding(
            PROBLEM,
            f"These injections seem to have failed: {listed(each, 8)}.",
            "Take the failed injections out of the sheet and run again; they are in every table "
            "and test until then.",
        )
    elif injections.samples_and_qcs(samples).sum() < injections.FEWEST_PEERS:
        yield Finding(UNCHECKED, "There are too few runs to tell an outlying one.")
    else:
        yield Finding(SOUND, "No injection failed.")
    if len(unusual):
        each = (f"{run.sample} ({run.reason.split(';')[0]})" for run in unusual.itertuples())
        yield Finding(
            PROBLEM,
            f"Unlike the other runs, and not by dilution: {listed(each, 4)}.",
            "Check whether the unusual runs were mislabelled, contaminated or acquired otherwise.",
        )


def dilution_findings(
    values: Floats, samples: Sequence[Sample], table: pd.DataFrame, groups: Sequence[str]
) -> Iterator[Finding]:
    """Whether the samples of a group still differ in total signal, in normalised `values`."""
    studied = of_type(samples, "sample")
    signal = pd.Series(logs(injections.relative_signal(values, samples))[studied], studied).dropna()
    if len(signal) < injections.FEWEST_PEERS:
        return
    apart = signal - signal.groupby(np.array(groups)[signal.index]).transform("median")
    fold = float(np.exp(np.ptp(apart.quantile([0.1, 0.9]))))
    named = table["status"].isin([injections.DILUTE, injections.CONCENTRATED])
    named &= (apart.abs() > np.log(_WIDE_DILUTION)).reindex(table.index, fill_value=False)
    if fold >= _WIDE_DILUTION:
        whole = np.exp(np.ptp(signal))
        message = f"The samples differ {whole:.1f}-fold in total signal, as dilution makes them."
    elif named.any():
        each = (f"{run.sample} ({run.status})" for run in table[named].itertuples())
        message = f"These samples differ in total signal, but look sound: {listed(each, 8)}."
    else:
        return
    by = "".join(
        f", or divide by the sheet's '{name}', which it follows (normalize.divide_by)"
        for name in _explaining_column(signal, samples)
    )
    yield Finding(
        SOUND,
        message,
        f"If total signal is not what you study, include pqn in normalize.method{by}.",
    )


def _explaining_column(signal: pd.Series, samples: Sequence[Sample]) -> list[str]:
    """The sheet's column of positive numbers that the signal follows best, if one does."""
    found = {}
    for name in ["volume", *dict.fromkeys(key for sample in samples for key in sample.extra)]:
        cells = np.array(column(samples, name, ""))[signal.index]
        try:
            numbers = logs(np.array([parse_number(c, None) if is_number(c) else 0 for c in cells]))
        except ValueError:  # such as 1,500, which may be either of two numbers
            continue
        if np.isfinite(numbers).all() and np.ptp(numbers):
            found[name] = np.corrcoef(numbers, signal)[0, 1]
    return [name for name in found if found[name] == max(found.values()) >= _EXPLAINS][:1]


def precision_finding(
    current: NormalizationTrial | None, best: NormalizationTrial | None, qcs: int
) -> Finding:
    """The QCs' RSD in the areas that the statistics used."""
    if current is None or best is None:
        have = "no pooled QCs" if not qcs else "too few pooled QCs with values"
        return Finding(
            UNCHECKED,
            f"With {have}, precision and drift are unknown.",
            f"Give pooled QCs the type `qc` in the sheet; it takes {FEWEST_QCS}, and one every "
            "five to ten injections is usual.",
        )
    how = "normalised and left out of the fit, " if current.settings.methods else ""
    grade = "good" if current.rsd <= _GOOD_RSD else "fair" if current.rsd <= USUAL_RSD else "poor"
    message = (
        f"Precision is {grade}: {how}the QCs have a median RSD of {percent(current.rsd)}, and "
        f"{percent(current.precise_share)} of the kept features are within 30 %."
    )
    if grade != "poor":
        return Finding(SOUND, message)
    advice = (
        "No normalisation that the sheet allows mends the precision. Keep only the precise "
        "features, by adding rsd to filters.apply, and check that the QCs are one pool."
    )
    return Finding(PROBLEM, message, advice if best.rsd > USUAL_RSD else "")


def stability_findings(
    measured: Floats, normalized: Floats, samples: Sequence[Sample], groups: Sequence[str]
) -> Iterator[Finding]:
    """Drift and batch steps. Without QCs in two batches, steps are sought in the study samples."""
    qcs, studied = of_type(samples, "qc"), of_type(samples, "sample")
    stages = [logs(measured), logs(normalized)]
    if len(qcs) >= FEWEST_QCS:
        before, after = (drift(signal, qcs, samples) for signal in stages)
        if before is None:
            why = "the injection order, and three QCs in a batch"
            yield Finding(SOUND, f"Drift was not checked: that takes {why}.")
        else:
            yield _change_finding(before, after, "QCs", "drift", "over the injection order")
    if len(by_batch(samples, qcs + studied)) < 2:
        return
    who, (before, after) = "QCs", (batch_steps(signal, qcs, samples) for signal in stages)
    if before is None:
        for name in set(groups):
            own = [index for index in studied if groups[index] == name]
            for signal in stages:
                signal[:, own] -= row_means(signal[:, own])[:, None]
        who, (before, after) = "samples", (batch_steps(s, studied, samples) for s in stages)
    if before is not None:
        yield _change_finding(before, after, who, "step", "between batches")


def _change_finding(
    before: Change, after: Change | None, who: str, change: str, where: str
) -> Finding:
    def size(one: Change) -> str:
        return f"{percent(one.share)} of the kept features, typically {one.fold:.1f}-fold"

    if after is not None and after.is_common:
        advice = "Adjust the linear model for batch, with `stats.covariates=[batch]`."
        message = f"The {who} show a {change} {where} in {size(after)}."
        return Finding(PROBLEM, message, advice * (who == "samples"))
    if before.is_common:
        return Finding(SOUND, f"Normalisation corrected a {change} {where} ({size(before)}).")
    return Finding(SOUND, f"The {who} show no general {change} {where}.")


def normalization_finding(current: NormalizationTrial, best: NormalizationTrial) -> Finding:
    """What the best normalisation would gain."""
    message = (
        f"Normalising by {best.name}" if best.steps else "Leaving out the normalisation"
    ) + f" would take the RSD of left-out QCs to {percent(best.rsd)}."
    advice = "Run again with " + " ".join(f"`{c}`" for c in best.changes_from(current.settings))
    if "pqn" in set(best.settings.methods) - set(current.settings.methods):
        return Finding(SOUND, message, f"{advice}, unless the groups truly differ in total signal.")
    return Finding(SOUND, message, f"{advice}.")


def carry_over_finding(found: Sequence[CarryOver], samples: Sequence[Sample]) -> Finding:
    """The filters have warned of it already."""
    if not of_type(samples, "blank"):
        return Finding(UNCHECKED, "With no blanks, carry-over and contaminants are unknown.")
    clear = [one for one in found if len(one.rows) >= FEWEST_TO_WARN]
    if clear:
        names = listed(dict.fromkeys(samples[one.blank].name for one in clear))
        return Finding(SOUND, f"There is carry-over into {names}.")
    if all(samples[index].order is None for index in of_type(samples, "blank")):
        return Finding(SOUND, "Carry-over from samples cannot be seen without the injection order.")
    return Finding(SOUND, "The blanks show no carry-over that matters.")
