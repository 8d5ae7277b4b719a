rule normalize:
    input:
        areas="intermediate/areas.npz",
        features="features.csv",
        samples="samples.csv",
        standards=user_file(SETTINGS["normalize"]["standards"]),
    output:
        normalized="normalized.csv",
        tables=directory("normalization"),
        notes="intermediate/notes/normalize.json",
    log:
        "logs/normalize.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=15),
        runtime=minutes(10, per_input_gb=100),
    params:
        settings=settings("normalize"),
        code=code("analysis.normalize"),
    script:
        "../../scripts/normalize.py"
