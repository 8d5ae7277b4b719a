"""Which of a table's names belongs to which sample of the sheet."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.core.samples import Sample
from peaksift.io.delimited.grid import listed
from peaksift.io.sample_sheet.run_files import folded, run_name

FILE_NAME = "file name"  # where a sheet that is read without its runs keeps their names
_AREA = re.compile(r"^area[:_ ]+|[:_ .]+(peak[_ .])?area$| \(F\d+\)$", re.IGNORECASE)
_SIGNS = {"+": "plus", "-": "minus", "\u2212": "minus", "%": "percent", "<": "under", ">": "over"}
# A hyphen between two words is no minus, and a mu stands for micro.
_SPELLED = re.compile(
    r"(?:[+\u2212%<>\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03bb\u03bd-\u03c9]"
    r"|(?<![\w\s'])-|-(?![\w\s]))+"
)


def ascii_name(name: str) -> str:
    """The name without accents, and with `_` for any other character outside ASCII."""
    letters = unicodedata.normalize("NFKD", name).replace("\u03bc", "u")
    return "".join(c if c.isascii() else "_" for c in letters if not unicodedata.combining(c))


def spelled_out(name: str) -> str:
    """Words for the signs and Greek letters that carry a label's meaning: `+/-` is `plus/minus`."""

    def word(found: re.Match[str]) -> str:
        start, end = found.span()
        before = "_" if name[start - 1 : start].isalnum() else ""
        after = "_" if name[end : end + 1].isalnum() else ""
        signs = (_SIGNS.get(sign) or unicodedata.name(sign).split()[-1] for sign in found[0])
        return before + "_".join(signs).lower() + after

    return _SPELLED.sub(word, name)


def r_name(name: str) -> str:
    """A name as far as it survives R's `make.names` and the like: `1-a` becomes `X1.a`."""
    plain = re.sub(r"[^0-9a-z]", "_", ascii_name(run_name(name)).lower())
    # Names in another script would all look alike.
    return re.sub(r"^x(?=[0-9_])", "", plain) if plain.strip("_") else name


_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    run_name,
    lambda name: folded(run_name(name)),
    lambda name: r_name(spelled_out(name).replace("/", "_")),
    r_name,
    lambda name: r_name(_AREA.sub("", name)),
)


def match_samples(samples: Sequence[Sample], names: Sequence[Sequence[str]]) -> dict[int, int]:
    """For each sample that has one, the index of its entry in `names`.

    An entry lists the names that it goes by. Exact spellings are paired first, and looser ones
    only where they single out one sample and one entry.
    """
    pairs: dict[int, int] = {}
    files = [str(sample.file or sample.extra.get(FILE_NAME, "")) for sample in samples]
    for spell in _SPELLINGS:
        for wanted in ([sample.name for sample in samples], files):
            taken = set(pairs.values())
            entries: dict[str, set[int]] = {}
            for entry in set(range(len(names))) - taken:
                for name in names[entry]:
                    entries.setdefault(spell(name), set()).add(entry)
            askers: dict[str, list[int]] = {}
            for sample, name in enumerate(wanted):
                if name and sample not in pairs:
                    askers.setdefault(spell(name), []).append(sample)
            for name, (sample, *rivals) in askers.items():
                if not rivals and len(entries.get(name, ())) == 1 and not entries[name] & taken:
                    pairs[sample] = min(entries[name])
                    taken.add(pairs[sample])
    return dict(sorted(pairs.items()))


def pair_samples(
    source: str, samples: Sequence[Sample], names: Sequence[Sequence[str]], need_all: bool
) -> dict[int, int]:
    """Like `match_samples`, and tells the user of whatever has no partner."""
    pairs = match_samples(samples, names)
    taken = set(pairs.values())
    lacking = [sample.name for i, sample in enumerate(samples) if i not in pairs]
    spare = [entry[0] for i, entry in enumerate(names) if i not in taken]
    if lacking and need_all:
        repeats = [name for name in dict.fromkeys(spare) if spare.count(name) > 1]
        if set(repeats) & set(lacking):
            raise InputError(f"{source} has more than one column named {listed(repeats)}.")
        offer = f"Not in the sheet are {listed(spare)}." if spare else "It has no other samples."
        raise InputError(
            f"{source} has no values for {len(lacking)} of the sheet's {len(samples)} samples: "
            f"{listed(lacking)}. {offer}"
        )
    if lacking:
        warn(
            f"{source} lists no peaks for {listed(lacking)}, which are measured in each feature's "
            f"bounds.{f' Not in the sheet are {listed(spare)}.' if spare else ''}",
            "If the table has these runs under other names, use those in the sheet.",
        )
    elif spare and need_all:
        warn(
            f"Left out of {source}, because the sheet does not list them: {listed(spare)}.",
            "Add any that are samples to the sheet.",
        )
    return pairs
