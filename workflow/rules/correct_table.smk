rule correct_table:
    input:
        corrections=user_file(CORRECTIONS),
        metrics=uncorrected("intermediate/metrics.parquet"),
    output:
        metrics="intermediate/metrics.parquet",
        notes="intermediate/notes/correct_table.json",
    log:
        "logs/correct_table.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(400, per_input_mb=10),
        runtime=minutes(5),
    params:
        settings=settings("corrections"),
        code=code("processing.corrections", "io"),
    script:
        "../../scripts/correct_table.py"
