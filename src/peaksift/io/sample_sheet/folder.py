"""The samples of a folder of runs that has no sheet."""

from collections.abc import Sequence
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample
from peaksift.io.delimited.grid import listed, refuse
from peaksift.io.raw.faults import convert_advice
from peaksift.io.raw.names import is_vendor
from peaksift.io.sample_sheet.pairs import join_named_runs
from peaksift.io.sample_sheet.run_files import folded, list_folder, run_name
from peaksift.io.sample_sheet.sample_types import type_of_name

_LABELS = {"qc": "QCs", "blank": "blanks", "standard": "standards"}


def read_folder(folder: Path) -> tuple[Sample, ...]:
    """A sample a run, its type guessed from its name."""
    samples = guess_samples(folder)
    first: dict[str, Sample] = {}
    refuse(
        str(folder),
        [
            f"{first[sample.name].file} and {sample.file} would both be named {sample.name!r}. "
            "Give them names in a sample sheet; `peaksift init` writes one."
            for sample in samples
            if first.setdefault(sample.name, sample) is not sample
        ],
    )
    sheets = [path.name for path in sorted(folder.glob("samples.*")) if path.is_file()]
    if sheets:
        warn(
            f"{folder / sheets[0]} was not read, because the input is the folder.",
            "To use its types and groups, give the sheet as the input.",
        )
    note(
        f"Types were guessed from the file names: {describe_types(samples)}.",
        "To change them, or to name groups, write a sheet with `peaksift init`.",
    )
    return samples


def guess_samples(folder: Path) -> tuple[Sample, ...]:
    """A sample a run or pair of runs in the folder, or else its subfolders. Names may repeat."""
    runs, vendors = list_folder(folder)
    below = [run.relative_to(folder).parts[0] for run in runs if run.parent != folder]
    if 0 < len(below) < len(runs):  # beside runs, a subfolder tends to hold those set aside
        runs = [run for run in runs if run.parent == folder]
        vendors = [path for path in vendors if path.parent == folder]
        warn(
            f"{len(below)} runs in subfolders of {folder} are left out: "
            f"{listed(dict.fromkeys(below))}.",
            "To use them too, list them in a sample sheet.",
        )
    names = [run_name(run.name) for run in runs]
    converted = set(map(folded, names))
    raw = [path.name for path in vendors if folded(run_name(path.name)) not in converted]
    kind = (
        "vendors' raw files" if all(map(is_vendor, raw)) else "files in formats that are not read"
    )
    if raw and not runs:
        raise InputError(f"{folder} holds only {kind} ({listed(raw, 3)}). {convert_advice(raw[0])}")
    if not runs:
        raise InputError(f"{folder} holds no mzML, mzXML or netCDF files.")
    if raw:
        warn(
            f"{kind.capitalize()} in {folder} are left out: {listed(raw)}.", convert_advice(raw[0])
        )
    samples = [
        Sample(name, run, type_of_name(str(run.relative_to(folder))))
        for name, run in zip(names, runs, strict=True)
    ]
    return tuple(join_named_runs(samples, folder))


def describe_types(samples: Sequence[Sample]) -> str:
    """The number of study samples, and the names of the others."""
    parts = [f"study samples {sum(sample.type == 'sample' for sample in samples)}"]
    for kind, label in _LABELS.items():
        names = [sample.name for sample in samples if sample.type == kind]
        if names:
            parts.append(f"{label} {len(names)} ({listed(names, 6)})")
    if pairs := sum(len(sample.files) == 2 for sample in samples):
        parts.append(f"{pairs} of all these with a positive and a negative run")
    return "; ".join(parts)
