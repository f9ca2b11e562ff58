# The rules of the analysis sleep.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule sleep:
    input:
        unpack(steps.inputs("sleep", made_by=["scoring"])),
    output:
        sleep="recordings/{recording}/sleep/{key}.sleep.parquet",
        periods="recordings/{recording}/sleep/{key}.periods.parquet",
        cycles="recordings/{recording}/sleep/{key}.cycles.parquet",
        transitions="recordings/{recording}/sleep/{key}.transitions.parquet",
    log:
        "logs/sleep/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("sleep")
    threads: steps.threads("sleep")
    resources:
        mem_mb=steps.mem_mb("sleep"),
        runtime=steps.runtime("sleep"),
    params:
        **steps.params("sleep"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_sleep:
    input:
        unpack(steps.inputs("summarise_sleep", made_by=["sleep"])),
    output:
        findings="cohort/summarise_sleep/{key}.findings.json",
        sleep="cohort/summarise_sleep/{key}.tables.sleep.tsv",
        sleep_periods="cohort/summarise_sleep/{key}.tables.sleep_periods.tsv",
        sleep_cycles="cohort/summarise_sleep/{key}.tables.sleep_cycles.tsv",
        sleep_transitions="cohort/summarise_sleep/{key}.tables.sleep_transitions.tsv",
    log:
        "logs/summarise_sleep/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_sleep")
    threads: steps.threads("summarise_sleep")
    resources:
        mem_mb=steps.mem_mb("summarise_sleep"),
        runtime=steps.runtime("summarise_sleep"),
    params:
        **steps.params("summarise_sleep"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_sleep:
    input:
        unpack(steps.inputs("publish_summarise_sleep", made_by=["summarise_sleep"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_sleep.json"),
        sleep=update(f"{VARIANT}tables/sleep.tsv"),
        sleep_periods=update(f"{VARIANT}tables/sleep_periods.tsv"),
        sleep_cycles=update(f"{VARIANT}tables/sleep_cycles.tsv"),
        sleep_transitions=update(f"{VARIANT}tables/sleep_transitions.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_sleep.log",
    localrule: True
    params:
        **steps.params("publish_summarise_sleep"),
    run:
        steps.run(params, wildcards, output, log, threads)
