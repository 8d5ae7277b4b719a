"""Measure every feature in some of the runs."""

from peaksift.core.alignment import Alignment
from peaksift.core.calibration import MassCalibration
from peaksift.core.features import FeatureBounds
from peaksift.core.peaks import Peaks
from peaksift.core.progress import counted
from peaksift.core.run import Run
from peaksift.io.feature_tables.imported import ImportedPeaks
from peaksift.io.records import load_record, save_record
from peaksift.processing.group.grouping import Members
from peaksift.processing.group.integration import Integration
from peaksift.processing.quantify.imported_peaks import picked_in_run
from peaksift.processing.quantify.one_run import measure_run
from peaksift.processing.quantify.rows import joined
from peaksift.workflow.job import Job

with Job(snakemake):
    inputs, fill_ppm = snakemake.input, snakemake.params.settings["fill.ppm"]
    fill_ppm = None if fill_ppm == "auto" else fill_ppm
    alignment = load_record(inputs.alignment, Alignment, mapped=True)
    calibration = load_record(inputs.calibration, MassCalibration, mapped=True)
    members = load_record(inputs.members, Members, mapped=True)
    integration = load_record(inputs.integration, Integration, mapped=True)
    imported = load_record(inputs.imported, ImportedPeaks, mapped=True)
    boxes, parts = load_record(inputs.boxes, FeatureBounds), []
    files = list(zip(snakemake.params.runs, inputs.scans, inputs.peaks, strict=True))
    for index, scans, peaks in counted(files, "runs"):
        correction, warp = calibration.of_run(index), alignment.warp(index)
        run = correction.run(load_record(scans, Run, mapped=True))
        own = correction.peaks(load_record(peaks, Peaks))
        picked = picked_in_run(own, imported, index, boxes, members, warp)
        parts.append(
            measure_run(run, index, picked, warp, boxes, members, fill_ppm, None, integration)
        )
    save_record(snakemake.output.measured, joined(parts))
