"""Read one run, and find the peaks of each of its polarities."""

from dataclasses import asdict, replace
from pathlib import Path

from peaksift.core.notes import warn
from peaksift.io.checksum import sha256
from peaksift.io.raw.load import load_polarities
from peaksift.io.records import save_record
from peaksift.processing.detect.methods import detect_peaks
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    path, params, outputs = snakemake.params.file["path"], snakemake.params, snakemake.output
    loaded, facts = load_polarities(path, params.polarities), {}
    about = {"file": path, "sha256": sha256(path)}
    kinds = outputs.scans, outputs.fragments, outputs.peaks, outputs.estimates, outputs.scan_errors
    for polarity, *files in zip(params.of_study, *kinds, strict=True):
        if polarity not in loaded:  # a rule's outputs cannot differ from run to run
            for file in files:
                Path(file).touch()
            continue
        run, fragments = loaded.pop(polarity)
        if run.is_too_short:
            warn(f"{path} is too short to hold a peak.", "Check that the whole run was converted.")
        steady = params.settings["calibrate"]["method"] == "auto"
        found = detect_peaks(run, params.settings["detect"], steady=steady)
        estimates = replace(found.measured, polarity=run.polarity, from_profile=run.from_profile)
        records = run, fragments, found.peaks, estimates, found.scan_errors
        for file, record in zip(files, records, strict=True):
            save_record(file, record)
        facts[polarity] = about | {"polarity": run.polarity, "estimates": found.estimates}
        facts[polarity]["measured"] = asdict(found.measured)
        del facts[polarity]["measured"]["polarity"]
        facts[polarity]["from_profile"] = facts[polarity]["measured"].pop("from_profile")
    job.facts = facts if len(params.of_study) > 1 else facts[params.of_study[0]]
