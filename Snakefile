# snakemake --cores 4 --config samples=study/samples.tsv results=out


include: "workflow/rules/steps.smk"


rule all:
    default_target: ANALYSIS.is_default_target
    input:
        ANALYSIS.results,
