# The whole workflow but for its default target, which Snakemake takes only from a Snakefile.

import sys

from snakemake.utils import min_version

min_version("9.27")
VERSION = "0.2.0"

try:
    from peaksift.core.resources import workflow_root
except ImportError:
    sys.exit(f"Error: these rules need peaksift {VERSION} installed beside Snakemake.")


configfile: str(workflow_root() / "config/config.yaml")


include: "common.smk"
include: "polarities.smk"


if not ANALYSIS.is_module:

    workdir: PLAN.results


if FROM_TABLE:

    include: "read_table.smk"

else:

    include: "detect.smk"
    include: "calibrate.smk"
    include: "align.smk"
    include: "group.smk"
    include: "measure.smk"
    include: "spectra.smk"


if BOTH_POLARITIES:

    include: "join_polarities.smk"


if CORRECTIONS:

    include: "correct_table.smk" if FROM_TABLE else "correct.smk"


if KNOWN_COMPOUNDS:

    include: "targets.smk"


include: "classify.smk"
include: "compounds.smk"
include: "annotate.smk"
include: "filter.smk"
include: "normalize.smk"
include: "stats.smk"
include: "assess.smk"
include: "study.smk"
include: "report.smk"
include: "workbook.smk"


rule features:
    input:
        "features.csv",
        "areas.csv",


ANALYSIS.guard_results()
