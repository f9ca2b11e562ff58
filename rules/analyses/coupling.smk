# The rules of the analysis coupling.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule coupling:
    input:
        unpack(
            steps.inputs(
                "coupling",
                made_by=[
                    "signal",
                    "scoring",
                    "individual_limit",
                    "detect",
                ],
            )
        ),
    output:
        summary="recordings/{recording}/coupling/{key}.summary.parquet",
        events="recordings/{recording}/coupling/{key}.events.parquet",
        kinds="recordings/{recording}/coupling/{key}.kinds.parquet",
        histogram="recordings/{recording}/coupling/{key}.histogram.parquet",
        wave_summary="recordings/{recording}/coupling/{key}.wave_summary.parquet",
        waves="recordings/{recording}/coupling/{key}.waves.parquet",
        locked="recordings/{recording}/coupling/{key}.locked.parquet",
    log:
        "logs/coupling/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("coupling")
    threads: steps.threads("coupling")
    resources:
        mem_mb=steps.mem_mb("coupling"),
        runtime=steps.runtime("coupling"),
    params:
        **steps.params("coupling"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_coupling:
    input:
        unpack(steps.inputs("summarise_coupling", made_by=["coupling"])),
    output:
        findings="cohort/summarise_coupling/{key}.findings.json",
        coupling="cohort/summarise_coupling/{key}.tables.coupling.tsv",
        coupling_events="cohort/summarise_coupling/{key}.tables.coupling_events.parquet",
        coupling_by_kind="cohort/summarise_coupling/{key}.tables.coupling_by_kind.tsv",
        coupling_histogram="cohort/summarise_coupling/{key}.tables.coupling_histogram.parquet",
        slow_oscillations="cohort/summarise_coupling/{key}.tables.slow_oscillations.tsv",
        slow_oscillation_events="cohort/summarise_coupling/{key}.tables.slow_oscillation_events.parquet",
        slow_oscillation_locked="cohort/summarise_coupling/{key}.tables.slow_oscillation_locked.parquet",
    log:
        "logs/summarise_coupling/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_coupling")
    threads: steps.threads("summarise_coupling")
    resources:
        mem_mb=steps.mem_mb("summarise_coupling"),
        runtime=steps.runtime("summarise_coupling"),
    params:
        **steps.params("summarise_coupling"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_coupling:
    input:
        unpack(steps.inputs("publish_summarise_coupling", made_by=["summarise_coupling"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_coupling.json"),
        coupling=update(f"{VARIANT}tables/coupling.tsv"),
        coupling_events=update(f"{VARIANT}tables/coupling_events.parquet"),
        coupling_by_kind=update(f"{VARIANT}tables/coupling_by_kind.tsv"),
        coupling_histogram=update(f"{VARIANT}tables/coupling_histogram.parquet"),
        slow_oscillations=update(f"{VARIANT}tables/slow_oscillations.tsv"),
        slow_oscillation_events=update(f"{VARIANT}tables/slow_oscillation_events.parquet"),
        slow_oscillation_locked=update(f"{VARIANT}tables/slow_oscillation_locked.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_coupling.log",
    localrule: True
    params:
        **steps.params("publish_summarise_coupling"),
    run:
        steps.run(params, wildcards, output, log, threads)
