"""Running each tool on a study, as a process of its own."""

import gzip
import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.table import Table
from peaksift.tools.simulate.design import SimulationDesign

HERE = Path(__file__).parent
# Every tool gets its cores as processes, so none may take more through a library's threads.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# pip has compiled the peers' modules, and a checkout must be allowed to keep its own likewise.
AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}
PINS = {"peers": "requirements.txt", "masscube": "requirements-masscube.txt"}
TYPICAL_MZ = 400  # at which a tolerance in ppm is turned into MassCube's absolute one


class ToolError(RuntimeError):
    """A tool ended with an error."""


@dataclass(frozen=True)
class Hints:
    """What the peers are told about the data. peaksift is told nothing."""

    ppm: float
    floor: float
    fwhm_seconds: float
    polarity: str = "positive"

    @classmethod
    def of(cls, design: SimulationDesign) -> "Hints":
        """The true properties of a simulation."""
        analyser = design.analyser
        return cls(analyser.match_ppm, analyser.floor, design.peak_width_seconds / 2)


def timed(command: list[object], log: Path, **environment: str) -> float:
    """Run a command, with its output in `log`; return the seconds that it took."""
    log.parent.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    with log.open("w") as stream:
        status = subprocess.call(
            [str(word) for word in command],
            stdout=stream,
            stderr=subprocess.STDOUT,
            cwd=HERE.parent,
            env=os.environ | ONE_THREAD | AS_INSTALLED | environment,
        )
    if status:
        raise ToolError(f"exit status {status}; see {log}")
    return time.perf_counter() - start


@dataclass(frozen=True)
class Bench:
    """The folder that a benchmark works in, and the cores that each tool gets."""

    work: Path
    cores: int

    def fresh(self, name: str) -> Path:
        """An empty folder for results."""
        folder = self.work / "results" / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        return folder

    def peer(self, program: str, environment: str = "peers") -> Path:
        """A program of one of the peers' environments, which is made when first needed."""
        folder, pins = self.work / environment, HERE / PINS[environment]
        installed, log = folder / pins.name, self.work / "peers.log"
        if not installed.exists() or installed.read_bytes() != pins.read_bytes():
            timed([sys.executable, "-m", "venv", "--clear", folder], log)
            timed([folder / "bin/python", "-m", "pip", "install", "-r", pins], log)
            shutil.copy(pins, installed)
        return folder / "bin" / program

    def peaksift(self, out: Path, *words: object, **environment: str) -> float:
        """Time a peaksift command that writes to `out`."""
        command = [Path(sys.executable).with_name("peaksift"), *words, "-o", out]
        return timed(command, out.with_name(f"{out.name}.log"), **environment)

    def run(self, sheet: Path, out: Path, *words: object) -> float:
        """Time `peaksift run`, with its defaults."""
        return self.peaksift(out, "run", sheet, "--cores", self.cores, *words)

    def plain_snakemake(self, sheet: Path, out: Path, *targets: str) -> float:
        """Time `snakemake --cores` in this checkout."""
        command = [Path(sys.executable).with_name("snakemake"), *targets, "--cores", self.cores]
        config = ["--config", f"samples={sheet}", f"results={out}"]
        return timed([*command, *config], out.with_name(f"{out.name}.log"))

    def openms_command(self, files: list[Path], hints: Hints) -> list[object]:
        """The command of `openms.py`, with no output folder yet."""
        told = ["--ppm", hints.ppm, "--floor", hints.floor, "--fwhm", hints.fwhm_seconds]
        return [self.peer("python"), HERE / "openms.py", *files, *told]

    def openms(self, sheet: Path, out: Path, hints: Hints, *words: str) -> float:
        """Time pyOpenMS."""
        command = self.openms_command(list(files_of(sheet).values()), hints)
        return timed([*command, "--out", out, "--cores", self.cores, *words], out / "log.txt")

    def asari(self, sheet: Path, out: Path, hints: Hints) -> float:
        """Time `asari process`, without annotation."""
        told = {
            "mz_tolerance_ppm": hints.ppm / 2,
            "min_intensity_threshold": hints.floor / 2,
            "min_peak_height": 5 * hints.floor,
        }
        (out / "told.json").write_text(json.dumps(told))
        (out / "files.txt").write_text("".join(f"{path}\n" for path in files_of(sheet).values()))
        command = [self.peer("asari"), "process", "--files", out / "files.txt", "-o", out / "out"]
        command += ["-p", out / "told.json", "-m", hints.polarity[:3], "-c", self.cores]
        return timed([*command, "--anno", "False"], out / "log.txt")

    def masscube(self, sheet: Path, out: Path, hints: Hints) -> float:
        """Time MassCube's untargeted workflow."""
        (out / "data").mkdir()
        for name, path in files_of(sheet).items():
            with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as run:
                (out / "data" / f"{name}.mzML").write_bytes(run.read())
        tolerance = hints.ppm * TYPICAL_MZ * 1e-6
        told = {
            "ion_mode": hints.polarity,
            "ms1_abs_int_tol": 3 * hints.floor,  # at the floor, noise makes 70,000 peaks a run
            "mz_tol_ms1": tolerance,
            "mz_tol_alignment": min(tolerance, 0.02),  # the most that it takes
            "mz_tol_merge_features": min(tolerance / 2, 0.02),
            "rt_tol_alignment": 2 * hints.fwhm_seconds / 60,
            "percent_cpu_to_use": self.cores / (os.cpu_count() or 1),
        }
        pd.Series(told).to_csv(out / "parameters.csv")
        start = (
            "import sys, masscube.workflows as w; w.untargeted_metabolomics_workflow(sys.argv[1])"
        )
        return timed([self.peer("python", "masscube"), "-c", start, out], out / "log.txt")


def files_of(sheet: Path) -> dict[str, Path]:
    """Each sample's file."""
    rows = pd.read_csv(sheet, sep="\t", dtype=str)
    return {name: sheet.parent / file for name, file in rows[["sample", "file"]].to_numpy()}


def read_openms(out: Path, sheet: Path) -> Table:
    """The table that `Bench.openms` left."""
    table = pd.read_csv(out / "table.csv")
    areas = {name: table[path.name] for name, path in files_of(sheet).items()}
    return Table(table["mz"].to_numpy(), table["rt"].to_numpy(), pd.DataFrame(areas))


def read_asari(out: Path, sheet: Path, which: str) -> Table:
    """The `preferred` or the `full` table that `Bench.asari` left."""
    table = pd.read_csv(next(out.rglob(f"{which}_Feature_table.tsv")), sep="\t")
    columns = {name: path.name.replace(".mzML", "") for name, path in files_of(sheet).items()}
    areas = table.reindex(columns=list(columns.values())).set_axis(list(columns), axis=1)
    return Table(table["mz"].to_numpy(), table["rtime"].to_numpy(), areas)


def read_masscube(out: Path, sheet: Path) -> Table:
    """The heights that `Bench.masscube` left: its filled and picked areas differ in units."""
    table = pd.read_csv(out / "aligned_feature_table.txt", sep="\t", low_memory=False)
    return Table(table["m/z"].to_numpy(), 60 * table["RT"].to_numpy(), table[list(files_of(sheet))])
