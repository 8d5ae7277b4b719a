"""Under the chosen feature: its compound's ions, its MS2 spectrum, and its candidates."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.spectra import FeatureSpectra, MatchedSpectra, Spectrum
from peaksift.io.feature_spectra import FeatureMs2, by_feature
from peaksift.io.records import load_record
from peaksift.pages.feature_summary import texts
from peaksift.pages.report.results import Results
from peaksift.pages.template.page import Page

# With these, the spectra and candidates take about 1.5 MB of the page at most.
MOST_SPECTRA, MOST_POINTS = 1500, 30
MOST_CANDIDATES, CANDIDATES_PER_KIND = 4000, 3


def add_spectra(page: Page, results: Results, candidates: pd.DataFrame) -> None:
    """It follows the explorer, whose data it reads for the ions."""
    if not results.has("annotation_level"):
        return
    features = results.features
    order = np.lexsort((features["annotation_level"], ~results.kept))
    place = pd.Series(np.arange(len(order)), features["feature"].to_numpy()[order])
    ms2 = _ms2(results)
    shown = sorted(ms2, key=place.__getitem__)[:MOST_SPECTRA]
    listed = candidates[candidates.groupby(["feature", "kind"]).cumcount() < CANDIDATES_PER_KIND]
    listed = listed.iloc[np.argsort(listed["feature"].map(place), kind="stable")[:MOST_CANDIDATES]]
    data = {
        "spectra": [[feature, _ms2_view(ms2[feature])] for feature in shown],
        "candidates": [[name, _cells(own)] for name, own in _by_feature(listed).items()],
        "isCut": len(shown) < len(ms2) or len(listed) == MOST_CANDIDATES,
    }
    page.widget(Path(__file__), data, after=("plots.js",))


def _ms2(results: Results) -> dict[str, FeatureMs2]:
    spectra, matches = results.inputs.spectra, results.inputs.matches
    if not spectra or not matches:
        return {}
    return by_feature(load_record(spectra, FeatureSpectra), load_record(matches, MatchedSpectra))


def _ms2_view(ms2: FeatureMs2) -> dict[str, Any]:
    view: dict[str, Any] = {"upper": _sticks(ms2.spectrum), "scans": ms2.scans}
    if ms2.purity >= 0:
        view["purity"] = round(100 * ms2.purity)
    if ms2.match:
        view |= {"lower": _sticks(ms2.match.spectrum), "name": ms2.match.name}
    return view


def _sticks(spectrum: Spectrum) -> dict[str, list[float]]:
    strongest = np.sort(np.argsort(-spectrum.intensity, kind="stable")[:MOST_POINTS])
    intensity = spectrum.intensity[strongest].astype(np.float64)
    percent = 100 * intensity / max(intensity.max(initial=0), 1e-30)
    return {"mz": spectrum.mz[strongest].round(4).tolist(), "intensity": percent.round(2).tolist()}


def _by_feature(listed: pd.DataFrame) -> dict[str, list[Any]]:
    rows: dict[str, list[Any]] = {}
    for row in listed.assign(name=texts(listed, "name")).itertuples():
        rows.setdefault(str(row.feature), []).append(row)
    return rows


def _cells(rows: list[Any]) -> list[list[str]]:
    """The columns of `spectra.html`."""
    return [
        [
            row.name,
            row.formula,
            row.adduct,
            "" if np.isnan(row.level) else f"{row.level:.0f}",
            f"similarity {row.score:.2f}" if row.name else f"probability {row.probability:.2f}",
            f"{row.error_ppm:z.1f}",
            row.evidence
            + ("" if np.isnan(row.rt_error) else f"; {row.rt_error:+.1f} s from the standard"),
            f"{row.record} in {row.library}" if row.name else "",
        ]
        for row in rows
    ]
