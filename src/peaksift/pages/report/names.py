"""What the kept compounds are: their names and formulas, and the sentences for the methods."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import pandas as pd

from peaksift.annotation.formulas.ranking import CLEAR_PROBABILITY
from peaksift.annotation.library.search import GOOD_FRAGMENTS, GOOD_SCORE
from peaksift.annotation.library.standards import USUAL_SECONDS
from peaksift.io.results import read_csv
from peaksift.pages.feature_summary import texts
from peaksift.pages.report.results import Results
from peaksift.pages.report.words import count_of, joined
from peaksift.pages.template.page import Page
from peaksift.settings.schema import paths_at

LEVELS = {
    1: "spectrum and time of your standard",
    2: "library spectrum",
    3: "candidate",
    4: "formula",
    5: "mass only",
}
_MOST_ROWS = 1000
_HEADINGS = {
    "feature": "Feature",
    "annotation": "Name",
    "annotation_level": "Level",
    "formula": "Formula",
    "adduct": "Ion",
    "mz": "m/z",
    "rt": "Time (s)",
    "annotation_score": "Similarity",
    "record": "Record",
    "evidence": "Evidence",
}


def read_candidates(results: Results) -> pd.DataFrame:
    """`annotations.csv`; no rows for results that have none."""
    if results.inputs.annotations:
        return read_csv(results.inputs.annotations)
    return pd.DataFrame(columns=["feature", "kind", "level"])


def kept_compounds(results: Results) -> pd.DataFrame:
    """One kept feature a compound: its surest ion, and of those its main one."""
    kept = results.features[results.kept]
    kept = kept.sort_values(
        ["annotation_level", "main_ion"], ascending=[True, False], kind="stable"
    )
    return kept[~kept["compound"].duplicated() | (kept["compound"] == "")]


def add_names(page: Page, results: Results, candidates: pd.DataFrame) -> None:
    """How many compounds reach each level, and a table of the named ones."""
    if not results.has("annotation_level") or not results.kept.any():
        return
    counts = kept_compounds(results)["annotation_level"].value_counts()
    page.heading("Names and formulas")
    page.tiles(
        {f"level {n}: {words}": int(counts[n]) for n, words in LEVELS.items() if n in counts}
    )
    page.text(f"These count the kept compounds. {_what_was_searched(results)}")
    assigned = candidates[(candidates["kind"] == "name") & candidates["level"].notna()]
    if assigned.empty:
        return
    sources = assigned.drop_duplicates("feature")[["feature", "adduct", "record", "evidence"]]
    table = results.features[results.kept].merge(sources, on="feature")
    table = table.sort_values(["annotation_level", "annotation_score"], ascending=[True, False])
    table = table[list(_HEADINGS)].round({"mz": 4, "rt": 1, "annotation_score": 2})
    left_out = f"The {_MOST_ROWS:,} surest are listed. " if len(table) > _MOST_ROWS else ""
    page.html('<div class="picks">')
    page.table(
        table.head(_MOST_ROWS).rename(columns=_HEADINGS),
        f"{left_out}Click a row to see the spectra. annotations.csv has every candidate.",
    )
    page.html("</div>")


def _what_was_searched(results: Results) -> str:
    spectra, facts = results.facts("spectra").get("features", 0), results.facts("annotate")
    if not spectra:
        return "Names need MS2 spectra, as from a few DDA injections of the pool, and a library."
    have = f"{count_of(spectra, 'feature')} {'has' if spectra == 1 else 'have'} an MS2 spectrum"
    if "compared" not in facts:
        return f"{have}. To name them, set `compounds.library`."
    text = f"{have}, and {facts['compared']:,} a library record at their precursor."
    if facts["wrong_share"] is None:
        lack = " The library has too few related compounds to estimate the share of wrong names."
        return text + (lack if facts["good_matches"] else "")
    return (
        f"{text} {_wrong_matches(facts)} The estimate is rough, and tends to be low. A wrong "
        "name is mostly an isomer's, which only a standard's retention time rules out."
    )


def _wrong_matches(facts: dict[str, Any]) -> str:
    """A few decoys cannot show a share of less than one match."""
    share, matches = facts["wrong_share"], facts["good_matches"]
    part = "fewer than one" if share * matches < 1 else f"about {max(share, 0.01):.0%}"
    return f"Decoy spectra put the wrong names at {part} of the {count_of(matches, 'good match')}."


def naming_sentences(results: Results) -> Iterator[str]:
    """For the methods paragraph."""
    if not results.has("annotation_level"):
        return
    facts, spectra = results.facts("annotate"), results.facts("spectra")
    if spectra.get("features"):
        yield (
            f"MS2 scans of {count_of(spectra['runs'], 'run')} were assigned by precursor and time, "
            f"and merged into spectra for {count_of(spectra['features'], 'feature')}."
        )
    if facts.get("searched"):
        yield from _search_sentences(results)
    if (texts(results.features, "formula") != "").any() and facts.get("mass_error_ppm"):
        yield (
            "Molecular formulas were ranked by mass, adducts, isotopes and any fragments, and "
            f"stated at a probability of {CLEAR_PROBABILITY} or more."
        )
    counts = kept_compounds(results)["annotation_level"].value_counts()
    if reached := [f"level {n} for {counts[n]:,}" for n in range(1, 5) if n in counts]:
        yield f"Annotation reached {joined(reached)} kept compounds (Schymanski et al. 2014)."


def _search_sentences(results: Results) -> Iterator[str]:
    others, standards = (
        [PurePath(path).name for path in paths_at(results.settings, f"compounds.{key}")]
        for key in ("library", "standards_library")
    )
    yield (
        f"These were searched against {joined(others + standards)} by entropy similarity (Li et "
        f"al. 2021) within {results.facts('spectra')['tolerance_mz']:g} m/z; level 2 took a "
        f"similarity of {GOOD_SCORE}, {GOOD_FRAGMENTS} matched fragments, and no other compound "
        "that fitted as well."
    )
    if standards:
        seconds = results.settings["compounds"]["standards_seconds"]
        within = f"{USUAL_SECONDS:g} s or one peak width" if seconds == "auto" else f"{seconds:g} s"
        yield f"Level 1 also took the retention time in {joined(standards)}, within {within}."
    facts = results.facts("annotate")
    if facts["wrong_share"] is not None:
        yield _wrong_matches(facts)
