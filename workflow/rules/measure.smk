rule measure:
    input:
        scans=chunk_files("scans"),
        peaks=chunk_files("peaks"),
        calibration=apart("intermediate/calibration.npz"),
        alignment=apart("intermediate/alignment.npz"),
        boxes=apart("intermediate/boxes.npz"),
        members=apart("intermediate/members.npz"),
        integration=apart("intermediate/integration.npz"),
        imported=apart("intermediate/imported_peaks.npz"),
    output:
        measured=apart("intermediate/measured/{chunk}.npz"),
        notes=apart("intermediate/notes/measure/{chunk}.json"),
    log:
        apart("logs/measure/{chunk}.log"),
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(800 + 30 * len(chunks(POLARITIES[0])["0"])),
        runtime=minutes(5, per_input_gb=5),
    params:
        runs=chunk_runs,
        settings=settings("fill.ppm"),
        code=code("processing.quantify"),
    script:
        "../../scripts/measure.py"


rule summarize:
    input:
        measured=all_chunks("intermediate/measured/{chunk}.npz"),
        estimates=run_files("estimates"),
        boxes=apart("intermediate/boxes.npz"),
        members=apart("intermediate/members.npz"),
        integration=apart("intermediate/integration.npz"),
    output:
        areas_csv=uncorrected(apart("areas.csv")),
        peaks=uncorrected(apart("peaks.parquet")),
        traces=uncorrected(apart("traces.npz")),
        areas=uncorrected(apart("intermediate/areas.npz")),
        metrics=uncorrected(apart("intermediate/metrics.parquet")),
        quality=apart("intermediate/run_quality.npz"),
        notes=apart("intermediate/notes/summarize.json"),
    log:
        apart("logs/summarize.log"),
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1200, per_input_mb=0.7),
        runtime=minutes(5, per_input_gb=5),
    params:
        runs=sample_fields("name", "type", "batch"),
        sheet=sheet_names,
        code=code("processing.quantify"),
    script:
        "../../scripts/summarize.py"
