"""Two proxies for truth in a real study. `python -m benchmarks.proxies RESULTS SHEET`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.table import Table, read_peaksift
from peaksift.core.arrays import Flags
from peaksift.tools.simulate.ions import pairs_within

CARBON_13 = 1.003355


def reproducible(table: Table, sheet: pd.DataFrame) -> Flags:
    """Above zero in every QC, with a mean within-batch RSD of at most 30 %."""
    qcs = sheet[sheet["type"] == "qc"]
    batches = [table.areas[batch["sample"]] for _, batch in qcs.groupby("batch")]
    rsd = sum(areas.std(axis=1) / areas.mean(axis=1) for areas in batches) / len(batches)
    return ((table.areas[qcs["sample"]] > 0).all(axis=1) & (rsd <= 0.3)).to_numpy()


def confirmed(table: Table, sheet: pd.DataFrame) -> Flags:
    """Has a 13C partner: within 5 ppm and 3 s, r of 0.9 over the samples, and a possible ratio."""
    areas = np.nan_to_num(table.areas[sheet["sample"][sheet["type"] == "sample"]].to_numpy(float))
    heavier = table.mz + CARBON_13
    light, heavy = pairs_within(heavier, 5e-6 * heavier, table.mz)
    centred = areas - areas.mean(axis=1, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        unit = centred / np.linalg.norm(centred, axis=1, keepdims=True)
        ratio = areas[heavy].sum(axis=1) / areas[light].sum(axis=1)
    partner = np.abs(table.rt[light] - table.rt[heavy]) <= 3
    partner &= (unit[light] * unit[heavy]).sum(axis=1) >= 0.9
    partner &= (ratio >= 0.005) & (ratio <= table.mz[light] / 12 * 0.016)
    return np.isin(np.arange(len(table.mz)), light[partner])


def count_proxies(table: Table, sheet_path: Path) -> dict[str, int]:
    """The numbers of features, of reproducible ones and of confirmed ones."""
    sheet = pd.read_csv(sheet_path, sep="\t", dtype=str)
    return {
        "features": len(table.mz),
        "reproducible": int(reproducible(table, sheet).sum()),
        "confirmed": int(confirmed(table, sheet).sum()),
    }


if __name__ == "__main__":
    print(count_proxies(read_peaksift(Path(sys.argv[1])), Path(sys.argv[2])))
