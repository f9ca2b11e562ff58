# The cohort's tables of spindles.


rule summarise_spindles:
    """Gather the events of all recordings, and summarise them."""
    input:
        unpack(
            steps.inputs(
                "summarise_spindles", made_by=["signal", "scalp", "scoring", "detect", ANALYSES]
            )
        ),
    output:
        findings="cohort/summarise_spindles/{key}.findings.json",
        recordings="cohort/summarise_spindles/{key}.tables.recordings.tsv",
        acquisition="cohort/summarise_spindles/{key}.tables.acquisition.tsv",
        masking="cohort/summarise_spindles/{key}.tables.masking.tsv",
        corrections="cohort/summarise_spindles/{key}.tables.corrections.tsv",
        notes="cohort/summarise_spindles/{key}.tables.notes.tsv",
        spindle_summary="cohort/summarise_spindles/{key}.tables.spindle_summary.tsv",
        density_by_frequency="cohort/summarise_spindles/{key}.tables.density_by_frequency.parquet",
        density_by_amplitude="cohort/summarise_spindles/{key}.tables.density_by_amplitude.parquet",
        events="cohort/summarise_spindles/{key}.tables.events.parquet",
    log:
        "logs/summarise_spindles/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_spindles")
    threads: steps.threads("summarise_spindles")
    resources:
        mem_mb=steps.mem_mb("summarise_spindles"),
        runtime=steps.runtime("summarise_spindles"),
    params:
        **steps.params("summarise_spindles"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_spindles:
    input:
        unpack(steps.inputs("publish_summarise_spindles", made_by=["summarise_spindles"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_spindles.json"),
        recordings=update(f"{VARIANT}tables/recordings.tsv"),
        acquisition=update(f"{VARIANT}tables/acquisition.tsv"),
        masking=update(f"{VARIANT}tables/masking.tsv"),
        corrections=update(f"{VARIANT}tables/corrections.tsv"),
        notes=update(f"{VARIANT}tables/notes.tsv"),
        spindle_summary=update(f"{VARIANT}tables/spindle_summary.tsv"),
        density_by_frequency=update(f"{VARIANT}tables/density_by_frequency.parquet"),
        density_by_amplitude=update(f"{VARIANT}tables/density_by_amplitude.parquet"),
        events=update(f"{VARIANT}tables/events.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_spindles.log",
    localrule: True
    params:
        **steps.params("publish_summarise_spindles"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_calibration:
    """Tabulate how the marks have calibrated a detector."""
    input:
        unpack(steps.inputs("summarise_calibration", made_by=["train"])),
    output:
        findings="cohort/summarise_calibration/{key}.findings.json",
        calibration="cohort/summarise_calibration/{key}.tables.calibration.tsv",
    log:
        "logs/summarise_calibration/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_calibration")
    threads: steps.threads("summarise_calibration")
    resources:
        mem_mb=steps.mem_mb("summarise_calibration"),
        runtime=steps.runtime("summarise_calibration"),
    params:
        **steps.params("summarise_calibration"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_calibration:
    input:
        unpack(steps.inputs("publish_summarise_calibration", made_by=["summarise_calibration"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_calibration.json"),
        calibration=update(f"{VARIANT}tables/calibration.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_calibration.log",
    localrule: True
    params:
        **steps.params("publish_summarise_calibration"),
    run:
        steps.run(params, wildcards, output, log, threads)
