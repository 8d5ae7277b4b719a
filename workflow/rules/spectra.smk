rule spectra:
    input:
        metrics="intermediate/metrics.parquet",
        peaks="peaks.parquet",
        scans=stored_files("scans"),
        fragments=stored_files("ms2"),
        calibration=every_polarity("intermediate/calibration.npz"),
    output:
        spectra="spectra.npz",
        notes="intermediate/notes/spectra.json",
    log:
        "logs/spectra.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1500),
        runtime=minutes(5, per_input_gb=2),
    params:
        runs=stored_run_fields,
        code=code("annotation.ms2"),
    script:
        "../../scripts/spectra.py"
