"""The runs of a results folder that have DDA scans, one at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

from peaksift.core.arrays import Floats
from peaksift.core.dda import DdaRun, RunPeaks
from peaksift.io.atomic import PathLike
from peaksift.io.stored_runs import StoredRun

_RUNS_AT_ONCE = 50  # bounds the memory for their peaks


def dda_runs(
    runs: Sequence[StoredRun],
    peaks_file: PathLike,
    features: Sequence[str],
    mz: Floats,
    polarities: Sequence[str],
) -> Iterator[DdaRun]:
    """Each run with its peaks of the `features`, which lie at `mz` and have these polarities."""
    with_dda = [run for run in runs if not run.fragments().is_dia.all()]
    if not with_dda:
        return
    import pandas as pd  # slow to import, and most studies have no MS2

    row_of, columns = pd.Index(features), [field.name for field in fields(RunPeaks)[2:]]
    polarity = pd.Series(polarities, dtype=str)
    for start in range(0, len(with_dda), _RUNS_AT_ONCE):
        some = with_dda[start : start + _RUNS_AT_ONCE]
        wanted = [("sample", "in", [run.sample for run in some])]
        table = pd.read_parquet(peaks_file, columns=["sample", "feature", *columns], filters=wanted)
        table["row"] = row_of.get_indexer(table["feature"])
        table = table[table["row"] >= 0]
        for run in some:
            held = polarity.isin([one for one in set(polarities) if run.holds(one)]).to_numpy()
            own = table[(table["sample"] == run.sample) & held[table["row"]]]
            rows = own["row"].to_numpy()
            peaks = RunPeaks(rows, mz[rows], *(own[name].to_numpy(float) for name in columns))
            yield DdaRun(run.sample, run.fragments(), run.scans(), run.correction(), peaks)
