rule calibrate:
    input:
        peaks=run_files("peaks"),
        estimates=run_files("estimates"),
        scan_errors=run_files("scan_errors"),
        known=user_file(SETTINGS["compounds"]["known"]),
    output:
        calibration=apart("intermediate/calibration.npz"),
        notes=apart("intermediate/notes/calibrate.json"),
    log:
        apart("logs/calibrate.log"),
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(500 + len(RUNS) // 4),
        runtime=minutes(5 + len(RUNS) // 50),
    params:
        samples=sample_fields("name", "type", "batch", "order"),
        imported=constant(FEATURE_TABLE is not None),
        settings=settings("calibrate", "compounds.known", "compounds.known_seconds"),
        code=code("processing.calibrate"),
    script:
        "../../scripts/calibrate.py"
