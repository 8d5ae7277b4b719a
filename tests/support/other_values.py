"""For every setting in the schema, a value that is not its default, and a study that takes it."""

import pandas as pd
from jsonschema import Draft202012Validator
from support.clean import PEAKS, TEST_PEAK, clean_study, write_study

from peaksift.settings.schema import leaves

# What the schema cannot tell: a column of the sheet, or a file of FILES.
BY_HAND = {
    "classifier.labels": "labels.csv",
    "classifier.model": "two-parameter",
    "compounds.known": "known.csv",
    "compounds.library": "library.msp",
    "compounds.standards_library": "library.msp",
    "container": "docker://elsewhere",
    "corrections": "corrections.csv",
    "filters.apply": ["blank", "missing", "abundance"],
    "filters.blank.drop_clusters": "auto",
    "filters.missing.rescue_by": "site",
    "normalize.divide_by": "volume",
    "normalize.method": "pqn",
    "normalize.standards": "known.csv",
    "polarity": "positive",
    "rt_range": [50, 250],
    "stats.covariates": ["volume"],
    "stats.group": "site",
    "stats.reference": "B",
    "stats.strata": "site",
    "stats.subject": None,
}
_CANDIDATES = [True, False, 0.7, 2, 25, [4, 30], [0.2, 0.6]]
_MIDDLE = sorted(peak.height for peak in PEAKS)[len(PEAKS) // 2]
_PEAK = f"{TEST_PEAK.mz},{TEST_PEAK.apex}"
_SPECTRUM = (
    "PrecursorMZ: 200.1\nRetentionTime: 1.67\nIon_mode: positive\nNum Peaks: 2\n50 1\n90 9\n"
)
FILES = {
    "labels.csv": "mz,rt,label\n"
    + "".join(f"{p.mz},{p.apex},{'Good' if p.height >= _MIDDLE else 'Bad'}\n" for p in PEAKS),
    "known.csv": f"name,mz,rt (s)\nthe test peak,{_PEAK}\n",
    "corrections.csv": f"action,mz,rt\nreject,{_PEAK}\n",
    "library.msp": f"Name: the test peak\n{_SPECTRUM}",
}


def other_value(key):
    if key in BY_HAND:
        return BY_HAND[key]
    leaf = leaves()[key]
    allowed = Draft202012Validator(leaf).is_valid
    values = [*leaf.get("enum", [])[::-1], *_CANDIDATES]
    found = [value for value in values if allowed(value) and value != leaf["default"]]
    assert found, f"give {key} another value in BY_HAND"
    return found[0]


def write_inputs(folder):
    """Seven runs of the clean study, their sheet, and FILES."""
    names = ["A1", "B1", "QC1", "B2", "A2", "QC2", "blank"]
    sheet = write_study(folder, {name: clean_study()[name] for name in names})
    rows = pd.read_csv(sheet, sep="\t")
    rows = rows.assign(site=list("xx yy  "), volume=[1, 2, 1, 3, 2, 1, 1])
    rows.to_csv(sheet, sep="\t", index=False)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return sheet
