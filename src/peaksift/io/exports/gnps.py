"""The table and the spectra for GNPS's feature-based networking and for SIRIUS."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from peaksift.core.notes import note, warn
from peaksift.io.cells import as_text
from peaksift.io.exports.cells import decimals, delimited, one_line
from peaksift.io.exports.exported_results import ExportedResults
from peaksift.io.exports.spectra import FragmentSpectrum, keep_strongest
from peaksift.io.sample_sheet.matching import FILE_NAME
from peaksift.io.sample_sheet.run_files import run_name

_PEAK_COLUMNS = ["sample", "feature", "mz", "rt", "rt_min", "rt_max", "area"]


def gnps_files(study: ExportedResults) -> dict[str, str]:
    """The table in MZmine 2's layout, the MGF, the samples' groups, and each row's feature."""
    study.require("GNPS", "mz", "rt")
    files = [as_text(one_line(name)) for name in _file_names(study)]
    header = ["row ID", "row m/z", "row retention time", *(f"{name} Peak area" for name in files)]
    rows = zip(study.numbers, study.column("mz"), study.column("rt"), study.values, strict=True)
    table = (
        [str(number), *decimals(np.array([mz, rt / 60]), ""), *decimals(values, "0")]
        for number, mz, rt, values in rows
    )
    about = [
        [name, sample.type, as_text(one_line(group or sample.type)), as_text(one_line(sample.name))]
        for name, sample, group in zip(files, study.samples, study.groups, strict=True)
    ]
    attributes = ["filename", "ATTRIBUTE_type", "ATTRIBUTE_group", "sample"]
    ids = [[str(n), as_text(name)] for n, name in zip(study.numbers, study.ids, strict=True)]
    return {
        "quant.csv": delimited([header], ",") + delimited(table, ","),
        "spectra.mgf": "".join(_blocks(study, _best_spectra(study))),
        "metadata.tsv": delimited([attributes, *about], "\t"),
        "row_ids.csv": delimited([["row ID", "feature"], *ids], ","),
    }


def _file_names(study: ExportedResults) -> list[str]:
    """The runs' file names or, where these do not tell them apart, the samples' names."""
    paths = [str(sample.file or sample.extra.get(FILE_NAME, "")) for sample in study.samples]
    names = [path.replace("\\", "/").rpartition("/")[2] for path in paths]
    if all(names) and max(Counter(names).values()) == 1:
        return names
    return [
        sample.name + (name.removeprefix(run_name(name)) or ".mzML")
        for sample, name in zip(study.samples, names, strict=True)
    ]


def _best_spectra(study: ExportedResults) -> dict[str, FragmentSpectrum]:
    best: dict[str, FragmentSpectrum] = {}
    if any(sample.file for sample in study.samples):
        peaks = pd.read_parquet(study.result("peaks.parquet"), columns=_PEAK_COLUMNS)
        samples = {sample.name: sample for sample in study.samples}
        for name, of_run in peaks[peaks["area"] > 0].groupby("sample", sort=True, observed=True):
            keep_strongest(best, study.fragments(samples[str(name)]), of_run)
    found = sum(name in best for name in study.ids)
    if found:
        note(f"{found} of the {len(study.ids)} features have an MS2 spectrum.")
    else:
        warn(
            "No feature has an MS2 spectrum, so spectra.mgf is empty.",
            "GNPS and SIRIUS need runs with data-dependent MS2 scans, processed by `peaksift run`.",
        )
    return best


def _blocks(study: ExportedResults, spectra: dict[str, FragmentSpectrum]) -> Iterator[str]:
    sign = "-" if study.polarity == "negative" else "+"
    if spectra and study.polarity == "unknown":
        warn(
            "The runs do not state their polarity, so spectra.mgf gives positive charges.",
            "If they are negative, run again with --set polarity=negative.",
        )
    masses, times = decimals(study.column("mz"), ""), decimals(study.column("rt"), "")
    for row, name in enumerate(study.ids):
        if spectrum := spectra.get(name):
            number, charge = study.numbers[row], spectrum.charge or study.charges[row]
            yield f"BEGIN IONS\nFEATURE_ID={number}\nPEPMASS={masses[row]}\nSCANS={number}\n"
            yield f"RTINSECONDS={times[row]}\nCHARGE={charge}{sign}\nMSLEVEL=2\n"
            heights = decimals(spectrum.intensity.astype(np.float64), "0")
            yield from map("{} {}\n".format, decimals(spectrum.mz, "0"), heights)
            yield "END IONS\n\n"
