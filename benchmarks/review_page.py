"""Time the review page in Chromium, on a study whose runs are repeated to make a large one.

    python -m benchmarks.review_page RESULTS WORK --runs 1000

The repeated runs share their files, so reading them from a cold disk is not measured.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.common import print_machine, print_table
from peaksift.core.alignment import Alignment
from peaksift.core.calibration import MassCalibration
from peaksift.core.features import Areas
from peaksift.io.records import load_record, save_record
from peaksift.io.sample_table import read_samples, write_samples
from peaksift.io.stored_runs import stored_runs
from peaksift.processing.group.grouping import Members
from peaksift.processing.quantify.summary import PEAKS_PER_BLOCK


def enlarge(source: Path, folder: Path, count: int) -> None:
    """Write what the page reads of a study of one polarity, with `count` runs."""
    runs, by_name = stored_runs(source, read_samples(source / "samples.csv")), {}
    for sample in read_samples(source / "samples.csv"):
        by_name[sample.name] = sample
    old = [runs[number % len(runs)] for number in range(count)]
    samples = [
        replace(by_name[run.sample], name=f"run {number:05}", file=Path(f"/{number}.mzML"))
        for number, run in enumerate(old)
    ]
    inner = folder / "intermediate"
    (inner / "runs").mkdir(parents=True)
    write_samples(folder / "samples.csv", samples)
    for name in ("features.csv", "provenance.json", "intermediate/metrics.parquet"):
        shutil.copy(source / name, folder / name)
    for run, new in zip(old, stored_runs(folder, samples), strict=True):
        os.symlink(run.path("scans").resolve(), new.path("scans"))
    save_record(inner / "alignment.npz", Alignment.of([run.warp() for run in old]))
    calibration = MassCalibration.of([run.correction() for run in old], np.zeros(count))
    save_record(inner / "calibration.npz", calibration)
    members = load_record(source / "intermediate/members.npz", Members)
    offsets = members.offset_ppm[[run.index for run in old]]
    save_record(inner / "members.npz", replace(members, offset_ppm=offsets))
    areas, names = load_record(source / "intermediate/areas.npz", Areas), [s.name for s in samples]
    columns = [areas.samples.index(run.sample) for run in old]
    arrays = areas.values[:, columns], areas.detected[:, columns]
    save_record(inner / "areas.npz", Areas(areas.features, tuple(names), *arrays))
    read = ["feature", "sample", "rt_aligned", "rt_min", "rt_max"]
    peaks = pd.read_parquet(source / "peaks.parquet", columns=read).dropna(subset="feature")
    copies = pd.DataFrame({"sample": [run.sample for run in old], "copy": names})
    peaks = peaks.merge(copies).drop(columns="sample").rename(columns={"copy": "sample"})
    peaks.to_parquet(folder / "peaks.parquet", index=False, row_group_size=PEAKS_PER_BLOCK)


def seconds(page: Page, act: Callable[[], object]) -> tuple[float, float]:
    """From an action until its answer is painted: by the clock, and the CPU time spent."""
    started, spent = time.perf_counter(), cpu_seconds()
    act()
    page.wait_for_selector("body:not([data-busy])")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    return time.perf_counter() - started, cpu_seconds() - spent


def cpu_seconds() -> float:
    """Of the server and all the browser's processes."""
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="a folder of `peaksift run`")
    parser.add_argument("work", type=Path, help="a new folder for the large study")
    parser.add_argument("--runs", type=int, default=1000)
    args = parser.parse_args()
    enlarge(args.results, args.work, args.runs)
    print_machine(1)
    words = [sys.executable, "-m", "peaksift", "review", args.work, "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page()
                page.set_default_timeout(300_000)
                page.goto(server.stdout.readline().split()[-1])
                page.wait_for_selector("body[data-view]:not([data-busy])")
                press, opening, moving = page.keyboard.press, [], []
                for _ in range(9):
                    opening.append(seconds(page, lambda: press("ArrowDown")))
                page.focus("#to")
                moving.append(seconds(page, lambda: press("Enter")))
        finally:
            server.kill()
    times = {"Open a feature": opening, "Set its bounds in all runs": moving}
    rows = [(name, *np.median(own, axis=0).round(2)) for name, own in times.items()]
    print_table([f"{args.runs:,} runs, medians", "Seconds", "CPU seconds"], rows)


if __name__ == "__main__":
    main()
