"""Speed of peaksift's defaults beside pyOpenMS, asari and MassCube, as Markdown tables."""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks.common import parser_for, print_machine, print_table, shrunk, write_study
from benchmarks.jobs import megabytes, most_memory, print_profile
from benchmarks.tools import Bench, Hints, files_of, timed
from peaksift.io.results import read_csv
from peaksift.tools.simulate.design import SimulationDesign

SHORT = SimulationDesign(scans=300, compounds=250, background_ions=10, noise_points=20)
DESIGNS = {
    "warm-up": replace(SHORT, replicates=2, qcs=1),
    "small": SimulationDesign(
        compounds=700, background_ions=0, wandering_ions=700, noise_points=30
    ),
    "large": SimulationDesign(scans=3000, compounds=2500, background_ions=400, noise_points=2090),
    "hundreds": replace(SHORT, replicates=132, qcs=30, blanks=6, batches=3),
    "thousands": replace(SHORT, replicates=1320, qcs=300, blanks=60, batches=30),
}
FULL_SIZE = Hints(ppm=5, floor=1000, fwhm_seconds=5)
OURS = "`peaksift run`"

Row = tuple[str, str]


@dataclass(frozen=True)
class Study:
    """A simulated study on disk, and what the peers are told of it."""

    name: str
    title: str
    sheet: Path
    hints: Hints


@dataclass
class Studies:
    """What the rows share. `finished` has peaksift's results, for the profiles."""

    bench: Bench
    data: Path
    tiny: bool
    rounds: int
    finished: dict[Study, Path] = field(default_factory=dict)

    def simulated(self, name: str) -> Study:
        """One of `DESIGNS`."""
        design = shrunk(DESIGNS[name]) if self.tiny else DESIGNS[name]
        study, sheet = write_study(self.bench, name, design)
        size = megabytes(sheet.parent) / len(study.samples)
        return Study(name, f"{len(study.samples):,} runs of {size:.3g} MB", sheet, Hints.of(design))

    def peaksift(self, study: Study, *words: str) -> float:
        """Time a study in a new folder."""
        self.finished[study] = self.bench.fresh(study.name)
        return self.bench.run(study.sheet, self.finished[study], *words)

    def best(self, runners: Mapping[str, Callable[[], float]]) -> dict[str, float]:
        """Each one's best time over the rounds, in which they take turns."""
        rounds = [{name: run() for name, run in runners.items()} for _ in range(self.rounds)]
        return {name: min(times[name] for times in rounds) for name in runners}

    def one_run(self, path: Path) -> list[float]:
        """Seconds to decode, to read and to detect, in one process."""
        return self.printed([sys.executable, "-m", "benchmarks.one_run", path])

    def printed(self, command: list[object]) -> list[float]:
        """The numbers after `seconds:` in what a command prints."""
        log = self.bench.work / "one-run.log"
        timed(command, log)
        line = log.read_text().partition("seconds:")[2].splitlines()[0]
        return [float(word) for word in line.split()]


def race(studies: Studies, name: str, others: list[str]) -> Iterator[Row]:
    """To the features, by our command and by each of the others."""
    study, bench = studies.simulated(name), studies.bench
    runners = {
        OURS: lambda: studies.peaksift(study, "--until", "features"),
        "plain `snakemake`": lambda: bench.plain_snakemake(study.sheet, out(), "features"),
        "pyOpenMS": lambda: bench.openms(study.sheet, out(), study.hints),
        "asari": lambda: bench.asari(study.sheet, out(), study.hints),
        "MassCube": lambda: bench.masscube(study.sheet, out(), study.hints),
    }

    def out() -> Path:
        return bench.fresh(f"{name}-other")

    times = studies.best({tool: runners[tool] for tool in (OURS, *others)})
    for tool, seconds in times.items():
        ratio = "" if tool == OURS else f", {seconds / times[OURS]:.2f} times as long"
        yield f"{study.title}, {tool}", f"{seconds:.1f} s{ratio}"


def small(studies: Studies) -> Iterator[Row]:
    """Ordinary files with many wandering background ions."""
    yield from race(studies, "small", ["plain `snakemake`", "pyOpenMS"])


def peers(studies: Studies) -> Iterator[Row]:
    """The same files, beside the slower peers."""
    yield from race(studies, "small", ["asari", "MassCube"])


def large(studies: Studies) -> Iterator[Row]:
    """Large files."""
    yield from race(studies, "large", ["pyOpenMS"])


def real(studies: Studies) -> Iterator[Row]:
    """Reading and detecting each whole real run."""
    for path in sorted((studies.data / "full-size").glob("*.mzML*")):
        ours = sum(studies.one_run(path)[1:])
        (openms,) = studies.printed(studies.bench.openms_command([path], FULL_SIZE))
        yield f"Reading and detecting `{path.name}`", f"{ours:.2f} s; pyOpenMS {openms:.2f} s"


def demo(studies: Studies) -> Iterator[Row]:
    """The demo of a copy just installed, which has no kernel compiled yet."""
    bench, copy = studies.bench, studies.bench.fresh("installed")
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", copy, "."]
    timed(install, bench.work / "install.log")
    environment = {"PYTHONPATH": str(copy), "NUMBA_CACHE_DIR": str(bench.fresh("kernels"))}
    seconds = bench.peaksift(bench.fresh("demo"), "demo", "--cores", bench.cores, **environment)
    yield "The first `peaksift demo`", f"{seconds:.0f} s"


def sacurine(studies: Studies) -> Iterator[Row]:
    """A real study to the report, and then again after a change."""
    bench, sheet = studies.bench, studies.data / "sacurine/samples.tsv"
    study = Study("sacurine", f"Sacurine's {len(files_of(sheet))} runs", sheet, FULL_SIZE)
    out, corrections = bench.fresh(study.name), bench.work / "corrections.csv"
    settings = ["--set=classifier.threshold=0.7", f"--set=corrections={corrections}"]

    def corrected(row: int) -> float:
        mz, rt = read_csv(out / "features.csv").query("keep").iloc[row][["mz", "rt"]]
        corrections.write_text(f"action,mz,rt,rt_min,rt_max\nbounds,{mz},{rt},{rt - 4},{rt + 4}\n")
        return bench.run(sheet, out, *settings)

    times = studies.best(
        {
            "to the report": lambda: studies.peaksift(study),
            "again, with nothing to do": lambda: bench.run(sheet, out),
            "again, with another threshold": lambda: bench.run(sheet, out, settings[0]),
            "again, with a first correction": lambda: corrected(100),
            "again, with a changed correction": lambda: corrected(200),
        }
    )
    del studies.finished[study]
    for work, seconds in times.items():
        share = seconds / times["to the report"]
        yield f"{study.title}, {work}", f"{seconds:.1f} s" + f", {share:.0%} of that" * (share != 1)


def thousands(studies: Studies) -> Iterator[Row]:
    """300 short runs and 3,000, to the report, once each."""
    for study in map(studies.simulated, ("hundreds", "thousands")):
        seconds, out = studies.peaksift(study), studies.finished[study]
        features, (memory, rule) = len(read_csv(out / "features.csv")), most_memory(out)
        title = f"{study.title}, {features:,} features, to the report"
        yield title, f"{seconds:.0f} s; largest job {memory:,} MB (`{rule}`)"


ROWS: dict[str, Callable[[Studies], Iterator[Row]]] = {
    row.__name__: row for row in (small, large, sacurine, peers, real, demo, thousands)
}


def main() -> None:
    """Print the times, and then where peaksift's time went."""
    parser = parser_for(__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS), help="default: all")
    parser.add_argument("--rounds", type=int, default=3, help="the best counts (default: 3)")
    args = parser.parse_args()
    if not args.data and {"real", "sacurine"} & set(args.rows):
        parser.error("the rows real and sacurine need --data or PEAKSIFT_TEST_DATA")
    bench = Bench(args.work.resolve(), args.cores)
    studies = Studies(bench, Path(args.data or "").resolve(), args.tiny, args.rounds)
    print_machine(args.cores)
    studies.peaksift(studies.simulated("warm-up"))  # compiles the kernels
    studies.finished.clear()
    print_table(["Work", "Measured"], (row for name in args.rows for row in ROWS[name](studies)))
    for study, out in studies.finished.items():
        print(f"**{study.title}**:\n")
        print_profile(out)


if __name__ == "__main__":
    main()
