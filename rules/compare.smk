# The findings beside the demo's truth, those of the variants, and the published figures.


rule check_truth:
    """Compare the results of the demo with what was simulated."""
    input:
        unpack(steps.inputs("check_truth", made_by=["simulate", "summarise_spindles", ANALYSES])),
    output:
        findings="cohort/check_truth/{key}.findings.json",
        truth_recovery="cohort/check_truth/{key}.tables.truth_recovery.tsv",
    log:
        "logs/check_truth/{key}.log",
    priority: USUAL
    group:
        steps.group("check_truth")
    threads: steps.threads("check_truth")
    resources:
        mem_mb=steps.mem_mb("check_truth"),
        runtime=steps.runtime("check_truth"),
    params:
        **steps.params("check_truth"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_check_truth:
    input:
        unpack(steps.inputs("publish_check_truth", made_by=["check_truth"])),
    output:
        findings=update(f"{VARIANT}findings/check_truth.json"),
        truth_recovery=update(f"{VARIANT}tables/truth_recovery.tsv"),
    log:
        f"{VARIANT}logs/publish_check_truth.log",
    localrule: True
    params:
        **steps.params("publish_check_truth"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule compare_variants:
    """Compare the findings between the variants."""
    input:
        unpack(steps.inputs("compare_variants", made_by=[SUMMARIES])),
    output:
        findings="cohort/compare_variants/{key}.findings.json",
        variants="cohort/compare_variants/{key}.tables.variants.tsv",
        variant_findings="cohort/compare_variants/{key}.tables.variant_findings.tsv",
    log:
        "logs/compare_variants/{key}.log",
    priority: USUAL
    group:
        steps.group("compare_variants")
    threads: steps.threads("compare_variants")
    resources:
        mem_mb=steps.mem_mb("compare_variants"),
        runtime=steps.runtime("compare_variants"),
    params:
        **steps.params("compare_variants"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_compare_variants:
    input:
        unpack(steps.inputs("publish_compare_variants", made_by=["compare_variants"])),
    output:
        findings=update(f"{VARIANT}findings/compare_variants.json"),
        variants=update(f"{VARIANT}tables/variants.tsv"),
        variant_findings=update(f"{VARIANT}tables/variant_findings.tsv"),
    log:
        f"{VARIANT}logs/publish_compare_variants.log",
    localrule: True
    params:
        **steps.params("publish_compare_variants"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule reproduction:
    """Compare the findings with the five papers."""
    input:
        unpack(steps.inputs("reproduction", made_by=[SUMMARIES])),
    output:
        findings="cohort/reproduction/{key}.findings.json",
        reproduction="cohort/reproduction/{key}.tables.reproduction.tsv",
        replication="cohort/reproduction/{key}.tables.replication.tsv",
    log:
        "logs/reproduction/{key}.log",
    priority: USUAL
    group:
        steps.group("reproduction")
    threads: steps.threads("reproduction")
    resources:
        mem_mb=steps.mem_mb("reproduction"),
        runtime=steps.runtime("reproduction"),
    params:
        **steps.params("reproduction"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_reproduction:
    input:
        unpack(steps.inputs("publish_reproduction", made_by=["reproduction"])),
    output:
        findings=update(f"{VARIANT}findings/reproduction.json"),
        reproduction=update(f"{VARIANT}tables/reproduction.tsv"),
        replication=update(f"{VARIANT}tables/replication.tsv"),
    log:
        f"{VARIANT}logs/publish_reproduction.log",
    localrule: True
    params:
        **steps.params("publish_reproduction"),
    run:
        steps.run(params, wildcards, output, log, threads)
