"""A comparison, from the results folders to the folder that holds it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.io.compound_lists.known import Known
from peaksift.io.records import save_record
from peaksift.io.results import write_csv
from peaksift.io.sample_table import write_samples
from peaksift.quality.labels import PLACE_COLUMNS, UNMATCHED, match_labels, read_labels
from peaksift.tools.compare.known import NO_PEAK, find_known, known_table
from peaksift.tools.compare.regions import draw_sample, peak_ids, region_table, with_regions
from peaksift.tools.compare.sources import ComparedResults, common_samples, load_scans, read_peaks
from peaksift.tools.compare.traces import peak_traces


@dataclass(frozen=True)
class ComparisonOptions:
    """`size` peaks are drawn per region. With `kept_only`, only kept features' peaks count."""

    size: int
    seed: int
    kept_only: bool
    known: Sequence[Known]


@dataclass(frozen=True)
class Comparison:
    """`to_label` holds the regions' samples, and then the known compounds' best peaks."""

    sources: Sequence[ComparedResults]
    samples: list[str]
    options: ComparisonOptions
    peaks: pd.DataFrame
    to_label: pd.DataFrame
    regions: pd.DataFrame
    known: pd.DataFrame | None

    @property
    def names(self) -> list[str]:
        """The results' names."""
        return [source.name for source in self.sources]


def compare(
    sources: Sequence[ComparedResults], options: ComparisonOptions, labels_file: Path
) -> Comparison:
    """Match the peaks, draw the sample, and apply whatever labels there are so far."""
    names, samples = [source.name for source in sources], common_samples(sources)
    in_order = sorted(sources, key=lambda source: source.name)  # so that the sample ignores theirs
    tables = [read_peaks(source, samples, options.kept_only) for source in in_order]
    peaks = with_regions(pd.concat(tables, ignore_index=True), names)
    finds = find_known(peaks, options.known, names)
    drawn = draw_sample(peaks, options.size, options.seed).assign(drawn="random")
    best = peaks.loc[sorted(set(finds["row"]) - {NO_PEAK})].assign(drawn="known")
    drawn["peak"], best["peak"] = peak_ids(drawn), peak_ids(best)
    to_label = pd.concat([drawn, best]).drop_duplicates("peak")
    labels = _labels(labels_file, to_label)
    drawn["label"], best["label"] = ([labels.get(p, "") for p in t["peak"]] for t in (drawn, best))
    known = known_table(finds, best) if options.known else None
    return Comparison(
        sources, samples, options, peaks, to_label, region_table(peaks, drawn, names), known
    )


def sample_table(to_label: pd.DataFrame) -> pd.DataFrame:
    """`sample.csv`, in which a peak stands where the labelling page expects a feature."""
    table = to_label[["peak", *PLACE_COLUMNS, "lobe", "sample", "drawn"]]
    return table.rename(columns={"peak": "feature"}).reset_index(drop=True)


def _labels(path: Path, to_label: pd.DataFrame) -> dict[str, str]:
    """By the peak's name, as several runs have a peak in one place; failing a name, by place."""
    if not path.is_file():
        return {}
    labels, sample = read_labels(path), sample_table(to_label)
    unnamed = labels.index[labels["feature"] == ""]
    if len(unnamed) and len(sample):
        rows = match_labels(labels.loc[unnamed], sample)
        placed = rows != UNMATCHED
        labels.loc[unnamed[placed], "feature"] = sample["feature"].to_numpy()[rows[placed]]
    if lost := int((~labels["feature"].isin(sample["feature"])).sum()):
        warn(
            f"{lost} of the {len(labels)} labels of {path} are of peaks outside this sample, and "
            "are not used.",
            "They count again with the results, --seed and --size that they were made for.",
        )
    return dict(zip(labels["feature"], labels["label"], strict=True))


def check_destination(folder: Path) -> None:
    """Refuse a folder in which a comparison would overwrite something else's files."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give -o a folder.")
    is_results = (folder / "features.csv").exists()
    taken = [
        name for name in ("samples.csv", "sample.csv", "matches.csv") if (folder / name).exists()
    ]
    if is_results or (taken and not (folder / "lobes.csv").exists()):
        holds = "the results of an analysis" if is_results else f"a {taken[0]} of its own"
        raise InputError(f"{folder} holds {holds}. Give the comparison a new folder.")


def write_tables(comparison: Comparison, folder: Path) -> None:
    """The tables, and all that `peaksift label` needs. `labels.csv` is not touched."""
    sources = comparison.sources
    traces = peak_traces(comparison.to_label, lambda sample: load_scans(sources, sample))
    write_csv(folder / "lobes.csv", comparison.regions)
    matches = comparison.peaks[
        ["match", "lobe", "result", "sample", "feature", *PLACE_COLUMNS, "height"]
    ]
    write_csv(folder / "matches.csv", matches.sort_values("match", kind="stable"))
    write_csv(folder / "sample.csv", sample_table(comparison.to_label))
    save_record(folder / "traces.npz", traces)
    write_samples(folder / "samples.csv", [sources[0].samples[name] for name in comparison.samples])
    if comparison.known is not None:
        write_csv(folder / "known_found.csv", comparison.known)
    else:
        (folder / "known_found.csv").unlink(missing_ok=True)
