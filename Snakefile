# snakemake --cores 4 --config samples=study/samples.tsv results=out

from snakemake.utils import min_version

min_version("9.27")


configfile: workflow.basedir + "/config/config.yaml"


include: "workflow/rules/common.smk"


workdir: PLAN.results


for stage in STAGE_FILES:

    include: stage


rule all:
    default_target: True
    input:
        "features.csv",
        "areas.csv",
        [] if FROM_TABLE else ["peaks.parquet", "traces.npz"],
        "normalized.csv",
        "stats/univariate.csv",
        "stats/multivariate.csv",
        "stats/ordination.csv",
        "provenance.json",
        "report.html",


rule features:
    input:
        "features.csv",
        "areas.csv",


LEDGER = guard_results(workflow, PLAN)


onstart:
    LEDGER.open(current_outputs(workflow.dag))


onsuccess:
    LEDGER.close()


onerror:
    LEDGER.close()
