"""How often the first formula is right, and how often a stated one.

python -m benchmarks.formulas FORMULAS.txt INSTRUMENT [--polarity NAME] [--seed N]

The study's compounds are drawn from those of FORMULAS.txt that `benchmarks.formula_prior` held out.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.formula_prior import is_held_out
from benchmarks.in_memory import process
from peaksift.annotation.formulas.ranking import CLEAR_PROBABILITY, find_formulas
from peaksift.annotation.ion_groups.columns import PLACE_COLUMNS, find_compounds
from peaksift.annotation.study_ions import study_ions
from peaksift.core.formula import atoms_mass, hill_order, parse_formula
from peaksift.tools.simulate.design import INSTRUMENTS, SimulationDesign
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import plan_study

SIMULATED_ELEMENTS = {"C", "H", "N", "O", "P", "S", "F", "Cl"}
MZ_EDGES = (0, 400, 600, 1000)


def first_formulas(design: SimulationDesign) -> pd.DataFrame:
    """For each true compound found: its m/z, and whether its formula is right, and stated."""
    study = plan_study(design)
    runs = {sample.name: study.run(index) for index, sample in enumerate(study.samples)}
    found = process(runs, {sample.name: sample.type for sample in study.samples})
    places = {name: found.features[name].to_numpy() for name in PLACE_COLUMNS}
    areas, traces = found.summary.areas, found.summary.traces
    columns = find_compounds(places, areas, traces, design.polarity).columns
    ions = study_ions(places | columns, areas, traces, None, design.polarity, 0.5)
    ranked = find_formulas(ions).candidates
    true_ion = score_features(study.truth, places["mz"], places["rt"], areas.values).ion_of_feature
    rows = []
    for row in np.flatnonzero(ions.main_ion & (true_ion >= 0)).tolist():
        true, best = study.truth.formula[true_ion[row]], ranked.get(row, [None])[0]
        is_right = best is not None and best.formula == hill_order(parse_formula(true))
        is_stated = best is not None and best.probability >= CLEAR_PROBABILITY
        rows.append((places["mz"][row], is_right, is_stated))
    return pd.DataFrame(rows, columns=["mz", "right", "stated"])


def held_out(path: Path) -> tuple[str, ...]:
    """Those that the simulator can make. They need not be ones that peaksift looks for."""
    names = [name for name in sorted(set(path.read_text().split())) if is_held_out(name)]
    simulated = [name for name in names if set(filter(str.isalpha, name)) <= set("CHNOPSFl")]
    atoms = {name: parse_formula(name) for name in simulated}
    return tuple(
        n for n, a in atoms.items() if set(a) <= SIMULATED_ELEMENTS and 90 < atoms_mass(a) < 900
    )


def main() -> None:
    """Print the scores for one simulated study, by m/z."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", type=Path)
    parser.add_argument("instrument", choices=INSTRUMENTS)
    parser.add_argument("--polarity", choices=["positive", "negative"], default="positive")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    design = SimulationDesign(
        args.seed,
        args.instrument,
        args.polarity,
        replicates=2,
        qcs=1,
        formulas=held_out(args.formulas),
    )
    with warnings.catch_warnings(action="ignore"):
        table = first_formulas(design)
    for span, own in table.groupby(pd.cut(table["mz"], MZ_EDGES), observed=True):
        stated = own[own["stated"]]
        print(
            f"m/z {span}: {len(own)} compounds, first right {own['right'].mean():.1%}, "
            f"stated {own['stated'].mean():.1%}, of those right {stated['right'].mean():.1%}"
        )


if __name__ == "__main__":
    main()
