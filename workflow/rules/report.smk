from peaksift.pages.report.captions import CAPTIONS, part_of


report: "../report/workflow.rst"


rule report:
    input:
        samples="samples.csv",
        features="features.csv",
        filters="filters",
        normalized="normalized.csv",
        univariate="stats/univariate.csv",
        linear="stats/linear.csv",
        multivariate="stats/multivariate.csv",
        ordination="stats/ordination.csv",
        pca="stats/pca.csv",
        pca_loadings="stats/pca_loadings.csv",
        pcoa="stats/pcoa.csv",
        injections="assessment/injections.csv",
        normalizations="assessment/normalizations.csv",
        provenance="provenance.json",
        areas="intermediate/areas.npz",
        probability="intermediate/probability.parquet",
        traces=[] if FROM_TABLE else "traces.npz",
        quality=[] if FROM_TABLE else "intermediate/run_quality.npz",
        annotations="annotations.csv",
        spectra=[] if FROM_TABLE else "spectra.npz",
        matches="library_matches.npz",
        targets="targets.csv" if KNOWN_COMPOUNDS else [],
        target_traces="intermediate/targets.npz" if KNOWN_COMPOUNDS else [],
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
        code=code("pages", "charts", "analysis"),
    script:
        "../../scripts/report.py"
