# The rules of the analysis evaluation.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule sst_rus_protocol:
    input:
        unpack(steps.inputs("sst_rus_protocol", made_by=["signal", "scoring"])),
    output:
        runs="cohort/sst_rus_protocol/{key}.parquet",
        segments="cohort/sst_rus_protocol/{key}.segments.parquet",
    log:
        "logs/sst_rus_protocol/{key}.log",
    priority: LONG
    group:
        steps.group("sst_rus_protocol")
    threads: steps.threads("sst_rus_protocol")
    resources:
        mem_mb=steps.mem_mb("sst_rus_protocol"),
        runtime=steps.runtime("sst_rus_protocol"),
    params:
        **steps.params("sst_rus_protocol"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_evaluation:
    input:
        unpack(
            steps.inputs(
                "summarise_evaluation",
                made_by=[
                    "signal",
                    "scoring",
                    "detect",
                    "sst_rus_protocol",
                ],
            )
        ),
    output:
        findings="cohort/summarise_evaluation/{key}.findings.json",
        detection_scores="cohort/summarise_evaluation/{key}.tables.detection_scores.tsv",
        detection_summary="cohort/summarise_evaluation/{key}.tables.detection_summary.tsv",
        scorer_agreement="cohort/summarise_evaluation/{key}.tables.scorer_agreement.tsv",
        detection_overlap="cohort/summarise_evaluation/{key}.tables.detection_overlap.tsv",
        detector_tests="cohort/summarise_evaluation/{key}.tables.detector_tests.tsv",
        density_duration="cohort/summarise_evaluation/{key}.tables.density_duration.tsv",
        density_duration_errors="cohort/summarise_evaluation/{key}.tables.density_duration_errors.tsv",
        sst_rus_experiments="cohort/summarise_evaluation/{key}.tables.sst_rus_experiments.tsv",
        sst_rus_importance="cohort/summarise_evaluation/{key}.tables.sst_rus_importance.tsv",
        sst_rus_choices="cohort/summarise_evaluation/{key}.tables.sst_rus_choices.tsv",
        sst_rus_segments="cohort/summarise_evaluation/{key}.tables.sst_rus_segments.parquet",
    log:
        "logs/summarise_evaluation/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_evaluation")
    threads: steps.threads("summarise_evaluation")
    resources:
        mem_mb=steps.mem_mb("summarise_evaluation"),
        runtime=steps.runtime("summarise_evaluation"),
    params:
        **steps.params("summarise_evaluation"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_evaluation:
    input:
        unpack(steps.inputs("publish_summarise_evaluation", made_by=["summarise_evaluation"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_evaluation.json"),
        detection_scores=update(f"{VARIANT}tables/detection_scores.tsv"),
        detection_summary=update(f"{VARIANT}tables/detection_summary.tsv"),
        scorer_agreement=update(f"{VARIANT}tables/scorer_agreement.tsv"),
        detection_overlap=update(f"{VARIANT}tables/detection_overlap.tsv"),
        detector_tests=update(f"{VARIANT}tables/detector_tests.tsv"),
        density_duration=update(f"{VARIANT}tables/density_duration.tsv"),
        density_duration_errors=update(f"{VARIANT}tables/density_duration_errors.tsv"),
        sst_rus_experiments=update(f"{VARIANT}tables/sst_rus_experiments.tsv"),
        sst_rus_importance=update(f"{VARIANT}tables/sst_rus_importance.tsv"),
        sst_rus_choices=update(f"{VARIANT}tables/sst_rus_choices.tsv"),
        sst_rus_segments=update(f"{VARIANT}tables/sst_rus_segments.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_evaluation.log",
    localrule: True
    params:
        **steps.params("publish_summarise_evaluation"),
    run:
        steps.run(params, wildcards, output, log, threads)
