# A job measures many runs, as starting one costs more than a small run does. The chunks depend
# on the study alone, never on the number of cores.
CHUNK_SIZE = min(50, math.ceil(len(RUNS) / 2))
CHUNKS = {
    str(start // CHUNK_SIZE): list(enumerate(RUNS))[start : start + CHUNK_SIZE]
    for start in range(0, len(RUNS), CHUNK_SIZE)
}


rule measure:
    input:
        scans=chunk_files("scans"),
        peaks=chunk_files("peaks"),
        alignment="intermediate/alignment.npz",
        boxes="intermediate/boxes.npz",
        members="intermediate/members.npz",
        imported="intermediate/imported_peaks.npz",
    output:
        measured="intermediate/measured/{chunk}.npz",
        notes="intermediate/notes/measure/{chunk}.json",
    log:
        "logs/measure/{chunk}.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(800 + 30 * CHUNK_SIZE),
        runtime=minutes(5, per_input_gb=5),
    params:
        runs=chunk_runs,
        settings=settings("fill.ppm"),
        code=code("processing.quantify"),
    script:
        "../../scripts/measure.py"


rule summarize:
    input:
        measured=[f"intermediate/measured/{chunk}.npz" for chunk in CHUNKS],
        boxes="intermediate/boxes.npz",
        members="intermediate/members.npz",
    output:
        areas_csv="areas.csv",
        peaks="peaks.parquet",
        traces="traces.npz",
        areas="intermediate/areas.npz",
        metrics="intermediate/metrics.parquet",
        quality="intermediate/run_quality.npz",
        notes="intermediate/notes/summarize.json",
    log:
        "logs/summarize.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1200, per_input_mb=0.7),
        runtime=minutes(5, per_input_gb=5),
    params:
        runs=sample_fields("name", "type"),
        sheet=constant([sample.name for sample in SAMPLES]),
        code=code("processing.quantify"),
    script:
        "../../scripts/summarize.py"
