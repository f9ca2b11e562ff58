# The rules of the analysis qps.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule qps:
    input:
        unpack(steps.inputs("qps", made_by=["signal", "scoring", "detect"])),
    output:
        table="recordings/{recording}/qps/{key}.parquet",
    log:
        "logs/qps/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("qps")
    threads: steps.threads("qps")
    resources:
        mem_mb=steps.mem_mb("qps"),
        runtime=steps.runtime("qps"),
    params:
        **steps.params("qps"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_qps:
    input:
        unpack(steps.inputs("summarise_qps", made_by=["qps"])),
    output:
        findings="cohort/summarise_qps/{key}.findings.json",
        qps="cohort/summarise_qps/{key}.tables.qps.tsv",
        qps_simulation="cohort/summarise_qps/{key}.tables.qps_simulation.tsv",
        qps_sweeps="cohort/summarise_qps/{key}.tables.qps_sweeps.tsv",
        qps_delta="cohort/summarise_qps/{key}.tables.qps_delta.tsv",
        qps_errors="cohort/summarise_qps/{key}.tables.qps_errors.tsv",
        qps_variances="cohort/summarise_qps/{key}.tables.qps_variances.tsv",
        qps_subjects="cohort/summarise_qps/{key}.tables.qps_subjects.tsv",
        qps_starts="cohort/summarise_qps/{key}.tables.qps_starts.tsv",
        qps_non_spindles="cohort/summarise_qps/{key}.tables.qps_non_spindles.tsv",
    log:
        "logs/summarise_qps/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_qps")
    threads: steps.threads("summarise_qps")
    resources:
        mem_mb=steps.mem_mb("summarise_qps"),
        runtime=steps.runtime("summarise_qps"),
    params:
        **steps.params("summarise_qps"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_qps:
    input:
        unpack(steps.inputs("publish_summarise_qps", made_by=["summarise_qps"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_qps.json"),
        qps=update(f"{VARIANT}tables/qps.tsv"),
        qps_simulation=update(f"{VARIANT}tables/qps_simulation.tsv"),
        qps_sweeps=update(f"{VARIANT}tables/qps_sweeps.tsv"),
        qps_delta=update(f"{VARIANT}tables/qps_delta.tsv"),
        qps_errors=update(f"{VARIANT}tables/qps_errors.tsv"),
        qps_variances=update(f"{VARIANT}tables/qps_variances.tsv"),
        qps_subjects=update(f"{VARIANT}tables/qps_subjects.tsv"),
        qps_starts=update(f"{VARIANT}tables/qps_starts.tsv"),
        qps_non_spindles=update(f"{VARIANT}tables/qps_non_spindles.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_qps.log",
    localrule: True
    params:
        **steps.params("publish_summarise_qps"),
    run:
        steps.run(params, wildcards, output, log, threads)
