rule align:
    input:
        scans=[f"intermediate/runs/{run}.scans.npz" for run in RUNS],
        peaks=[f"intermediate/runs/{run}.peaks.npz" for run in RUNS],
    output:
        alignment="intermediate/alignment.npz",
        notes="intermediate/notes/align.json",
    log:
        "logs/align.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1000 + len(RUNS) // 2),
        runtime=minutes(5 + len(RUNS) // 10),
    params:
        samples=sample_fields("name", "type", "file"),
        settings=settings("align"),
        code=code("processing.align"),
    script:
        "../../scripts/align.py"
