"""Accuracy of peaksift's defaults beside pyOpenMS, asari and MassCube, as Markdown tables."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import parser_for, print_machine, print_table, shrunk, write_study
from benchmarks.hybrid.hosts import SOURCES, Host, load_host
from benchmarks.hybrid.score import AREA_TOLERANCE, score_ions
from benchmarks.hybrid.study import make_study
from benchmarks.hybrid.truth import HybridTruth
from benchmarks.proxies import count_proxies
from benchmarks.table import Table, read_peaksift
from benchmarks.tools import Bench, Hints, ToolError, read_asari, read_masscube, read_openms
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.score import score_features

TOOLS = ("peaksift", "pyOpenMS", "asari", "MassCube")
PARTS = ("sacurine", "hybrid", "simulated")
CONDITIONS = (
    ("orbitrap", 12),
    ("orbitrap", 2),
    ("orbitrap", 80),
    ("tof", 6),
    ("tof", 30),
    ("unit", 12),
)
FIRST_SEED = 101  # development used lower ones

Rows = Iterator[list[object]]


def hints_of(host: Host) -> Hints:
    """What an expert would read off a real study's runs."""
    return Hints(host.source.ppm, host.floor, host.source.fwhm_seconds, host.runs[0].polarity)


def tables_of(bench: Bench, tool: str, name: str, sheet: Path, hints: Hints) -> dict[str, Table]:
    """Run one tool; return its whole table and any filtered one, by title. None if it fails."""
    out = bench.fresh(f"{name}-{tool}")
    try:
        if tool == "peaksift":
            bench.run(sheet, out, "--until", "features")
            return {f"{tool}, from 0.5": read_peaksift(out), f"{tool}, all": read_peaksift(out, 0)}
        if tool == "pyOpenMS":
            bench.openms(sheet, out, hints, "--isotopes-apart")
            return {tool: read_openms(out, sheet)}
        if tool == "MassCube":
            bench.masscube(sheet, out, hints)
            return {tool: read_masscube(out, sheet)}
        bench.asari(sheet, out, hints)
        return {f"{tool}, {kind}": read_asari(out, sheet, kind) for kind in ("preferred", "full")}
    except ToolError as error:
        print(f"{tool} failed on {name}: {error}")
        return {}


def real_rows(bench: Bench, tools: list[str], data: Path) -> Rows:
    """Each tool's proxies for truth."""
    sheet, hints = data / "sacurine/samples.tsv", hints_of(load_host(data, "sacurine"))
    for tool in tools:
        for name, table in tables_of(bench, tool, "sacurine", sheet, hints).items():
            features, reproducible, confirmed = count_proxies(table, sheet).values()
            share = f"{100 * reproducible / max(features, 1):.0f}"
            yield [name, features, reproducible, share, confirmed]


def hybrid_rows(bench: Bench, tools: list[str], data: Path, source: str, seed: int) -> Rows:
    """Each tool's score on real peaks that were planted in one real study."""
    host, title = load_host(data, source), f"{source}-{seed}"
    study = make_study(host, seed)
    sheet = study.write(bench.work / "studies" / title)
    for tool in tools:
        for name, table in tables_of(bench, tool, title, sheet, hints_of(host)).items():
            shares = hybrid_shares(study.truth, table)
            yield [source, seed, name, *(f"{100 * share:.1f}" for share in shares)]


def hybrid_shares(truth: HybridTruth, table: Table) -> tuple[float, float, float]:
    """The shares of the ions found and duplicated, and of the found ions' values that are right.

    An ion's values are first divided by their median ratio to the truth, so that heights and areas
    in any unit are judged alike: by the ratios between runs, on which the statistics rest.
    """
    ions = score_ions(truth, table.mz, table.rt, np.ones(len(table.mz)), None, table.areas)
    ions = ions[ions["isotope"] == 0]
    found = ions[ions["feature"] >= 0]
    true = truth.areas.loc[found.index]
    measured = table.areas[true.columns].iloc[found["feature"]].set_axis(found.index)
    ratio = measured.where(measured > 0) / true.where(true > 0)
    right = (ratio.div(ratio.median(axis=1), axis=0) - 1).abs() <= AREA_TOLERANCE
    share_right = right.sum(axis=None) / max((true > 0).sum(axis=None), 1)
    return len(found) / len(ions), (ions["duplicates"] > 0).mean(), share_right


def simulated_rows(bench: Bench, tools: list[str], design: SimulationDesign) -> Rows:
    """Each tool's score on one simulated study."""
    study, sheet = write_study(bench, "accuracy", design)
    title = [design.instrument, design.peak_width_seconds, design.seed]
    for tool in tools:
        tables = tables_of(bench, tool, "-".join(map(str, title)), sheet, Hints.of(design))
        for name, table in tables.items():
            areas = table.areas[list(study.truth.samples)].to_numpy(float)
            score = score_features(
                study.truth, table.mz, table.rt, areas, rescale=tool != "peaksift"
            )
            if tool == "MassCube":  # it gives heights
                score = replace(score, areas=np.nan)
            shares = (f"{100 * share:.1f}" for share in (score.found, score.false, score.areas))
            yield [*title, name, len(table.mz), *shares]


def main() -> None:
    """Print the tables."""
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--seeds", type=int, default=1, help="studies a condition (default: 1)")
    args = parser.parse_args()
    if args.only != ["simulated"] and not args.data:
        parser.error("the real runs need --data or PEAKSIFT_TEST_DATA; or give --only simulated")
    bench = Bench(args.work.resolve(), args.cores)
    print_machine(args.cores)
    if "sacurine" in args.only:
        print_table(
            ["Table", "Features", "Reproducible", "Share (%)", "Confirmed by 13C"],
            real_rows(bench, args.tools, args.data.resolve()),
        )
    if "hybrid" in args.only:
        print_table(
            ["Host", "Seed", "Table", "Found (%)", "Duplicated (%)", "Values within 20 % (%)"],
            (
                row
                for seed, source in enumerate([*SOURCES] * args.seeds, FIRST_SEED)
                for row in hybrid_rows(bench, args.tools, args.data.resolve(), source, seed)
            ),
        )
    if "simulated" in args.only:
        designs = [
            SimulationDesign(seed, instrument, peak_width_seconds=width, replicates=2, qcs=1)
            for seed, (instrument, width) in enumerate(CONDITIONS * args.seeds, FIRST_SEED)
        ]
        header = ["Instrument", "Width (s)", "Seed", "Table", "Features"]
        print_table(
            [*header, "Found (%)", "False or duplicate (%)", "Areas within 20 % (%)"],
            (
                row
                for design in (map(shrunk, designs) if args.tiny else designs)
                for row in simulated_rows(bench, args.tools, design)
            ),
        )


if __name__ == "__main__":
    main()
