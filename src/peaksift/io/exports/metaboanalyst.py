"""MetaboAnalyst's peak intensity table, with samples in columns."""

from collections import Counter

import numpy as np

from peaksift.core.notes import warn
from peaksift.io.delimited.grid import listed
from peaksift.io.exports.cells import decimals, delimited, plain_names
from peaksift.io.exports.exported_results import ExportedResults

_CLASS_OF_TYPE = {"sample": "sample", "qc": "QC", "blank": "BLANK", "standard": "standard"}
_LEAST_REPLICATES = 3


def metaboanalyst_files(study: ExportedResults) -> dict[str, str]:
    """The table. MetaboAnalyst takes only positive numbers, so 0 becomes an empty cell."""
    classes = [
        group if group and sample.type == "sample" else _CLASS_OF_TYPE[sample.type]
        for sample, group in zip(study.samples, study.groups, strict=True)
    ]
    sizes = Counter(classes)
    small = [name for name, size in sizes.items() if size < _LEAST_REPLICATES]
    if small:
        warn(
            f"These classes have fewer than {_LEAST_REPLICATES} samples: {listed(small)}.",
            "If MetaboAnalyst refuses them, delete their columns.",
        )
    plain = dict(zip(sizes, plain_names(list(sizes), "groups"), strict=True))
    rows = [
        ["Sample", *plain_names([sample.name for sample in study.samples], "samples")],
        ["Label", *(plain[name] for name in classes)],
    ]
    body = (
        [name, *decimals(np.where(values > 0, values, np.nan), "")]
        for name, values in zip(_feature_names(study), study.values, strict=True)
    )
    return {"metaboanalyst.csv": delimited(rows, ",") + delimited(body, ",")}


def _feature_names(study: ExportedResults) -> list[str]:
    """There is no column for m/z and time, so they go in the name: `F012_mz200_1000_rt100s`."""
    names = [
        name + (f"_mz{mz:.4f}" if mz > 0 else "") + (f"_rt{rt:.0f}s" if rt >= 0 else "")
        for name, mz, rt in zip(study.ids, study.column("mz"), study.column("rt"), strict=True)
    ]
    return plain_names(names, "")
