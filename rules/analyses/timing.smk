# The rules of the analysis timing.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule timing:
    input:
        unpack(
            steps.inputs(
                "timing",
                made_by=[
                    "signal",
                    "scoring",
                    "detect",
                    "sleep",
                    "individual_limit",
                ],
            )
        ),
    output:
        timing="recordings/{recording}/timing/{key}.timing.parquet",
        course="recordings/{recording}/timing/{key}.course.parquet",
        infraslow="recordings/{recording}/timing/{key}.infraslow.parquet",
    log:
        "logs/timing/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("timing")
    threads: steps.threads("timing")
    resources:
        mem_mb=steps.mem_mb("timing"),
        runtime=steps.runtime("timing"),
    params:
        **steps.params("timing"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_timing:
    input:
        unpack(steps.inputs("summarise_timing", made_by=["timing"])),
    output:
        findings="cohort/summarise_timing/{key}.findings.json",
        timing="cohort/summarise_timing/{key}.tables.timing.tsv",
        timing_course="cohort/summarise_timing/{key}.tables.timing_course.tsv",
        infraslow="cohort/summarise_timing/{key}.tables.infraslow.parquet",
    log:
        "logs/summarise_timing/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_timing")
    threads: steps.threads("summarise_timing")
    resources:
        mem_mb=steps.mem_mb("summarise_timing"),
        runtime=steps.runtime("summarise_timing"),
    params:
        **steps.params("summarise_timing"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_timing:
    input:
        unpack(steps.inputs("publish_summarise_timing", made_by=["summarise_timing"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_timing.json"),
        timing=update(f"{VARIANT}tables/timing.tsv"),
        timing_course=update(f"{VARIANT}tables/timing_course.tsv"),
        infraslow=update(f"{VARIANT}tables/infraslow.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_timing.log",
    localrule: True
    params:
        **steps.params("publish_summarise_timing"),
    run:
        steps.run(params, wildcards, output, log, threads)
