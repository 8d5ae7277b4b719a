"""Accuracy of peaksift's defaults beside pyOpenMS and asari, as Markdown tables."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import parser_for, print_machine, print_table, shrunk, write_study
from benchmarks.proxies import count_proxies
from benchmarks.table import Table, read_peaksift
from benchmarks.tools import Bench, Hints, ToolError, read_asari, read_openms
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.score import score_features

TOOLS = ("peaksift", "pyOpenMS", "asari")
CONDITIONS = (
    ("orbitrap", 12),
    ("orbitrap", 2),
    ("orbitrap", 80),
    ("tof", 6),
    ("tof", 30),
    ("unit", 12),
)
SACURINE = Hints(ppm=8, floor=1000, fwhm_seconds=7, polarity="negative")


def tables_of(bench: Bench, tool: str, name: str, sheet: Path, hints: Hints) -> dict[str, Table]:
    """Run one tool, and return its tables by title."""
    out = bench.fresh(f"{name}-{tool}")
    if tool == "peaksift":
        bench.run(sheet, out, "--until", "features")
        return {tool: read_peaksift(out)}
    if tool == "pyOpenMS":
        bench.openms(sheet, out, hints, "--isotopes-apart")
        return {tool: read_openms(out, sheet)}
    bench.asari(sheet, out, hints)
    return {f"{tool}, {which}": read_asari(out, sheet, which) for which in ("preferred", "full")}


def simulated_rows(
    bench: Bench, tools: list[str], design: SimulationDesign
) -> Iterator[list[object]]:
    """Each tool's score on one study."""
    study, sheet = write_study(bench, "accuracy", design)
    title = [design.instrument, design.peak_width_seconds, design.seed]
    for tool in tools:
        try:
            tables = tables_of(bench, tool, "-".join(map(str, title)), sheet, Hints.of(design))
        except ToolError as error:
            yield [*title, tool, f"failed: {error}", "", "", ""]
            continue
        for name, table in tables.items():
            areas = table.areas[list(study.truth.samples)].to_numpy(float)
            score = score_features(
                study.truth, table.mz, table.rt, areas, rescale=tool != "peaksift"
            )
            shares = (f"{100 * share:.1f}" for share in (score.found, score.false, score.areas))
            yield [*title, name, len(table.mz), *shares]


def real_rows(bench: Bench, tools: list[str], sheet: Path) -> Iterator[list[object]]:
    """Each tool's proxies for truth."""
    for tool in tools:
        for name, table in tables_of(bench, tool, "sacurine", sheet, SACURINE).items():
            features, reproducible, confirmed = count_proxies(table, sheet).values()
            share = f"{100 * reproducible / max(features, 1):.0f}"
            yield [name, features, reproducible, share, confirmed]


def main() -> None:
    """Print the tables."""
    parser = parser_for(__doc__)
    parser.add_argument("--only", choices=["simulated", "sacurine"])
    parser.add_argument("--tools", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--seeds", type=int, default=1, help="studies a condition (default: 1)")
    args = parser.parse_args()
    if args.only != "simulated" and not args.data:
        parser.error("sacurine needs --data or PEAKSIFT_TEST_DATA; or give --only simulated")
    bench = Bench(args.work.resolve(), args.cores)
    print_machine(args.cores)
    if args.only != "sacurine":
        designs = [
            SimulationDesign(seed, instrument, peak_width_seconds=width, replicates=2, qcs=1)
            for seed, (instrument, width) in enumerate(CONDITIONS * args.seeds, 101)
        ]
        header = ["Instrument", "Width (s)", "Seed", "Tool", "Features"]
        print_table(
            [*header, "Found (%)", "False or duplicate (%)", "Areas within 20 % (%)"],
            (
                row
                for design in (map(shrunk, designs) if args.tiny else designs)
                for row in simulated_rows(bench, args.tools, design)
            ),
        )
    if args.only != "simulated":
        print_table(
            ["Tool", "Features", "Reproducible", "Share (%)", "Confirmed by 13C"],
            real_rows(bench, args.tools, args.data.resolve() / "sacurine/samples.tsv"),
        )


if __name__ == "__main__":
    main()
