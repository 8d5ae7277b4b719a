rule targets:
    input:
        known=user_file(KNOWN_COMPOUNDS),
        standards=user_file(SETTINGS["normalize"]["standards"]),
        samples="samples.csv",
        features="features.csv",
        areas="intermediate/areas.npz",
        peaks=[] if FROM_TABLE else "peaks.parquet",
        traces=[] if FROM_TABLE else "traces.npz",
        runs=[] if FROM_TABLE else files_to_measure_again(),
    output:
        table="targets.csv",
        targets="intermediate/targets.npz",
        notes="intermediate/notes/targets.json",
    log:
        "logs/targets.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1200 + len(SAMPLES)),
        runtime=minutes(10, per_input_gb=2),
    params:
        runs=stored_run_fields,
        settings=settings(
            "compounds.known",
            "compounds.known_ppm",
            "compounds.known_seconds",
            "normalize.standards",
            "fill.ppm",
        ),
        code=code("annotation", "processing", "io"),
    script:
        "../../scripts/targets.py"
