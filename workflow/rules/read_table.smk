from peaksift.io.feature_tables.companion_files import table_files


rule read_table:
    input:
        tables=lambda wildcards: [user_input(path) for path in table_files(TABLE)],
        samples="samples.csv",
    output:
        table="areas.csv",
        areas="intermediate/areas.npz",
        metrics=uncorrected("intermediate/metrics.parquet"),
        notes="intermediate/notes/read_table.json",
    log:
        "logs/read_table.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(400, per_input_mb=12),
        runtime=minutes(5, per_input_gb=10),
    params:
        file=constant(TABLE),
        stamps=constant([file_stamp(path) for path in table_files(TABLE)]),
        settings=settings("table", "rt_range"),
        code=code("io"),
    script:
        "../../scripts/read_table.py"
