# The rules of the analysis epochs.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule epochs:
    input:
        unpack(steps.inputs("epochs", made_by=["signal", "scoring", "detect", "sleep"])),
    output:
        table="recordings/{recording}/epochs/{key}.parquet",
    log:
        "logs/epochs/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("epochs")
    threads: steps.threads("epochs")
    resources:
        mem_mb=steps.mem_mb("epochs"),
        runtime=steps.runtime("epochs"),
    params:
        **steps.params("epochs"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_epochs:
    input:
        unpack(steps.inputs("summarise_epochs", made_by=["epochs"])),
    output:
        findings="cohort/summarise_epochs/{key}.findings.json",
        epochs="cohort/summarise_epochs/{key}.tables.epochs.tsv",
    log:
        "logs/summarise_epochs/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_epochs")
    threads: steps.threads("summarise_epochs")
    resources:
        mem_mb=steps.mem_mb("summarise_epochs"),
        runtime=steps.runtime("summarise_epochs"),
    params:
        **steps.params("summarise_epochs"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_epochs:
    input:
        unpack(steps.inputs("publish_summarise_epochs", made_by=["summarise_epochs"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_epochs.json"),
        epochs=update(f"{VARIANT}tables/epochs.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_epochs.log",
    localrule: True
    params:
        **steps.params("publish_summarise_epochs"),
    run:
        steps.run(params, wildcards, output, log, threads)
