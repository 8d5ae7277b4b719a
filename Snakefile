# snakemake --cores 4 --config samples=study/samples.tsv results=out

from snakemake.utils import min_version

min_version("9.27")


configfile: f"{workflow.basedir}/config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/polarities.smk"


workdir: PLAN.results


if FROM_TABLE:

    include: "workflow/rules/read_table.smk"

else:

    include: "workflow/rules/detect.smk"
    include: "workflow/rules/calibrate.smk"
    include: "workflow/rules/align.smk"
    include: "workflow/rules/group.smk"
    include: "workflow/rules/measure.smk"


if BOTH_POLARITIES:

    include: "workflow/rules/join_polarities.smk"


if CORRECTIONS:

    include: "workflow/rules/correct_table.smk" if FROM_TABLE else "workflow/rules/correct.smk"


if KNOWN_COMPOUNDS:

    include: "workflow/rules/targets.smk"


include: "workflow/rules/classify.smk"
include: "workflow/rules/compounds.smk"
include: "workflow/rules/filter.smk"
include: "workflow/rules/normalize.smk"
include: "workflow/rules/stats.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        "features.csv",
        "areas.csv",
        [] if FROM_TABLE else ["peaks.parquet", "traces.npz"],
        "targets.csv" if KNOWN_COMPOUNDS else [],
        "normalized.csv",
        "stats/univariate.csv",
        "stats/multivariate.csv",
        "stats/ordination.csv",
        "stats/pairwise.csv",
        "provenance.json",
        "report.html",
        "figures",


rule features:
    input:
        "features.csv",
        "areas.csv",


MANIFEST = guard_results(workflow, PLAN)


onstart:
    MANIFEST.open(current_outputs(workflow.dag))


onsuccess:
    MANIFEST.close()


onerror:
    MANIFEST.close()
