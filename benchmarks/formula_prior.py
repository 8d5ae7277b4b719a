"""Fit the weights of the prior over molecular formulas.

python -m benchmarks.formula_prior FORMULAS.txt

The file has a line for each known compound. The shipped weights were fitted to the compounds of
HMDB 4 as listed in asari 1.18.5. Every fifth formula is held out, for `benchmarks.formulas`.
"""

import argparse
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from peaksift.annotation.formulas.decomposition import (
    ELEMENT_MASSES,
    ELEMENTS,
    HEAVIEST,
    RARER_ATOMS,
    Decomposer,
    P,
    is_molecule,
)
from peaksift.annotation.formulas.prior import WEIGHTS_FILE, terms
from peaksift.core.errors import InputError
from peaksift.core.formula import parse_formula
from peaksift.io.atomic import write_json

LIGHTEST = 50.0
WINDOWS, WINDOW_MASS = 60_000, 0.002
POOL_BY_MASS = 150.0  # formulas of this mass and under are all kept; heavier ones are thinned


def is_held_out(formula: str) -> bool:
    """Whether the fit leaves this formula out."""
    return zlib.crc32(formula.encode()) % 5 == 0


def atoms_of(formula: str) -> list[int] | None:
    """The counts, if the formula is one that peaksift can find."""
    try:
        found = parse_formula(formula)
    except InputError:
        return None
    atoms = np.array([[found.pop(element, 0) for element in ELEMENTS]], np.int16)
    is_tried = (RARER_ATOMS[:, P:] == atoms[:, P:]).all(axis=1).any() and is_molecule(atoms)[0]
    is_in_range = LIGHTEST < atoms[0] @ ELEMENT_MASSES < HEAVIEST
    return atoms[0].tolist() if is_tried and is_in_range and not found else None


def possible_formulas() -> tuple[np.ndarray, np.ndarray]:
    """A sample of all possible formulas, and how many each stands for."""
    random = np.random.default_rng(0)
    span = np.log(HEAVIEST / LIGHTEST)
    masses = LIGHTEST * np.exp(random.uniform(0, span, WINDOWS))
    reach = np.minimum(WINDOW_MASS * (2 * POOL_BY_MASS / masses) ** 3, 0.05) / 2
    owner, atoms = Decomposer(HEAVIEST).near(masses, reach)
    stands_for = (span * masses / WINDOWS / (2 * reach))[owner]
    chance = 0.3 ** np.count_nonzero(atoms[:, P:], axis=1)
    kept = is_molecule(atoms) & (random.random(len(atoms)) < chance)
    return atoms[kept], (stands_for / chance)[kept]


def main() -> None:
    """Fit a Poisson point process, as a logistic regression against heavily weighted rivals."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formulas", type=Path)
    listed = Counter(parser.parse_args().formulas.read_text().split())
    known = {name: row for name in listed if not is_held_out(name) and (row := atoms_of(name))}
    # Isomers count, but not in full: the lipids are enumerated by the thousand.
    share = np.sqrt(np.minimum([listed[name] for name in known], 9))
    rivals, stands_for = possible_formulas()
    columns = dict(terms(np.vstack([np.array(list(known.values()), np.int16), rivals])))
    del columns["constant"]
    heavy = 100.0
    model = LogisticRegression(C=1.0, solver="newton-cholesky", tol=1e-12, max_iter=200).fit(
        np.column_stack(list(columns.values())).astype(float),
        np.repeat([1, 0], [len(known), len(rivals)]),
        sample_weight=np.concatenate([share, heavy * stands_for]),
    )
    constant = model.intercept_[0] + np.log(heavy / share.sum())
    weights = {"constant": constant, **dict(zip(columns, model.coef_[0], strict=True))}
    write_json(WEIGHTS_FILE, {name: round(float(value), 3) for name, value in weights.items()})
    print(len(known), "of", len(listed), "formulas against", len(rivals), "possible ones")


if __name__ == "__main__":
    main()
