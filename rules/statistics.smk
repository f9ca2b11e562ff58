# The group tests.


rule statistics:
    """Collect the measures of all analyses, and test them."""
    input:
        unpack(steps.inputs("statistics", made_by=["summarise_spindles", ANALYSES])),
    output:
        findings="cohort/statistics/{key}.findings.json",
        measures="cohort/statistics/{key}.tables.measures.tsv",
        group_statistics="cohort/statistics/{key}.tables.group_statistics.tsv",
        group_means="cohort/statistics/{key}.tables.group_means.tsv",
        primary_results="cohort/statistics/{key}.tables.primary_results.tsv",
        participants="cohort/statistics/{key}.tables.participants.tsv",
        measures_wide="cohort/statistics/{key}.tables.measures_wide.tsv",
        reliability="cohort/statistics/{key}.tables.reliability.tsv",
        clusters="cohort/statistics/{key}.tables.clusters.tsv",
        frequency_clusters="cohort/statistics/{key}.tables.frequency_clusters.tsv",
        circular_statistics="cohort/statistics/{key}.tables.circular_statistics.tsv",
    log:
        "logs/statistics/{key}.log",
    priority: USUAL
    group:
        steps.group("statistics")
    threads: steps.threads("statistics")
    resources:
        mem_mb=steps.mem_mb("statistics"),
        runtime=steps.runtime("statistics"),
    params:
        **steps.params("statistics"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_statistics:
    input:
        unpack(steps.inputs("publish_statistics", made_by=["statistics"])),
    output:
        findings=update(f"{VARIANT}findings/statistics.json"),
        measures=update(f"{VARIANT}tables/measures.tsv"),
        group_statistics=update(f"{VARIANT}tables/group_statistics.tsv"),
        group_means=update(f"{VARIANT}tables/group_means.tsv"),
        primary_results=update(f"{VARIANT}tables/primary_results.tsv"),
        participants=update(f"{VARIANT}tables/participants.tsv"),
        measures_wide=update(f"{VARIANT}tables/measures_wide.tsv"),
        reliability=update(f"{VARIANT}tables/reliability.tsv"),
        clusters=update(f"{VARIANT}tables/clusters.tsv"),
        frequency_clusters=update(f"{VARIANT}tables/frequency_clusters.tsv"),
        circular_statistics=update(f"{VARIANT}tables/circular_statistics.tsv"),
    log:
        f"{VARIANT}logs/publish_statistics.log",
    localrule: True
    params:
        **steps.params("publish_statistics"),
    run:
        steps.run(params, wildcards, output, log, threads)
