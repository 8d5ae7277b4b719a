rule detect:
    input:
        run_input,
    output:
        scans="intermediate/runs/{run}.scans.npz",
        fragments="intermediate/runs/{run}.ms2.npz",
        peaks="intermediate/runs/{run}.peaks.npz",
        notes="intermediate/notes/detect/{run}.json",
    log:
        "logs/detect/{run}.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(400, per_input_mb=8),
        runtime=minutes(5, per_input_gb=10),
    params:
        file=run_file,
        settings=settings("polarity", "detect"),
        code=code("io", "processing.detect"),
    script:
        "../../scripts/detect.py"
