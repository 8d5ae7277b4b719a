from peaksift.processing.group.settings import grouping_method, run_classes

GROUPING = SETTINGS["group"] | {"method": grouping_method(SETTINGS)}
READS_TRACES = GROUPING["method"] == "consensus" and not FEATURE_TABLE


rule group:
    input:
        scans=run_files("scans") if READS_TRACES else [],
        peaks=run_files("peaks"),
        estimates=run_files("estimates"),
        calibration=apart("intermediate/calibration.npz"),
        alignment=apart("intermediate/alignment.npz"),
        table=user_file(FEATURE_TABLE),
    output:
        boxes=apart("intermediate/boxes.npz"),
        members=apart("intermediate/members.npz"),
        integration=apart("intermediate/integration.npz"),
        imported=apart("intermediate/imported_peaks.npz"),
        notes=apart("intermediate/notes/group.json"),
    log:
        apart("logs/group.log"),
    conda:
        ENVIRONMENT
    container:
        IMAGE
    threads: 4 if READS_TRACES else 1  # more would mostly wait for what only one can do
    resources:
        mem_mb=lambda wildcards, input, threads, attempt: memory(500 + 500 * threads, 6)(
            wildcards, input.peaks, attempt
        ),
        runtime=minutes(5, per_input_gb=10),
    params:
        grouping=constant(GROUPING),
        classes=lambda wildcards: run_classes(runs_of(wildcards).values(), GROUPING),
        table=constant(FEATURE_TABLE),
        stamp=stamp(FEATURE_TABLE),
        samples=sample_fields("name", "file") if FEATURE_TABLE else [],
        settings=settings("detect", "fill.ppm", "rt_range", "table"),
        code=code("processing.group", "io"),
    script:
        "../../scripts/import_features.py" if FEATURE_TABLE else "../../scripts/group_peaks.py"
