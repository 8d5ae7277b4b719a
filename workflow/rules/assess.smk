rule assess:
    input:
        areas="intermediate/areas.npz",
        features="features.csv",
        samples="samples.csv",
        quality=[] if FROM_TABLE else "intermediate/run_quality.npz",
        standards=user_file(SETTINGS["normalize"]["standards"]),
    output:
        injections="assessment/injections.csv",
        normalizations="assessment/normalizations.csv",
        notes="intermediate/notes/assess.json",
    log:
        "logs/assess.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=5),
        runtime=minutes(15),
    params:
        settings=settings("normalize", "stats"),
        code=code("analysis"),
    script:
        "../../scripts/assess.py"
