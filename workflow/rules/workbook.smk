# With more samples than this, a study may have too many areas for a workbook, so it gets CSV too.
WORKBOOK_SAMPLES = 200


rule workbook:
    input:
        samples="samples.csv",
        features="features.csv",
        normalized="normalized.csv",
        univariate="stats/univariate.csv",
        linear="stats/linear.csv",
        targets="targets.csv" if KNOWN_COMPOUNDS else [],
        provenance="provenance.json",
    output:
        workbook="results.xlsx",
        table="results.csv" if len(SAMPLES) > WORKBOOK_SAMPLES else [],
        notes="intermediate/notes/workbook.json",
    log:
        "logs/workbook.log",
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(600, per_input_mb=12),
        runtime=minutes(15),
    params:
        code=code("pages.workbook", "analysis.normalize"),
    script:
        "../../scripts/workbook.py"
