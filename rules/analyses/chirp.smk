# The rules of the analysis chirp.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule chirp:
    input:
        unpack(steps.inputs("chirp", made_by=["signal", "scoring", "detect"])),
    output:
        fits="recordings/{recording}/chirp/{key}.fits.parquet",
        control="recordings/{recording}/chirp/{key}.control.parquet",
    log:
        "logs/chirp/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("chirp")
    threads: steps.threads("chirp")
    resources:
        mem_mb=steps.mem_mb("chirp"),
        runtime=steps.runtime("chirp"),
    params:
        **steps.params("chirp"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_chirp:
    input:
        unpack(steps.inputs("summarise_chirp", made_by=["chirp"])),
    output:
        findings="cohort/summarise_chirp/{key}.findings.json",
        chirp="cohort/summarise_chirp/{key}.tables.chirp.tsv",
        chirp_curves="cohort/summarise_chirp/{key}.tables.chirp_curves.parquet",
        chirp_control="cohort/summarise_chirp/{key}.tables.chirp_control.tsv",
        chirp_subjects="cohort/summarise_chirp/{key}.tables.chirp_subjects.tsv",
        chirp_statistics="cohort/summarise_chirp/{key}.tables.chirp_statistics.tsv",
        chirp_effects="cohort/summarise_chirp/{key}.tables.chirp_effects.tsv",
        chirp_recovery="cohort/summarise_chirp/{key}.tables.chirp_recovery.tsv",
    log:
        "logs/summarise_chirp/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_chirp")
    threads: steps.threads("summarise_chirp")
    resources:
        mem_mb=steps.mem_mb("summarise_chirp"),
        runtime=steps.runtime("summarise_chirp"),
    params:
        **steps.params("summarise_chirp"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_chirp:
    input:
        unpack(steps.inputs("publish_summarise_chirp", made_by=["summarise_chirp"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_chirp.json"),
        chirp=update(f"{VARIANT}tables/chirp.tsv"),
        chirp_curves=update(f"{VARIANT}tables/chirp_curves.parquet"),
        chirp_control=update(f"{VARIANT}tables/chirp_control.tsv"),
        chirp_subjects=update(f"{VARIANT}tables/chirp_subjects.tsv"),
        chirp_statistics=update(f"{VARIANT}tables/chirp_statistics.tsv"),
        chirp_effects=update(f"{VARIANT}tables/chirp_effects.tsv"),
        chirp_recovery=update(f"{VARIANT}tables/chirp_recovery.tsv"),
    log:
        f"{VARIANT}logs/publish_summarise_chirp.log",
    localrule: True
    params:
        **steps.params("publish_summarise_chirp"),
    run:
        steps.run(params, wildcards, output, log, threads)
