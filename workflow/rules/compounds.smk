rule compounds:
    input:
        metrics="intermediate/metrics.parquet",
        probability="intermediate/probability.parquet",
        areas="intermediate/areas.npz",
        traces=[] if FROM_TABLE else "traces.npz",
        known=user_file(SETTINGS["compounds"]["known"]),
    output:
        compounds="intermediate/compounds.parquet",
        notes="intermediate/notes/compounds.json",
    log:
        "logs/compounds.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(400, per_input_mb=4),
        runtime=minutes(10),
    params:
        settings=settings("polarity", "compounds"),
        code=code("annotation"),
    script:
        "../../scripts/compounds.py"
