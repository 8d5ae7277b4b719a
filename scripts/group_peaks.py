"""Join all runs' peaks into features."""

from peaksift.io.records import save_record
from peaksift.processing.detect.estimates import check_peak_width
from peaksift.processing.group.grouping import no_imported_peaks
from peaksift.processing.group.methods import group_peaks
from peaksift.processing.group.settings import GroupSettings
from peaksift.settings.build import build
from peaksift.workflow.job import Job
from peaksift.workflow.pooling import load_pool, load_scans

with Job(snakemake) as job:
    params = snakemake.params
    pool, measured, alignment = load_pool(snakemake.input)
    check_peak_width(params.settings["detect"]["peak_width"], measured)
    settings = build(GroupSettings, params.grouping)
    fill_ppm = params.settings["fill.ppm"]
    scans = load_scans(snakemake.input, alignment, measured, fill_ppm, snakemake.threads)
    rt_range = params.settings["rt_range"]
    grouping = group_peaks(pool, params.classes, measured, settings, rt_range, scans)
    save_record(snakemake.output.boxes, grouping.boxes)
    save_record(snakemake.output.members, grouping.members)
    save_record(snakemake.output.integration, grouping.integration)
    save_record(snakemake.output.imported, no_imported_peaks())
    job.facts = {
        "method": settings.method,
        "peaks": len(pool),
        "features": len(grouping.boxes),
        "estimates": grouping.estimates,
    }
