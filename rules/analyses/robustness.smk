# The rules of the analysis robustness.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule summarise_robustness:
    input:
        unpack(steps.inputs("summarise_robustness", made_by=["statistics"])),
    output:
        findings="cohort/summarise_robustness/{key}.findings.json",
        robustness="cohort/summarise_robustness/{key}.tables.robustness.tsv",
        robustness_choices="cohort/summarise_robustness/{key}.tables.robustness_choices.tsv",
    log:
        "logs/summarise_robustness/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_robustness")
    threads: steps.threads("summarise_robustness")
    resources:
        mem_mb=steps.mem_mb("summarise_robustness"),
        runtime=steps.runtime("summarise_robustness"),
    params:
        **steps.params("summarise_robustness"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_robustness:
    input:
        unpack(steps.inputs("publish_summarise_robustness", made_by=["summarise_robustness"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_robustness.json"),
        robustness=update(f"{VARIANT}tables/robustness.tsv"),
        robustness_choices=update(f"{VARIANT}tables/robustness_choices.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_robustness.log",
    localrule: True
    params:
        **steps.params("publish_summarise_robustness"),
    run:
        steps.run(params, wildcards, output, log, threads)
