rule samples:
    output:
        table="samples.csv",
        notes="intermediate/notes/samples.json",
    log:
        "logs/samples.log",
    localrule: True
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(200),
        runtime=minutes(2),
    params:
        digest=constant(digest(SAMPLES)),
        code=code(),
    script:
        "../../scripts/samples.py"


rule provenance:
    input:
        all_notes,
    output:
        record="provenance.json",
        notes="intermediate/notes/provenance.json",
    log:
        "logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    container:
        IMAGE
    resources:
        mem_mb=memory(300),
        runtime=minutes(5),
    params:
        digest=constant(plan_digest(PLAN)),
        code=code("workflow"),
    script:
        "../../scripts/provenance.py"
