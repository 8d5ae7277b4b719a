from peaksift.pages.report.captions import CAPTIONS, part_of


report: "../report/workflow.rst"


rule report:
    input:
        "samples.csv",
        "features.csv",
        "filters",
        "normalized.csv",
        "stats/univariate.csv",
        "stats/multivariate.csv",
        "stats/ordination.csv",
        "provenance.json",
        "intermediate/areas.npz",
        "intermediate/probability.parquet",
        [] if FROM_TABLE else ["traces.npz", "intermediate/run_quality.npz"],
    output:
        page=report("report.html", caption="../report/page.rst", category="Report"),
        figures=report(
            directory("figures"),
            patterns=["{name}.svg"],
            caption="../report/figure.rst",
            category=lambda wildcards: part_of(wildcards.name),
            labels={"figure": "{name}"},
        ),
        notes="intermediate/notes/report.json",
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1200, per_input_mb=4),
        runtime=minutes(15),
    params:
        captions=constant(CAPTIONS),
        code=code("pages.report", "charts"),
    script:
        "../../scripts/report.py"
