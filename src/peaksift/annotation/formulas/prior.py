"""How likely a formula is before any measurement.

The usual rules on element ratios are the terms of a log-linear model, so a formula that bends one
is less likely and not impossible. `benchmarks/formula_prior.py` fits the weights.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from peaksift.annotation.formulas.decomposition import (
    BR,
    CL,
    ELEMENT_MASSES,
    IO,
    OX,
    Atoms,
    C,
    F,
    H,
    N,
    P,
    S,
    unsaturation,
)
from peaksift.core.arrays import Floats, Singles

WEIGHTS_FILE = Path(__file__).with_name("prior.json")
_TYPICAL_MASS = 300.0


def terms(atoms: Atoms) -> Iterator[tuple[str, Singles]]:
    """The model's terms, each with its name."""
    count = np.ascontiguousarray(atoms.T, np.float32)
    c, n, o, p, s = count[[C, N, OX, P, S]]
    halogens = count[F] + count[CL] + count[BR] + count[IO]
    size = np.log(atoms @ ELEMENT_MASSES / _TYPICAL_MASS).astype(np.float32)
    carbon = c + 1
    saturation = (count[H] + halogens) / carbon
    rings = unsaturation(atoms).astype(np.float32)
    yield from {"constant": np.ones_like(c), "size": size, "size squared": size**2}.items()
    for name, element in {"N": N, "O": OX, "P": P, "S": S, "F": F, "Cl": CL}.items():
        yield f"has {name}", np.minimum(count[element], 1)
        yield f"log {name}", np.log1p(count[element])
    yield "has Br", np.minimum(count[BR], 1)
    yield "has I", np.minimum(count[IO], 1)
    yield "F3", (count[F] == 3).astype(np.float32)
    yield "N by size", n * size
    yield "N/C", n / carbon
    yield "O/C", o / carbon
    yield "O/C over 1", np.maximum(o / carbon - 1, 0)
    yield "O by size", np.log1p(o) * size
    yield "N with O", np.log1p(n) * np.log1p(o)
    yield "N with P", np.log1p(n) * np.minimum(p, 1)
    yield "N with S", np.minimum(n, 2) * np.minimum(s, 1)
    yield "N with halogen", np.minimum(n, 2) * np.minimum(halogens, 1)
    yield "O with halogen", np.log1p(o) * np.minimum(halogens, 1)
    yield "P lacks O", np.minimum(np.maximum(3 * p + np.minimum(p, 1) - o - s, 0), 4)
    yield "P with S or halogen", np.minimum(p, 1) * np.minimum(s + halogens, 1)
    yield "H/C", saturation
    yield "H/C under 1", np.maximum(1 - saturation, 0)
    yield "H/C under 0.6", np.maximum(0.6 - saturation, 0)
    yield "H/C by size", saturation * size
    yield "H/C with O/C", np.minimum(saturation, 2) * np.minimum(o / carbon, 1)
    yield "H/C with N/C", np.minimum(saturation, 2) * np.minimum(n / carbon, 1)
    yield "H/C with halogen", saturation * np.minimum(halogens, 1)
    yield "no ring or double bond", (rings == 0).astype(np.float32)
    yield "rings over 12", np.maximum(rings - 12, 0)


def log_prior(atoms: Atoms) -> Floats:
    """The logarithm of each formula's share among known compounds."""
    weights = json.loads(WEIGHTS_FILE.read_bytes())
    total = np.zeros(len(atoms))
    for name, values in terms(atoms):
        total += weights[name] * values
    return total
