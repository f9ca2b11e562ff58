# Recordings that the workflow downloads or simulates itself.


rule download:
    """Download and unpack a public database."""
    input:
        unpack(steps.inputs("download", made_by=[])),
    output:
        update(plan.downloads),
    log:
        "logs/download.log",
    priority: USUAL
    group:
        steps.group("download")
    threads: steps.threads("download")
    resources:
        mem_mb=steps.mem_mb("download"),
        runtime=steps.runtime("download"),
    params:
        **steps.params("download"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule simulate:
    """Simulate one recording of the demo, with its true events."""
    input:
        unpack(steps.inputs("simulate", made_by=["head"])),
    output:
        signal=update("demo/{recording}.edf"),
        hypnogram=update("demo/{recording}_hypnogram.edf"),
        strict=update("demo/{recording}_spindles_strict.tsv"),
        lenient=update("demo/{recording}_spindles_lenient.tsv"),
        truth=update("demo/{recording}_truth.tsv"),
        planted=update("demo/{recording}_truth.json"),
    log:
        "logs/simulate/{recording}.log",
    priority: USUAL
    group:
        steps.group("simulate")
    threads: steps.threads("simulate")
    resources:
        mem_mb=steps.mem_mb("simulate"),
        runtime=steps.runtime("simulate"),
    params:
        **steps.params("simulate"),
    run:
        steps.run(params, wildcards, output, log, threads)
