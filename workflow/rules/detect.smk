rule detect:
    input:
        run_input,
    output:
        scans=every_polarity("intermediate/runs/{run}.scans.npz"),
        fragments=every_polarity("intermediate/runs/{run}.ms2.npz"),
        peaks=every_polarity("intermediate/runs/{run}.peaks.npz"),
        estimates=every_polarity("intermediate/runs/{run}.estimates.npz"),
        scan_errors=every_polarity("intermediate/runs/{run}.scan_errors.npz"),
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
        of_study=constant(list(POLARITIES)),
        polarities=lambda wildcards: [p for p in POLARITIES if wildcards.run in PLAN.runs_of[p]],
        settings=settings("detect", "calibrate"),
        code=code("io", "processing.detect"),
    script:
        "../../scripts/detect.py"
