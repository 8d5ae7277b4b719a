from peaksift.io.stored_runs import run_key
from peaksift.settings.schema import paths_at

LIBRARIES = {
    kind: {run_key(path): path for path in paths_at(SETTINGS, f"compounds.{kind}")}
    for kind in ("library", "standards_library")
}
LIBRARY_FILES = LIBRARIES["library"] | LIBRARIES["standards_library"]
LIBRARY_INDEXES = {
    kind: [f"intermediate/libraries/{key}.npz" for key in keys] for kind, keys in LIBRARIES.items()
}


rule index_library:
    input:
        library=lambda wildcards: user_input(LIBRARY_FILES[wildcards.library]),
    output:
        indexed="intermediate/libraries/{library}.npz",
        notes="intermediate/notes/index_library/{library}.json",
    log:
        "logs/index_library/{library}.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=4),
        runtime=minutes(10, per_input_gb=10),
    params:
        path=lambda wildcards: LIBRARY_FILES[wildcards.library],
        stamp=lambda wildcards: file_stamp(LIBRARY_FILES[wildcards.library]),
        code=code("io.spectral_libraries"),
    script:
        "../../scripts/index_library.py"


rule annotate:
    input:
        metrics="intermediate/metrics.parquet",
        probability="intermediate/probability.parquet",
        threshold="intermediate/threshold.npz",
        compounds="intermediate/compounds.parquet",
        areas="intermediate/areas.npz",
        traces=[] if FROM_TABLE else "traces.npz",
        spectra=[] if FROM_TABLE else "spectra.npz",
        libraries=LIBRARY_INDEXES["library"],
        standards=LIBRARY_INDEXES["standards_library"],
    output:
        columns="intermediate/annotations.parquet",
        candidates="annotations.csv",
        matches="library_matches.npz",
        notes="intermediate/notes/annotate.json",
    log:
        "logs/annotate.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(1000, per_input_mb=3),
        runtime=minutes(15),
    params:
        settings=settings("polarity", "compounds.standards_seconds"),
        libraries=constant(LIBRARIES),
        code=code("annotation"),
    script:
        "../../scripts/annotate.py"
