"""The table and the spectra for GNPS's feature-based networking and for SIRIUS."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from peaksift.core.design import listed
from peaksift.core.notes import note, warn
from peaksift.core.samples import SAMPLE_TYPES
from peaksift.io.cells import as_text
from peaksift.io.exports.cells import as_label, decimals, delimited, one_line
from peaksift.io.exports.exported_results import ExportedResults
from peaksift.io.exports.spectra import FragmentSpectrum, feature_spectra
from peaksift.io.sample_sheet.matching import FILE_NAME
from peaksift.io.sample_sheet.run_files import run_name

_MOST_WRONG_CHARGES = 0.25  # beyond this share, an instrument's charges are not worth having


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
        [name, sample.type, _group(group, sample.type), as_label(sample.name)]
        for name, sample, group in zip(files, study.samples, study.groups, strict=True)
    ]
    attributes = ["filename", "ATTRIBUTE_type", "ATTRIBUTE_group", "sample"]
    spectra = _spectra(study)
    stated = [spectra[name].charge if name in spectra else 0 for name in study.ids]
    charges = _charges(study, stated, spectra)
    ids = [
        [str(number), as_text(name), str(shown or ""), str(said or "")]
        for number, name, shown, said in zip(
            study.numbers, study.ids, study.charges, stated, strict=True
        )
    ]
    return {
        "quant.csv": delimited([header], ",") + delimited(table, ","),
        "spectra.mgf": "".join(_blocks(study, spectra, charges)),
        "metadata.tsv": delimited([attributes, *about], "\t"),
        "row_ids.csv": delimited([["row ID", "feature", "charge", "instrument_charge"], *ids], ","),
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


def _group(group: str, sample_type: str) -> str:
    """GNPS counts a file twice if two attributes give it one value, so no group reads as a type."""
    if not group:
        return f"ungrouped_{sample_type}"
    return f"group_{group}" if group.lower() in SAMPLE_TYPES else as_label(group)


def _spectra(study: ExportedResults) -> dict[str, FragmentSpectrum]:
    spectra = feature_spectra(study)
    kind = "" if study.polarity == "unknown" else f"{study.polarity} "
    if spectra:
        note(f"{len(spectra)} of the {len(study.ids)} {kind}features have an MS2 spectrum.")
    else:
        warn(
            f"No {kind}feature has an MS2 spectrum, so spectra.mgf is empty.",
            "GNPS and SIRIUS need runs with data-dependent MS2 scans, processed by `peaksift run`.",
        )
    return spectra


def _charges(
    study: ExportedResults, stated: list[int], spectra: dict[str, FragmentSpectrum]
) -> list[int]:
    """The isotopes' charge; else the instrument's, unless the isotopes often belie that; else 1."""
    rows = list(zip(study.ids, study.charges, stated, strict=True))
    wrong = [name for name, shown, said in rows if shown and said and shown != said]
    checked = [said != shown for _, shown, said in rows if shown and said > 1]
    is_trusted = sum(checked) <= _MOST_WRONG_CHARGES * len(checked)
    charges = [shown or (said if is_trusted else 0) or 1 for _, shown, said in rows]
    if wrong:
        note(
            f"The instrument's charge disagrees with the isotopes of {len(wrong)} feature(s): "
            f"{listed(wrong, 6)}. spectra.mgf follows the isotopes"
            f"{'' if is_trusted else ', and gives charge 1 where they show none'}.",
            "row_ids.csv has both charges.",
        )
    multiple = [
        name for name, z in zip(study.ids, charges, strict=True) if z > 1 and name in spectra
    ]
    if multiple:
        note(f"SIRIUS skips the {len(multiple)} multiply charged ion(s): {listed(multiple, 6)}.")
    return charges


def _blocks(
    study: ExportedResults, spectra: dict[str, FragmentSpectrum], charges: list[int]
) -> Iterator[str]:
    sign = "-" if study.polarity == "negative" else "+"
    if spectra and study.polarity == "unknown":
        warn(
            "The runs do not state their polarity, so spectra.mgf gives positive charges.",
            "If they are negative, run again with --set polarity=negative.",
        )
    masses, times = decimals(study.column("mz"), ""), decimals(study.column("rt"), "")
    for row, name in enumerate(study.ids):
        if spectrum := spectra.get(name):
            number, charge = study.numbers[row], charges[row]
            yield f"BEGIN IONS\nFEATURE_ID={number}\nPEPMASS={masses[row]}\nSCANS={number}\n"
            yield f"RTINSECONDS={times[row]}\nCHARGE={charge}{sign}\nMSLEVEL=2\n"
            heights = decimals(spectrum.intensity.astype(np.float64), "0")
            yield from map("{} {}\n".format, decimals(spectrum.mz, "0"), heights)
            yield "END IONS\n\n"
