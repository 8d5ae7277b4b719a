from peaksift.processing.group.settings import grouping_method


rule align:
    input:
        scans=run_files("scans"),
        peaks=run_files("peaks"),
        calibration=apart("intermediate/calibration.npz"),
    output:
        alignment=apart("intermediate/alignment.npz"),
        notes=apart("intermediate/notes/align.json"),
    log:
        apart("logs/align.log"),
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1000 + len(RUNS) // 2),
        runtime=minutes(5 + len(RUNS) // 10),
    params:
        samples=sample_fields("name", "type", "file", "batch", "order"),
        borrow=constant(grouping_method(SETTINGS) == "consensus"),
        settings=settings("align"),
        code=code("processing.align"),
    script:
        "../../scripts/align.py"
