"""How many pairs of one compound's ions are grouped, and how many grouped pairs are right.

python -m benchmarks.compounds INSTRUMENT [--polarity NAME] [--one-run] [--seed N]
"""

import argparse
import warnings
from collections import Counter

import numpy as np

from benchmarks.in_memory import process
from peaksift.annotation.ion_groups.columns import PLACE_COLUMNS, find_compounds
from peaksift.tools.simulate.design import INSTRUMENTS, SimulationDesign
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import plan_study


def count_pairs(*labels: np.ndarray) -> int:
    """The pairs of items that agree in every label."""
    return sum(n * (n - 1) // 2 for n in Counter(zip(*labels, strict=True)).values())


def score_grouping(design: SimulationDesign) -> dict[str, dict[str, float]]:
    """Scores with traces and without. A pair with a false feature in it counts as wrong."""
    study = plan_study(design)
    runs = {sample.name: study.run(index) for index, sample in enumerate(study.samples)}
    found = process(runs, {sample.name: sample.type for sample in study.samples})
    places = {name: found.features[name].to_numpy() for name in PLACE_COLUMNS}
    areas, truth = found.summary.areas, study.truth
    ion = score_features(truth, places["mz"], places["rt"], areas.values).ion_of_feature
    real, true = ion >= 0, truth.compound[ion]
    strong = real & truth.strong.any(axis=1)[ion]
    scores = {}
    for name, traces in (("traces", found.summary.traces), ("table", None)):
        got = np.array(find_compounds(places, areas, traces, design.polarity).columns["compound"])
        right = count_pairs(true[real], got[real])
        scores[name] = {
            "recall": right / count_pairs(true[real]),
            "strong_recall": count_pairs(true[strong], got[strong]) / count_pairs(true[strong]),
            "precision": right / count_pairs(got),
        }
    return scores


def main() -> None:
    """Print the scores for one simulated study."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instrument", choices=INSTRUMENTS)
    parser.add_argument("--polarity", choices=["positive", "negative"], default="positive")
    parser.add_argument("--one-run", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    one = {"groups": 1, "replicates": 1, "qcs": 0, "blanks": 0} if args.one_run else {}
    design = SimulationDesign(
        seed=args.seed, instrument=args.instrument, polarity=args.polarity, **one
    )
    with warnings.catch_warnings(action="ignore"):
        for name, scores in score_grouping(design).items():
            print(name, *(f"{key} {value:.1%}" for key, value in scores.items()), sep="  ")


if __name__ == "__main__":
    main()
