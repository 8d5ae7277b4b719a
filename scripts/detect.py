"""Read one run, and find its peaks."""

from dataclasses import asdict

from peaksift.core.notes import warn
from peaksift.io.checksum import sha256
from peaksift.io.raw.load import load_run
from peaksift.io.records import save_record
from peaksift.processing.detect.methods import detect_peaks
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    path, settings = snakemake.params.file["path"], snakemake.params.settings
    run, fragments = load_run(path, settings["polarity"])
    if run.is_too_short:
        warn(f"{path} is too short to hold a peak.", "Check that the whole run was converted.")
    detection = detect_peaks(run, settings["detect"])
    save_record(snakemake.output.scans, run)
    save_record(snakemake.output.fragments, fragments)
    save_record(snakemake.output.peaks, detection.peaks)
    job.facts = {
        "file": path,
        "sha256": sha256(path),
        "polarity": run.polarity,
        "estimates": detection.estimates,
        "measured": asdict(detection.measured),
    }
