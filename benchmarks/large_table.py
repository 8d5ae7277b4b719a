"""CPU time and memory of the filters, normalisation and statistics on a large random table.

python -m benchmarks.large_table [--runs 1000] [--features 10000]
"""

import argparse
import resource
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from peaksift.analysis.assessment.assess import assess_study
from peaksift.analysis.filters.filtering import ScoredFeatures, filter_study
from peaksift.analysis.filters.methods import filter_settings
from peaksift.analysis.normalize.methods import normalize
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.analysis.normalize.step import NormalizationInput
from peaksift.analysis.stats.all_tests import study_statistics
from peaksift.analysis.stats.design import study_design
from peaksift.analysis.stats.linear import linear_table
from peaksift.analysis.stats.model_design import linear_models
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.features import Areas
from peaksift.core.notes import StudyWarning
from peaksift.core.samples import Sample
from peaksift.settings.build import build
from peaksift.settings.schema import defaults


def random_study(runs: int, features: int) -> tuple[list[Sample], Areas, pd.DataFrame]:
    """Three groups in batches of 100, each with 10 QCs and 2 blanks; 5 % zeros and 1 % gaps."""
    rng, run = np.random.default_rng(1), np.arange(runs)
    kind = np.select([run % 10 == 0, run % 50 == 1], ["qc", "blank"], "sample")
    samples = [
        Sample(f"s{i:05}", None, kind[i], "ABC"[i % 3], str(i // 100), float(i))
        for i in range(runs)
    ]
    biology = rng.normal(0, 0.1, (features, 3))[:, run % 3] + rng.normal(0, 0.5, (features, runs))
    signal = (
        rng.uniform(9, 16, (features, 1)) + biology * (kind == "sample") - 4 * (kind == "blank")
    )
    values = np.exp(signal + rng.normal(0, 0.1, signal.shape))
    chance = rng.random(values.shape)
    values[chance < 0.05], values[chance > 0.99] = 0, np.nan
    ids = tuple(f"F{i}" for i in range(features))
    scores = pd.DataFrame({"feature": ids, "probability": rng.beta(0.3, 0.3, features)})
    return samples, Areas(ids, tuple(s.name for s in samples), values, values > 0), scores


@contextmanager
def timed(name: str) -> Iterator[None]:
    """Print the block's CPU time, and the process's peak memory so far."""
    start = time.process_time()
    yield
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{name}: {time.process_time() - start:.1f} s, peak {peak_mb:.0f} MB", flush=True)


def main() -> None:
    """Run the stages."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--features", type=int, default=10_000)
    args, settings = parser.parse_args(), defaults()
    warnings.simplefilter("ignore", StudyWarning)
    samples, areas, scores = random_study(args.runs, args.features)
    ids = scores[["feature"]]
    with timed("all six filters"):
        chosen = filter_settings(settings["filters"], "group")
        features = filter_study(
            ScoredFeatures(ids, scores, ids, 0.5), areas, samples, chosen, 1
        ).features
    with timed("qc-drift and pqn"):
        methods = build(NormalizeSettings, settings["normalize"] | {"method": ["qc-drift", "pqn"]})
        values = normalize(areas.values, NormalizationInput(features, samples, (), methods)).values
    stats = build(StatsSettings, settings["stats"])
    with timed("the linear model of all features"):
        design = study_design(samples, stats)
        models = linear_models(samples, design, ["order"])
        linear_table(ids["feature"].to_numpy(), design.averaged(values), design, models)
    with timed("the verdict"):
        assess_study(areas, NormalizationInput(features, samples, (), methods), None, stats)
    with timed("statistics"):
        study_statistics(features, values, samples, stats, 1)


if __name__ == "__main__":
    main()
