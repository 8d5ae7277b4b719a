"""Map every run's times to the study's common time."""

from functools import partial
from pathlib import Path

from peaksift.core.calibration import MassCalibration
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run
from peaksift.io.records import load_record, save_record
from peaksift.processing.align.methods import align_runs
from peaksift.processing.align.runs import StudyRun
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    calibration = load_record(snakemake.input.calibration, MassCalibration, mapped=True)
    files = zip(snakemake.params.samples, snakemake.input.scans, snakemake.input.peaks, strict=True)
    runs = [
        StudyRun.of(
            sample["name"],
            Path(sample["file"]).name,
            sample["type"] == "blank",
            partial(load_record, scans, Run, mapped=True),
            partial(load_record, peaks, Peaks),
            sample["batch"],
            sample["order"],
        ).calibrated(calibration.of_run(index))
        for index, (sample, scans, peaks) in enumerate(files)
    ]
    method = snakemake.params.settings["align"]["method"]
    aligned = align_runs(runs, method, borrow=snakemake.params.borrow)
    save_record(snakemake.output.alignment, aligned.alignment)
    job.facts = aligned.facts
