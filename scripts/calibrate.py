"""Find every run's error in m/z."""

from functools import partial

from peaksift.core.calibration import ScanErrors
from peaksift.core.peaks import Peaks
from peaksift.core.samples import Sample
from peaksift.io.compound_lists.known import read_known
from peaksift.io.records import load_record, save_record
from peaksift.processing.calibrate.study import CalibrationRun, calibrate_runs, uncalibrated
from peaksift.processing.detect.estimates import Estimates
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, params, settings = snakemake.input, snakemake.params, snakemake.params.settings
    files = zip(params.samples, inputs.estimates, inputs.peaks, inputs.scan_errors, strict=True)
    runs = [
        CalibrationRun(
            Sample(**sample),
            load_record(estimates, Estimates),
            partial(load_record, peaks, Peaks),
            partial(load_record, scan_errors, ScanErrors),
        )
        for sample, estimates, peaks, scan_errors in files
    ]
    if settings["calibrate"]["method"] == "none":
        study = uncalibrated(len(runs), "calibrate.method is none")
    elif params.imported:
        study = uncalibrated(len(runs), "the features are another tool's")
    else:
        known = read_known(settings["compounds.known"]) if inputs.known else []
        study = calibrate_runs(runs, known, settings["compounds.known_seconds"])
    save_record(snakemake.output.calibration, study.calibration)
    job.facts = study.facts
