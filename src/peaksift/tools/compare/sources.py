"""The results folders that are compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.core.run import Run
from peaksift.core.samples import Sample
from peaksift.io.records import load_record
from peaksift.io.results import read_json
from peaksift.io.sample_table import read_samples
from peaksift.io.stored_runs import run_key
from peaksift.quality.labels import PLACE_COLUMNS
from peaksift.quality.training.sources import read_features


@dataclass(frozen=True)
class ComparedResults:
    """A results folder. `provenance` is empty if its analysis stopped at the features."""

    name: str
    folder: Path
    samples: dict[str, Sample]
    provenance: dict[str, Any]

    def run_fact(self, sample: str, key: str) -> str | None:
        """What was recorded of a run, such as its `sha256` or `polarity`."""
        return self.provenance.get("facts", {}).get("detect", {}).get(sample, {}).get(key)


def open_sources(folders: Sequence[Path]) -> list[ComparedResults]:
    """Two or three distinct results, each named by as much of its path as tells it apart."""
    if not 2 <= len(folders) <= 3:
        raise InputError(f"compare takes two or three results folders, not {len(folders)}.")
    paths = [folder.resolve() for folder in folders]
    if len(set(paths)) < len(paths):
        raise InputError("The same results folder is given twice.")
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(paths):
        depth += 1
    names = ["/".join(path.parts[-depth:]) for path in paths]
    return [_open(name, folder) for name, folder in zip(names, folders, strict=True)]


def _open(name: str, folder: Path) -> ComparedResults:
    for file in "peaks.parquet", "features.csv", "samples.csv":
        if not (folder / file).is_file():
            raise InputError(f"{folder} has no {file}, so it is not a result of `peaksift run`.")
    record = folder / "provenance.json"
    provenance = read_json(record) if record.is_file() else {}
    samples = {sample.name: sample for sample in read_samples(folder / "samples.csv")}
    return ComparedResults(name, folder, samples, provenance)


def common_samples(sources: Sequence[ComparedResults]) -> list[str]:
    """The names of the runs that every result has. They must be the same data in each."""
    names = [set(source.samples) for source in sources]
    common, folders = sorted(set.intersection(*names)), listed(str(s.folder) for s in sources)
    if not common:
        raise InputError(f"{folders} share no sample name. Peaks are compared within each run.")
    if others := sorted(set.union(*names).difference(common)):
        warn(
            f"Runs that not every result has were left out: {listed(others)}.",
            "To compare them too, analyse the same sample sheet each time.",
        )
    for key, cause in ("sha256", "different files"), ("polarity", "different polarities"):
        unlike = [n for n in common if len({s.run_fact(n, key) for s in sources} - {None}) > 1]
        if unlike:
            raise InputError(f"In {folders}, these samples are of {cause}: {listed(unlike)}.")
    return common


def read_peaks(source: ComparedResults, samples: Sequence[str], kept_only: bool) -> pd.DataFrame:
    """The picked peaks, with their feature's `probability` and whether that is `likely` enough."""
    path = source.folder / "peaks.parquet"
    try:
        peaks = pd.read_parquet(
            path, columns=["sample", "feature", *PLACE_COLUMNS, "height", "filled"]
        )
    except ValueError as error:
        raise InputError(f"{path} cannot be read as peaksift's peaks: {error}") from error
    peaks = peaks[~peaks["filled"] & peaks["sample"].isin(samples)].drop(columns="filled")
    features = read_features(source.folder / "features.csv", ["reason"]).set_index("feature")
    features["likely"] = ~features["reason"].str.startswith("probability")
    peaks = peaks.astype({"sample": str, "feature": object}).fillna({"feature": ""})
    if kept_only:
        peaks = peaks[peaks["feature"].isin(features.index[features["reason"] == ""])]
    if peaks.empty:
        warn(f"{source.folder} has no picked peak to compare.", "Its report says what it found.")
    scores = features.reindex(index=peaks["feature"], columns=["probability", "likely"])
    peaks = peaks.assign(result=source.name, **{name: scores[name].to_numpy() for name in scores})
    return peaks.sort_values(["sample", *PLACE_COLUMNS], kind="stable")


def load_scans(sources: Sequence[ComparedResults], sample: str) -> Run:
    """A run's points: the copy that an analysis left, or else the raw file."""
    files = [(source, source.samples[sample].file or Path()) for source in sources]
    for source, file in files:
        copy = source.folder / "intermediate" / "runs" / f"{run_key(str(file))}.scans.npz"
        if copy.is_file():
            return load_record(copy, Run, mapped=True)
    from peaksift.io.raw.load import load_run

    for source, file in files:
        if file.is_file():
            return load_run(file, source.provenance.get("settings", {}).get("polarity", "auto"))[0]
    raise InputError(
        f"The traces of sample '{sample}' need its run, but {files[0][1]} is gone, and so is the "
        "copy under intermediate/."
    )
