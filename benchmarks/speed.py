"""Speed of peaksift's defaults beside pyOpenMS and asari, as Markdown tables."""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks.common import parser_for, print_machine, print_table, shrunk, write_study
from benchmarks.jobs import megabytes, most_memory, print_profile, usage_by_rule
from benchmarks.tools import Bench, Hints, files_of, timed
from peaksift.io.results import read_csv
from peaksift.tools.simulate.design import SimulationDesign

BASE = SimulationDesign(compounds=250, background_ions=80, noise_points=405)
DESIGNS = {
    "warm-up": replace(BASE, scans=300, compounds=100, replicates=2, qcs=1),
    "small": SimulationDesign(compounds=700, background_ions=100, noise_points=570),
    "base": BASE,
    "many": replace(BASE, replicates=40, qcs=30, blanks=10),
    "large": SimulationDesign(scans=3000, compounds=2500, background_ions=400, noise_points=2090),
    "thousand": SimulationDesign(
        scans=1000,
        peak_width_seconds=8,
        scan_seconds=0.6,
        compounds=2700,
        background_ions=10,
        noise_points=20,
        replicates=440,
        qcs=100,
        blanks=20,
        batches=10,
    ),
}
ROUNDS = 3
FULL_SIZE = Hints(ppm=5, floor=1000, fwhm_seconds=5)

Row = tuple[str, str, str, bool]


@dataclass(frozen=True)
class Timing:
    """One timed run of peaksift."""

    title: str
    sheet: Path
    out: Path
    seconds: float
    hints: Hints


@dataclass
class Studies:
    """Simulates and times each study once, however many rows need it."""

    bench: Bench
    data: Path
    tiny: bool
    timings: dict[str, Timing] = field(default_factory=dict)

    def peaksift(self, name: str, *, whole: bool = False) -> Timing:
        """Time a study, to the features or to the report."""
        if name not in self.timings:
            design = shrunk(DESIGNS[name]) if self.tiny else DESIGNS[name]
            study, sheet = write_study(self.bench, name, design)
            runs, out = len(study.samples), self.bench.fresh(name)
            title = f"{runs:,} runs of {megabytes(sheet.parent) / runs:.0f} MB"
            seconds = self.bench.run(sheet, out, *([] if whole else ["--until", "features"]))
            self.timings[name] = Timing(title, sheet, out, seconds, Hints.of(design))
        return self.timings[name]

    def one_run(self, path: Path) -> list[float]:
        """Seconds to decode, to read and to detect, in one process."""
        return self.printed([sys.executable, "-m", "benchmarks.one_run", path])

    def printed(self, command: list[object]) -> list[float]:
        """The numbers after `seconds:` in what a command prints."""
        log = self.bench.work / "one-run.log"
        timed(command, log)
        line = log.read_text().partition("seconds:")[2].splitlines()[0]
        return [float(word) for word in line.split()]


def versus(title: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    """A row that compares peaksift with a peer."""
    measured = f"{ours:.2f} s; {peer} {theirs:.2f} s: {theirs / ours:.1f}x"
    return title, measured, f"{target}x {peer}", theirs / ours >= target


def race(studies: Studies, name: str, targets: dict[str, float]) -> Iterator[Row]:
    """The best of a few rounds, in each of which peaksift and these peers take a turn."""
    ours, bench = studies.peaksift(name), studies.bench
    peers = {"pyOpenMS": bench.openms, "asari": bench.asari}
    best = dict.fromkeys(targets, math.inf)
    for turn in range(ROUNDS):
        if turn:
            seconds = bench.run(ours.sheet, bench.fresh(name), "--until", "features")
            ours = studies.timings[name] = replace(ours, seconds=min(ours.seconds, seconds))
        for peer in targets:
            seconds = peers[peer](ours.sheet, bench.fresh(f"{name}-{peer}"), ours.hints)
            best[peer] = min(best[peer], seconds)
    for peer, target in targets.items():
        yield versus(ours.title, ours.seconds, peer, best[peer], target)


def small(studies: Studies) -> Iterator[Row]:
    """Ordinary files, beside both peers."""
    yield from race(studies, "small", {"pyOpenMS": 1, "asari": 4})


def large(studies: Studies) -> Iterator[Row]:
    """Large files, and the memory that one takes."""
    yield from race(studies, "large", {"pyOpenMS": 2})
    ours = studies.peaksift("large")
    memory = max(job.peak_mb for job in usage_by_rule(ours.out)["detect"])
    yield f"Memory of a per-file job, {ours.title}", f"{memory} MB", "under 500 MB", memory < 500


def real(studies: Studies) -> Iterator[Row]:
    """Reading and detecting each whole real run."""
    for path in sorted((studies.data / "full-size").glob("*.mzML*")):
        _, reading, detecting = studies.one_run(path)
        (openms,) = studies.printed(studies.bench.openms_command([path], FULL_SIZE))
        title = f"Reading and detecting `{path.name}`"
        yield versus(title, reading + detecting, "pyOpenMS", openms, 3)


def scaling(studies: Studies) -> Iterator[Row]:
    """Ten times the runs, and ten times the points a run."""
    base = studies.peaksift("base")
    for grown in map(studies.peaksift, ("many", "large")):
        ratio = grown.seconds / base.seconds
        measured = f"{base.seconds:.1f} s to {grown.seconds:.1f} s: {ratio:.1f}x"
        yield f"From {base.title} to {grown.title}", measured, "at most 12x", ratio <= 12


def demo(studies: Studies) -> Iterator[Row]:
    """The demo of a copy just installed, which has no kernel compiled yet."""
    bench, copy = studies.bench, studies.bench.fresh("installed")
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", copy, "."]
    timed(install, bench.work / "install.log")
    environment = {"PYTHONPATH": str(copy), "NUMBA_CACHE_DIR": str(bench.fresh("kernels"))}
    seconds = bench.peaksift(bench.fresh("demo"), "demo", "--cores", bench.cores, **environment)
    yield "The first `peaksift demo`", f"{seconds:.0f} s", "under 90 s", seconds < 90


def sacurine(studies: Studies) -> Iterator[Row]:
    """A real study, to the report."""
    sheet = studies.data / "sacurine/samples.tsv"
    seconds = studies.bench.run(sheet, studies.bench.fresh("sacurine"))
    title = f"Sacurine's {len(files_of(sheet))} runs, to the report"
    yield title, f"{seconds:.0f} s", "under 120 s", seconds < 120


def thousand(studies: Studies) -> Iterator[Row]:
    """A large study, to the report."""
    ours = studies.peaksift("thousand", whole=True)
    features, (memory, rule) = len(read_csv(ours.out / "features.csv")), most_memory(ours.out)
    measured = f"{ours.seconds / 60:.1f} min; largest job {memory} MB (`{rule}`)"
    title = f"{ours.title}, {features:,} features, to the report"
    yield title, measured, "no job above 4 GB", memory <= 4000


ROWS: dict[str, Callable[[Studies], Iterator[Row]]] = {
    row.__name__: row for row in (small, large, real, scaling, demo, sacurine, thousand)
}


def print_details(studies: Studies) -> None:
    """Where the time goes: within one file, and over the jobs of each study."""
    shown = [timing for name, timing in studies.timings.items() if name != "base"]
    if not shown:
        return
    rows = []
    for timing in shown:
        path = next(iter(files_of(timing.sheet).values()))
        floor, reading, detecting = studies.one_run(path)
        times = (f"{seconds:.3f}" for seconds in (floor, reading, detecting))
        rows.append([f"{path.stat().st_size / 1e6:.0f} MB", *times, f"{reading / floor:.1f}x"])
    print_table(["Run", "Decoding (s)", "Reading (s)", "Detecting (s)", "Reading / decoding"], rows)
    for timing in shown:
        print(f"**{timing.title}**:\n")
        print_profile(timing.out)


def main() -> None:
    """Print the tables."""
    parser = parser_for(__doc__)
    usual = [name for name in ROWS if name != "thousand"]
    parser.add_argument(
        "--rows", nargs="+", choices=ROWS, default=usual, help="default: all but thousand"
    )
    args = parser.parse_args()
    if not args.data and {"real", "sacurine"} & set(args.rows):
        parser.error("the rows real and sacurine need --data or PEAKSIFT_TEST_DATA")
    studies = Studies(
        Bench(args.work.resolve(), args.cores), Path(args.data or "").resolve(), args.tiny
    )
    print_machine(args.cores)
    studies.peaksift("warm-up", whole=True)
    studies.timings.clear()
    print_table(
        ["Work", "Measured", "Target", "Met"],
        (
            [*row[:3], "yes" if row[3] else "no"]
            for name in args.rows
            for row in ROWS[name](studies)
        ),
    )
    print_details(studies)


if __name__ == "__main__":
    main()
