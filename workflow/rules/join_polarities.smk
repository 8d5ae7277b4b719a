rule join_polarities:
    input:
        peaks=every_polarity("peaks.parquet"),
        traces=every_polarity("traces.npz"),
        areas=every_polarity("intermediate/areas.npz"),
        metrics=every_polarity("intermediate/metrics.parquet"),
        quality=every_polarity("intermediate/run_quality.npz"),
    output:
        areas_csv=uncorrected("areas.csv"),
        peaks=uncorrected("peaks.parquet"),
        traces=uncorrected("traces.npz"),
        areas=uncorrected("intermediate/areas.npz"),
        metrics=uncorrected("intermediate/metrics.parquet"),
        quality="intermediate/run_quality.npz",
        notes="intermediate/notes/join_polarities.json",
    log:
        "logs/join_polarities.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=1),
        runtime=minutes(5, per_input_gb=5),
    params:
        sheet=constant([sample.name for sample in SAMPLES]),
        code=code("processing", "io"),
    script:
        "../../scripts/join_polarities.py"
