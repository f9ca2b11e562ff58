# The rules of the analysis cues.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule cues:
    input:
        unpack(steps.inputs("cues", made_by=["signal", "scoring", "detect", "stimuli"])),
    output:
        responses="recordings/{recording}/cues/{key}.responses.parquet",
        contrasts="recordings/{recording}/cues/{key}.contrasts.parquet",
        curves="recordings/{recording}/cues/{key}.curves.parquet",
        events="recordings/{recording}/cues/{key}.events.parquet",
    log:
        "logs/cues/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("cues")
    threads: steps.threads("cues")
    resources:
        mem_mb=steps.mem_mb("cues"),
        runtime=steps.runtime("cues"),
    params:
        **steps.params("cues"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_cues:
    input:
        unpack(steps.inputs("summarise_cues", made_by=["cues"])),
    output:
        findings="cohort/summarise_cues/{key}.findings.json",
        cues="cohort/summarise_cues/{key}.tables.cues.tsv",
        cue_contrasts="cohort/summarise_cues/{key}.tables.cue_contrasts.tsv",
        cue_curves="cohort/summarise_cues/{key}.tables.cue_curves.parquet",
        cue_events="cohort/summarise_cues/{key}.tables.cue_events.parquet",
    log:
        "logs/summarise_cues/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_cues")
    threads: steps.threads("summarise_cues")
    resources:
        mem_mb=steps.mem_mb("summarise_cues"),
        runtime=steps.runtime("summarise_cues"),
    params:
        **steps.params("summarise_cues"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_cues:
    input:
        unpack(steps.inputs("publish_summarise_cues", made_by=["summarise_cues"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_cues.json"),
        cues=update(f"{VARIANT}tables/cues.tsv"),
        cue_contrasts=update(f"{VARIANT}tables/cue_contrasts.tsv"),
        cue_curves=update(f"{VARIANT}tables/cue_curves.parquet"),
        cue_events=update(f"{VARIANT}tables/cue_events.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_cues.log",
    localrule: True
    params:
        **steps.params("publish_summarise_cues"),
    run:
        steps.run(params, wildcards, output, log, threads)
