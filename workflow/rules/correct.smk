from peaksift.io.corrections import APPLIED


rule correct:
    input:
        corrections=user_file(CORRECTIONS),
        samples="samples.csv",
        peaks=uncorrected("peaks.parquet"),
        traces=uncorrected("traces.npz"),
        areas=uncorrected("intermediate/areas.npz"),
        metrics=uncorrected("intermediate/metrics.parquet"),
        runs=files_to_measure_again(),
    output:
        areas_csv="areas.csv",
        peaks="peaks.parquet",
        traces="traces.npz",
        areas="intermediate/areas.npz",
        metrics="intermediate/metrics.parquet",
        applied=APPLIED,
        notes="intermediate/notes/correct.json",
    log:
        "logs/correct.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1200 + len(SAMPLES)),
        runtime=minutes(10, per_input_gb=2),
    params:
        runs=stored_run_fields,
        settings=settings("corrections", "fill.ppm"),
        code=code("processing", "io"),
    script:
        "../../scripts/correct.py"
