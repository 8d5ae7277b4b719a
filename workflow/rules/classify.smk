from peaksift.quality.models.names import fits_in_run

CLASSIFIER = SETTINGS["classifier"]
FITS_MODEL = fits_in_run(CLASSIFIER["model"], CLASSIFIER["labels"], FROM_TABLE)


rule classify:
    input:
        metrics="intermediate/metrics.parquet",
        traces=[] if FROM_TABLE else "traces.npz",
        peaks=[] if FROM_TABLE else "peaks.parquet",
        labels=user_file(CLASSIFIER["labels"]),
    output:
        probability="intermediate/probability.parquet",
        threshold="intermediate/threshold.npz",
        model=directory("model") if FITS_MODEL else [],
        notes="intermediate/notes/classify.json",
    log:
        "logs/classify.log",
    priority: 1  # before `compounds`, so that it gets the process that has pandas imported
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1500 if FITS_MODEL else 500, per_input_mb=6),
        runtime=minutes(120 if FITS_MODEL else 15),
    params:
        settings=settings("classifier", "seed"),
        from_table=FROM_TABLE,
        code=code("quality", "pages.model_evaluation"),
    script:
        "../../scripts/classify.py"
