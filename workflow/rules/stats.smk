rule statistics:
    input:
        normalized="normalized.csv",
        features="features.csv",
        probability="intermediate/probability.parquet",
        samples="samples.csv",
    output:
        univariate="stats/univariate.csv",
        linear="stats/linear.csv",
        multivariate="stats/multivariate.csv",
        ordination="stats/ordination.csv",
        pairwise="stats/pairwise.csv",
        pca="stats/pca.csv",
        pca_loadings="stats/pca_loadings.csv",
        pcoa="stats/pcoa.csv",
        notes="intermediate/notes/statistics.json",
    log:
        "logs/statistics.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=15),
        runtime=minutes(15, per_input_gb=200),
    params:
        settings=settings("stats", "seed"),
        code=code("analysis.stats"),
    script:
        "../../scripts/run_statistics.py"
