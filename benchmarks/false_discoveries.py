"""False discovery rate and power of the rank tests and the linear model, by kind of design.

Run as `python -m benchmarks.false_discoveries`; `--replicates` gives the power by group size.
"""

import argparse
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.analysis.stats.design import study_design
from peaksift.analysis.stats.linear import linear_table
from peaksift.analysis.stats.model_design import linear_models
from peaksift.analysis.stats.multivariate import permanova, sample_space
from peaksift.analysis.stats.settings import SIGNIFICANCE, StatsSettings
from peaksift.analysis.stats.univariate import rank_p_values
from peaksift.core.nanstats import benjamini_hochberg
from peaksift.core.samples import Sample
from peaksift.settings.build import build
from peaksift.settings.schema import defaults

FEATURES, CHANGED, PERMUTATIONS = 1000, 100, 99


@dataclass(frozen=True)
class Design:
    """Each group's subjects, by number. The last group is the one that changes."""

    groups: tuple[range, ...]
    injections: int = 1
    older_by_years: float = 0
    empty_share: float = 0


DESIGNS = {
    "3 against 3": Design((range(3), range(3, 6))),
    "5 against 15": Design((range(5), range(5, 20))),
    "8 against 12, a tenth of the cells empty": Design((range(8), range(8, 20)), empty_share=0.1),
    "Three groups of 6, 12 and 9": Design((range(6), range(6, 18), range(18, 27))),
    "6 against 9 subjects, injected 3 times": Design((range(6), range(6, 15)), injections=3),
    "15 against 25 who are older": Design((range(15), range(15, 40)), older_by_years=10),
    "12 subjects twice, 2 visits missing": Design((range(12), range(10))),
    "12 subjects 4 times, 6 visits missing": Design(
        (range(12), range(10), range(3, 12), range(11))
    ),
    "8 subjects twice, and 12 others once": Design((range(8), range(8), range(8, 20))),
}


def skewed(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    """Mean 0, variance 1 and a skewness of 1: skewed even as logs."""
    return (rng.gamma(4, size=shape) - 4) / 2


def simulate(
    design: Design, rng: np.random.Generator, fold: float = 2
) -> tuple[list[Sample], np.ndarray]:
    """A study whose first features change `fold` times, half of them up.

    Subjects scatter by about 30 % and a subject's samples by 20 %, both differing among features,
    and injections by 8 %. The weakest 5 % of all values are 0, and so are 1 % at random.
    """
    visits = [(g, subject) for g, subjects in enumerate(design.groups) for subject in subjects]
    group, subject = np.array(visits).T
    changed = group == group.max()
    age = rng.normal(50, 8, subject.max() + 1)[subject] + design.older_by_years * changed
    scatter = rng.lognormal(0, 0.4, (FEATURES, 1))
    logs = rng.normal(13, 1.5, (FEATURES, 1)) + scatter * (
        0.3 * skewed(rng, (FEATURES, subject.max() + 1))[:, subject]
        + 0.2 * skewed(rng, (FEATURES, len(visits)))
    )
    logs[:CHANGED] += np.log(fold) * np.resize([1, -1], (CHANGED, 1)) * changed
    if design.older_by_years:
        logs[::5] += 0.03 * (age - 50)
    logs = logs.repeat(design.injections, axis=1)
    logs += rng.normal(0, 0.08, logs.shape)
    lost = (logs < np.quantile(logs, 0.05)) | (rng.random(logs.shape) < 0.01)
    samples = [
        Sample(f"s{i:03}-{k}", group=f"g{g}", extra={"subject": f"m{s}", "age": f"{age[i]:.0f}"})
        for i, (g, s) in enumerate(visits)
        for k in range(design.injections)
    ]
    values = np.where(lost, 0, np.exp(logs))
    if design.empty_share:
        values[rng.random(values.shape) < design.empty_share] = np.nan
    return samples, values


def rates(design: Design, studies: int, fold: float = 2) -> pd.Series:
    """The mean share of false ones among the discoveries, and of true changes found.

    The linear model is judged on the last group against the first. With a `fold` of 1, every
    discovery is false, so the rates are the shares of studies with any.
    """
    changes = {"covariates": ["age"] * bool(design.older_by_years), "reference": "g0"}
    settings = build(StatsSettings, defaults()["stats"] | changes)
    rng, true, rows = np.random.default_rng(15), np.arange(FEATURES) < CHANGED * (fold != 1), []
    for _ in range(studies):
        samples, values = simulate(design, rng, fold)
        understood = study_design(samples, settings)
        row = {}
        if fold == 1:
            space = sample_space(values, understood, settings)
            p = permanova(space.distances, space.design, PERMUTATIONS, len(rows)).p
            row["PERMANOVA FDR"] = p <= SIGNIFICANCE
        values = understood.averaged(values)
        models = linear_models(samples, understood, settings.covariates)
        model_q = linear_table(np.arange(FEATURES), values, understood, models)["q"].to_numpy()
        ranks_q = benjamini_hochberg(rank_p_values(values, understood))
        for name, q in ("ranks", ranks_q), ("model", model_q[-FEATURES:]):
            found = q < SIGNIFICANCE
            row[f"{name} FDR"] = (found & ~true).sum() / max(found.sum(), 1)
            row[f"{name} power"] = found[:CHANGED].mean()
        rows.append(row)
    return pd.DataFrame(rows).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--replicates", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    table = {}
    if args.replicates:
        for n in 3, 5, 8, 12, 20:
            for kind, second in ("independent", range(n, 2 * n)), ("paired", range(n)):
                for fold in 1.5, 2:
                    table[n, kind, fold] = rates(Design((range(n), second)), args.studies, fold)
    else:
        for name, design in DESIGNS.items():
            null = rates(design, args.studies, 1).filter(like="FDR").add_suffix(", no change")
            table[name] = pd.concat([rates(design, args.studies), null])
    print((100 * pd.DataFrame(table).T).round(1).to_string())


if __name__ == "__main__":
    main()
