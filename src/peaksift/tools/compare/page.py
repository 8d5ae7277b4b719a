"""The comparison's page and figures."""

from pathlib import Path

import pandas as pd

from peaksift.charts.render import write_svg
from peaksift.pages.report.words import count_of, flattened, joined
from peaksift.pages.template.page import Page
from peaksift.tools.compare.comparison import Comparison
from peaksift.tools.compare.figures import shares_chart, venn_chart
from peaksift.tools.compare.known import BAD_PEAK, DOUBTFUL, FOUND, MISSED
from peaksift.tools.compare.matching import WINDOW_MZ, WINDOW_SECONDS
from peaksift.tools.compare.regions import near_misses, region_names

_REGION_HEADINGS = {
    "lobe": "Found by",
    "peaks": "Peaks",
    "sampled": "Sampled",
    "labelled": "Labelled",
    "good": "Good",
    "share_good": "Share good",
    "ci_low": "95 % from",
    "ci_high": "to",
}


def write_page(comparison: Comparison, folder: Path) -> None:
    """Write `compare.html`, `venn.svg` and, once there are labels, `shares.svg`."""
    runs = count_of(len(comparison.samples), "run")
    page = Page("Comparison of peaks", f"{joined(comparison.names)}, in {runs}")
    _add_overlap(page, comparison, folder)
    _add_shares(page, comparison.regions, folder)
    page.section("Known compounds")
    if comparison.known is None:
        page.note("No list of known compounds was given.", "Name one with --known.")
    else:
        _add_known(page, comparison.known, comparison.names)
    _add_settings(page, comparison)
    page.write(folder / "compare.html")


def _add_overlap(page: Page, comparison: Comparison, folder: Path) -> None:
    page.section("How far do the results agree?", "Overlap")
    names, peaks = comparison.names, comparison.peaks
    page.tiles({f"peaks in {name}": int((peaks["result"] == name).sum()) for name in names})
    venn = venn_chart(comparison.regions, names)
    write_svg(folder / "venn.svg", venn)
    which = "Picked peaks of kept features" if comparison.options.kept_only else "All picked peaks"
    page.figure(
        venn,
        f"{which}, summed over the runs. Two peaks of a run are the same if they lie within "
        f"{WINDOW_SECONDS} s and {WINDOW_MZ} m/z (Myers et al. 2017). Areas are not to scale.",
    )
    inside, alone = near_misses(peaks)
    if inside:
        page.note(
            f"Of the {alone:,} peaks that one result alone has, {inside:,} lie within the bounds "
            "of another result's peak of the same m/z.",
            "There the results disagree on the apex, or on where to split a peak, and not on "
            "whether there is a signal. This is common with wide peaks.",
        )
    if len(comparison.samples) > 1 and len(peaks):
        matches = peaks.drop_duplicates("match")
        counts = pd.crosstab(matches["sample"], matches["lobe"])
        counts = counts.reindex(
            comparison.samples, columns=region_names(names).values(), fill_value=0
        )
        with page.folded("Run by run"):
            page.table(counts.reset_index(names="Run"))


def _add_shares(page: Page, regions: pd.DataFrame, folder: Path) -> None:
    page.section("How many of the peaks are good?", "Quality")
    if regions["labelled"].any():
        chart = shares_chart(regions)
        write_svg(folder / "shares.svg", chart)
        page.figure(chart, "From the labelled sample, with 95 % Clopper-Pearson intervals.")
    else:
        (folder / "shares.svg").unlink(missing_ok=True)
        page.note(
            "No peak of the sample has a label yet.",
            "Run `peaksift label` on this folder, and then the same `peaksift compare` again.",
        )
    table = regions.dropna(axis=1, how="all").round(3).rename(columns=_REGION_HEADINGS)
    page.table(table, "A peak labelled Ambiguous counts as labelled, and not as good.")


def _add_known(page: Page, known: pd.DataFrame, names: list[str]) -> None:
    counts = pd.crosstab(known["result"], known["status"])
    counts = counts.reindex(names, columns=[FOUND, BAD_PEAK, DOUBTFUL, MISSED], fill_value=0)
    page.table(counts.rename(columns=str.capitalize).reset_index(names="Result"))
    compounds = known.iloc[:: len(names)]
    table = pd.DataFrame(
        {
            "Compound": compounds["name"],
            "m/z": compounds["known_mz"].round(4),
            "Time (s)": compounds["known_rt"].round(1),
        }
    )
    verdicts = [
        row.status if row.status == MISSED else _verdict(row.status, row.judged_by, row.runs)
        for row in known.itertuples()
    ]
    for place, name in enumerate(names):
        table.insert(table.shape[1], name, verdicts[place :: len(names)], allow_duplicates=True)
    page.table(
        table,
        "A match is judged by its highest peak: by that peak's label or, until it has one, by "
        "whether its feature's probability reaches the threshold. These peaks are served for "
        "labelling with the sample.",
    )


def _verdict(status: str, judged_by: str, runs: int) -> str:
    basis = "in no feature, not judged" if judged_by == "nothing" else f"by {judged_by}"
    return f"{status} ({count_of(runs, 'run')}; {basis})"


def _add_settings(page: Page, comparison: Comparison) -> None:
    page.section("Settings that differ", "Settings")
    settings = {
        s.name: dict(flattened(s.provenance.get("settings", {}))) for s in comparison.sources
    }
    if unknown := [name for name, values in settings.items() if not values]:
        page.note(f"The settings of {joined(unknown)} are unknown: there is no provenance.json.")
        return
    table = pd.DataFrame(settings)
    table = table[table.nunique(axis=1, dropna=False) > 1]
    if len(table):
        page.table(table.reset_index(names="Setting", allow_duplicates=True))
    else:
        page.text("The results were made with the same settings.")
