"""mzTab-M and MGF, whose features are not the rows of one plain table."""

import re
from collections.abc import Sequence
from urllib.parse import unquote

from peaksift.core.errors import InputError
from peaksift.io.delimited.grid import Grid, grid_of
from peaksift.io.delimited.rows import JOIN, Record
from peaksift.io.feature_tables.layouts import Column, TableLayout

MZTAB_SIGN = "mzTab-version"
OWN_ID = "opt_global_feature"  # mzTab's own ids are integers, so an export keeps ours here


def read_mztab(source: str, records: Sequence[Record]) -> TableLayout | None:
    """The features of an mzTab-M file or, if it has none, its molecules."""
    sections: dict[str, list[Record]] = {}
    for number, row in records:
        sections.setdefault(row.partition(JOIN)[0].strip(), []).append((number, row))
    facts = dict((row + JOIN * 2).split(JOIN)[1:3] for _, row in sections.get("MTD", []))
    if MZTAB_SIGN not in facts:
        return None
    header, rows = ("SFH", "SMF") if "SFH" in sections else ("SMH", "SML")
    if not facts[MZTAB_SIGN].strip().endswith("-M") or header not in sections:
        raise InputError(f"{source} is mzTab {facts[MZTAB_SIGN]}, but no mzTab-M 2 feature table.")
    grid = grid_of(source, sections[header][:1] + sections.get(rows, []), 0, "\t")
    samples = [
        Column(column, _assay_names(match[1], facts))
        for column, heading in enumerate(grid.header)
        if (match := re.fullmatch(r"abundance_(assay\[\d+\])", heading))
    ]
    return TableLayout("mzTab-M", grid, grid.find(OWN_ID, f"{rows}_ID"), samples, "seconds")


def _assay_names(assay: str, facts: dict[str, str]) -> tuple[str, ...]:
    """The assay's name, its run's file and its sample's name."""
    location = facts.get(facts.get(f"{assay}-ms_run_ref", "").strip() + "-location", "")
    sample = facts.get(facts.get(f"{assay}-sample_ref", "").strip(), "")
    names = (facts.get(assay, ""), unquote(location), sample, assay)
    return tuple(name.strip() for name in names if name.strip() not in ("", "null"))


def read_mgf(source: str, text: str) -> TableLayout:
    """The precursors of an MGF file, one row for each feature."""
    rows: dict[tuple[str, str], Record] = {}
    block: dict[str, str] | None = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.upper() == "BEGIN IONS":
            block = {}
        elif block is not None and line.upper() == "END IONS":
            name = block.get("FEATURE_ID") or block.get("SCANS") or str(len(rows) + 1)
            mz = (block.get("PEPMASS", "").split() or [""])[0]
            # A feature may have several spectra. Files that were joined repeat scan numbers.
            feature = name, "" if "FEATURE_ID" in block else mz
            rows.setdefault(feature, (number, JOIN.join((name, mz, block.get("RTINSECONDS", "")))))
            block = None
        elif block is not None and "=" in line:
            name, _, value = line.partition("=")
            block[name.strip().upper()] = value.strip()
    if block is not None:
        raise InputError(f"{source} is incomplete: its last spectrum has no END IONS.")
    return TableLayout(
        "MGF", Grid(source, ("id", "mz", "rt"), list(rows.values())), 0, [], "seconds"
    )
