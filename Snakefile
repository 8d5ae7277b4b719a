# snakemake --cores 4 --config samples=study/samples.tsv results=out

import sys

from snakemake.utils import min_version

min_version("9.27")
VERSION = "0.2.0"

try:
    from peaksift.core.resources import workflow_root
except ImportError:
    sys.exit(f"Error: these rules need peaksift {VERSION} installed beside Snakemake.")


configfile: str(workflow_root() / "config/config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/polarities.smk"


if not ANALYSIS.is_module:

    workdir: PLAN.results


if FROM_TABLE:

    include: "workflow/rules/read_table.smk"

else:

    include: "workflow/rules/detect.smk"
    include: "workflow/rules/calibrate.smk"
    include: "workflow/rules/align.smk"
    include: "workflow/rules/group.smk"
    include: "workflow/rules/measure.smk"
    include: "workflow/rules/spectra.smk"


if BOTH_POLARITIES:

    include: "workflow/rules/join_polarities.smk"


if CORRECTIONS:

    include: "workflow/rules/correct_table.smk" if FROM_TABLE else "workflow/rules/correct.smk"


if KNOWN_COMPOUNDS:

    include: "workflow/rules/targets.smk"


include: "workflow/rules/classify.smk"
include: "workflow/rules/compounds.smk"
include: "workflow/rules/annotate.smk"
include: "workflow/rules/filter.smk"
include: "workflow/rules/normalize.smk"
include: "workflow/rules/stats.smk"
include: "workflow/rules/assess.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/workbook.smk"


rule all:
    default_target: ANALYSIS.is_default_target
    input:
        ANALYSIS.results,


rule features:
    input:
        "features.csv",
        "areas.csv",


ANALYSIS.guard_results()
