"""The words that labs use for each type of injection."""

import re

from peaksift.io.delimited.rows import key

_WORDS = {
    "blank": "blank blk blanc blanco solventblank processblank extractionblank proceduralblank "
    "methodblank doubleblank matrixblank reagentblank solvent",
    "qc": "qc pool pooled poo pqc qcpool poolqc pooledqc qcpooled qualitycontrol pooledsample "
    "qcsample pooledqcsample pooledqualitycontrol pooledqualitycontrolsample",
    "standard": "standard std stan stdmix standardmix calibrant calibration stdbracket stdclear "
    "stdupdate startbracket endbracket",
    "sample": "sample smp samp unknown unk study studysample subject analyte experimentalsample "
    "biologicalsample bio",
}
_TYPE_OF = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_IN_NAMES = (
    ("blank", {"blank", "blk", "blanc", "blanco"}),
    ("sample", {"smp"}),
    ("qc", {"qc", "pqc", "pool", "pooled", "poo", "qcpool", "poolqc", "pooledqc"}),
    ("standard", {"std", "standard", "stdmix"}),
)


def type_of_word(cell: str) -> str | None:
    """The type that a cell of the `type` column states."""
    word = key(cell.partition("(")[0]).rstrip("0123456789")  # W4M's pool2 is a diluted pool
    return _TYPE_OF.get(word) or _TYPE_OF.get(word.removesuffix("s"))


def type_of_name(name: str) -> str:
    """The type that a sample's name suggests. Only whole words count: `Liverpool` is a sample."""
    words = re.findall(r"[A-Za-z]+", name) + re.findall(r"[A-Z]?[a-z]+|QC|[A-Z]+(?![a-z])", name)
    found = {word.lower().removesuffix("s") for word in words}
    return next((kind for kind, signs in _IN_NAMES if found & signs), "sample")
