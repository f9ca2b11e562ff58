# The rules of the analysis cooccurrence.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule cooccurrence:
    input:
        unpack(steps.inputs("cooccurrence", made_by=["signal", "scalp", "scoring", "detect"])),
    output:
        channels="recordings/{recording}/cooccurrence/{key}.channels.parquet",
        pairs="recordings/{recording}/cooccurrence/{key}.pairs.parquet",
        events="recordings/{recording}/cooccurrence/{key}.events.parquet",
    log:
        "logs/cooccurrence/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("cooccurrence")
    threads: steps.threads("cooccurrence")
    resources:
        mem_mb=steps.mem_mb("cooccurrence"),
        runtime=steps.runtime("cooccurrence"),
    params:
        **steps.params("cooccurrence"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_cooccurrence:
    input:
        unpack(steps.inputs("summarise_cooccurrence", made_by=["cooccurrence"])),
    output:
        findings="cohort/summarise_cooccurrence/{key}.findings.json",
        cooccurrence="cohort/summarise_cooccurrence/{key}.tables.cooccurrence.tsv",
        cooccurrence_pairs="cohort/summarise_cooccurrence/{key}.tables.cooccurrence_pairs.tsv",
        cooccurrence_events="cohort/summarise_cooccurrence/{key}.tables.cooccurrence_events.parquet",
    log:
        "logs/summarise_cooccurrence/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_cooccurrence")
    threads: steps.threads("summarise_cooccurrence")
    resources:
        mem_mb=steps.mem_mb("summarise_cooccurrence"),
        runtime=steps.runtime("summarise_cooccurrence"),
    params:
        **steps.params("summarise_cooccurrence"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_cooccurrence:
    input:
        unpack(steps.inputs("publish_summarise_cooccurrence", made_by=["summarise_cooccurrence"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_cooccurrence.json"),
        cooccurrence=update(f"{VARIANT}tables/cooccurrence.tsv"),
        cooccurrence_pairs=update(f"{VARIANT}tables/cooccurrence_pairs.tsv"),
        cooccurrence_events=update(f"{VARIANT}tables/cooccurrence_events.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_cooccurrence.log",
    localrule: True
    params:
        **steps.params("publish_summarise_cooccurrence"),
    run:
        steps.run(params, wildcards, output, log, threads)
