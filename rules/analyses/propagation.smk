# The rules of the analysis propagation.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule comparisons:
    input:
        unpack(steps.inputs("comparisons", made_by=["scalp", "scoring", "detect"])),
    output:
        table="recordings/{recording}/comparisons/{key}.parquet",
    log:
        "logs/comparisons/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("comparisons")
    threads: steps.threads("comparisons")
    resources:
        mem_mb=steps.mem_mb("comparisons"),
        runtime=steps.runtime("comparisons"),
    params:
        **steps.params("comparisons"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule fields:
    input:
        unpack(steps.inputs("fields", made_by=["comparisons"])),
    output:
        pairs="recordings/{recording}/fields/{key}.pairs.parquet",
        subject="recordings/{recording}/fields/{key}.subject.parquet",
        fields="recordings/{recording}/fields/{key}.fields.parquet",
        links="recordings/{recording}/fields/{key}.links.parquet",
    log:
        "logs/fields/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("fields")
    threads: steps.threads("fields")
    resources:
        mem_mb=steps.mem_mb("fields"),
        runtime=steps.runtime("fields"),
    params:
        **steps.params("fields"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule waves:
    input:
        unpack(steps.inputs("waves", made_by=["scalp", "scoring", "detect"])),
    output:
        table="recordings/{recording}/waves/{key}.parquet",
    log:
        "logs/waves/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("waves")
    threads: steps.threads("waves")
    resources:
        mem_mb=steps.mem_mb("waves"),
        runtime=steps.runtime("waves"),
    params:
        **steps.params("waves"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_propagation:
    input:
        unpack(
            steps.inputs(
                "summarise_propagation",
                made_by=[
                    "fields",
                    "scalp",
                    "waves",
                    "comparisons",
                ],
            )
        ),
    output:
        findings="cohort/summarise_propagation/{key}.findings.json",
        propagation_waves="cohort/summarise_propagation/{key}.tables.propagation_waves.tsv",
        propagation_travel="cohort/summarise_propagation/{key}.tables.propagation_travel.tsv",
        propagation_delays="cohort/summarise_propagation/{key}.tables.propagation_delays.tsv",
        propagation_pairs="cohort/summarise_propagation/{key}.tables.propagation_pairs.tsv",
        propagation_nights="cohort/summarise_propagation/{key}.tables.propagation_nights.tsv",
        propagation_rejections="cohort/summarise_propagation/{key}.tables.propagation_rejections.tsv",
        propagation_threshold_variance="cohort/summarise_propagation/{key}.tables.propagation_threshold_variance.tsv",
        propagation_cohort="cohort/summarise_propagation/{key}.tables.propagation_cohort.tsv",
        propagation_regressions="cohort/summarise_propagation/{key}.tables.propagation_regressions.tsv",
        propagation_correlations="cohort/summarise_propagation/{key}.tables.propagation_correlations.tsv",
        propagation_origins="cohort/summarise_propagation/{key}.tables.propagation_origins.tsv",
    log:
        "logs/summarise_propagation/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_propagation")
    threads: steps.threads("summarise_propagation")
    resources:
        mem_mb=steps.mem_mb("summarise_propagation"),
        runtime=steps.runtime("summarise_propagation"),
    params:
        **steps.params("summarise_propagation"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_propagation:
    input:
        unpack(steps.inputs("publish_summarise_propagation", made_by=["summarise_propagation"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_propagation.json"),
        propagation_waves=update(f"{VARIANT}tables/propagation_waves.tsv"),
        propagation_travel=update(f"{VARIANT}tables/propagation_travel.tsv"),
        propagation_delays=update(f"{VARIANT}tables/propagation_delays.tsv"),
        propagation_pairs=update(f"{VARIANT}tables/propagation_pairs.tsv"),
        propagation_nights=update(f"{VARIANT}tables/propagation_nights.tsv"),
        propagation_rejections=update(f"{VARIANT}tables/propagation_rejections.tsv"),
        propagation_threshold_variance=update(f"{VARIANT}tables/propagation_threshold_variance.tsv"),
        propagation_cohort=update(f"{VARIANT}tables/propagation_cohort.tsv"),
        propagation_regressions=update(f"{VARIANT}tables/propagation_regressions.tsv"),
        propagation_correlations=update(f"{VARIANT}tables/propagation_correlations.tsv"),
        propagation_origins=update(f"{VARIANT}tables/propagation_origins.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_propagation.log",
    localrule: True
    params:
        **steps.params("publish_summarise_propagation"),
    run:
        steps.run(params, wildcards, output, log, threads)
