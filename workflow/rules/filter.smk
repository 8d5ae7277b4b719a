rule filter:
    input:
        metrics="intermediate/metrics.parquet",
        probability="intermediate/probability.parquet",
        threshold="intermediate/threshold.npz",
        compounds="intermediate/compounds.parquet",
        annotations="intermediate/annotations.parquet",
        areas="intermediate/areas.npz",
        samples="samples.csv",
    output:
        features="features.csv",
        tables=directory("filters"),
        notes="intermediate/notes/filter.json",
    log:
        "logs/filter.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=10),
        runtime=minutes(10),
    params:
        settings=settings("filters", "stats.group", "seed"),
        code=code("analysis.filters"),
    script:
        "../../scripts/filter.py"
