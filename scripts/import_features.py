"""Take the features from another tool's table."""

from pathlib import Path

from peaksift.core.samples import Sample
from peaksift.io.feature_tables.feature_bounds import read_boxes
from peaksift.io.records import save_record
from peaksift.processing.group.imported import adopt_features, within
from peaksift.workflow.job import Job
from peaksift.workflow.pooling import load_pool

with Job(snakemake) as job:
    params = snakemake.params
    pool, measured, alignment = load_pool(snakemake.input)
    samples = [Sample(run["name"], Path(run["file"])) for run in params.samples]
    span = float(alignment.raw.min()), float(alignment.raw.max())
    boxes, peaks = read_boxes(params.table, samples, span, params.settings["table"]["time_unit"])
    boxes, peaks = within(boxes, peaks, params.settings["rt_range"])
    grouping = adopt_features(boxes, pool, measured, len(peaks) > 0)
    save_record(snakemake.output.boxes, grouping.boxes)
    save_record(snakemake.output.members, grouping.members)
    save_record(snakemake.output.integration, grouping.integration)
    save_record(snakemake.output.imported, peaks)
    job.facts = {"method": "imported", "peaks": len(peaks) or len(pool), "features": len(boxes)}
