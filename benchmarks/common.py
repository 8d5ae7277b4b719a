"""What the two benchmark commands share."""

import argparse
import os
import platform
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing import Pool
from pathlib import Path

from benchmarks.tools import Bench
from peaksift import __version__
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.study import SHEET, SimulatedStudy, plan_study, write_run, write_sheet
from peaksift.workflow.changes import digest


def parser_for(description: str | None) -> argparse.ArgumentParser:
    """A parser with the options of both commands."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cores", type=int, default=2, help="for each tool (default: 2)")
    parser.add_argument(
        "--work",
        type=Path,
        default=Path.home() / ".cache/peaksift-benchmarks",
        help="folder for the peers, studies and results (default: %(default)s)",
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("PEAKSIFT_TEST_DATA"),
        help="folder of the real runs (default: $PEAKSIFT_TEST_DATA)",
    )
    parser.add_argument("--tiny", action="store_true", help="shrink the studies, to try it out")
    return parser


def shrunk(design: SimulationDesign) -> SimulationDesign:
    """A design for `--tiny`."""
    return replace(
        design,
        scans=min(design.scans, 400),
        compounds=design.compounds // 10,
        background_ions=design.background_ions // 10,
        noise_points=design.noise_points // 20,
        replicates=max(design.replicates // 20, 1),
        qcs=min(design.qcs, 1),
        blanks=min(design.blanks, 1),
        batches=1,
    )


def write_study(bench: Bench, name: str, design: SimulationDesign) -> tuple[SimulatedStudy, Path]:
    """Simulate a study on all the cores, unless it is there; return it and its sheet."""
    folder, study = bench.work / "studies" / name, plan_study(design)
    made_from, recipe = folder / "design.txt", f"{design} {digest(study.run(0).mz.tolist())}"
    if made_from.is_file() and made_from.read_text() == recipe:
        return study, folder / SHEET
    shutil.rmtree(folder, ignore_errors=True)
    with Pool(bench.cores) as pool:
        pool.map(partial(write_run, folder, study), range(len(study.samples)))
    write_sheet(folder / SHEET, study.samples)
    made_from.write_text(recipe)
    os.sync()  # or whichever tool comes first would wait for the disk
    return study, folder / SHEET


def print_machine(cores: int) -> None:
    """Say what the figures are measured on."""
    processor, info = platform.machine(), Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    print(
        f"peaksift {__version__}, Python {platform.python_version()}, {cores} cores of "
        f"{processor}; load average {os.getloadavg()[0]:.1f} at the start.\n"
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    for lines in ([header, ["---"] * len(header)], rows):
        for cells in lines:
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print()
