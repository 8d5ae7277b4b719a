rule compounds:
    input:
        metrics="intermediate/metrics.parquet",
        probability="intermediate/probability.parquet",
        areas="intermediate/areas.npz",
        traces=[] if FROM_TABLE else "traces.npz",
        spectra=[] if FROM_TABLE else "spectra.npz",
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
        settings=settings(
            "polarity", "compounds.known", "compounds.known_ppm", "compounds.known_seconds"
        ),
        code=code("annotation"),
    script:
        "../../scripts/compounds.py"
