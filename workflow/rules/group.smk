from peaksift.processing.group.settings import grouping_method, run_classes

GROUPING = SETTINGS["group"] | {"method": grouping_method(SETTINGS)}


rule group:
    input:
        peaks=[f"intermediate/runs/{run}.peaks.npz" for run in RUNS],
        detected=[f"intermediate/notes/detect/{run}.json" for run in RUNS],
        alignment="intermediate/alignment.npz",
        table=user_file(FEATURE_TABLE),
    output:
        boxes="intermediate/boxes.npz",
        members="intermediate/members.npz",
        imported="intermediate/imported_peaks.npz",
        notes="intermediate/notes/group.json",
    log:
        "logs/group.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=4),
        runtime=minutes(5, per_input_gb=10),
    params:
        grouping=constant(GROUPING),
        classes=constant(run_classes(RUNS.values(), GROUPING)),
        table=constant(FEATURE_TABLE),
        stamp=stamp(FEATURE_TABLE),
        samples=sample_fields("name", "file") if FEATURE_TABLE else [],
        settings=settings("detect", "rt_range", "table"),
        code=code("processing.group", "io"),
    script:
        "../../scripts/import_features.py" if FEATURE_TABLE else "../../scripts/group_peaks.py"
