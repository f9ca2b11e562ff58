# The rules of the analysis spectrum.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule spectrum:
    input:
        unpack(steps.inputs("spectrum", made_by=["signal", "scoring"])),
    output:
        bands="recordings/{recording}/spectrum/{key}.bands.parquet",
        density="recordings/{recording}/spectrum/{key}.density.parquet",
    log:
        "logs/spectrum/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("spectrum")
    threads: steps.threads("spectrum")
    resources:
        mem_mb=steps.mem_mb("spectrum"),
        runtime=steps.runtime("spectrum"),
    params:
        **steps.params("spectrum"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_spectrum:
    input:
        unpack(steps.inputs("summarise_spectrum", made_by=["spectrum"])),
    output:
        findings="cohort/summarise_spectrum/{key}.findings.json",
        spectrum="cohort/summarise_spectrum/{key}.tables.spectrum.tsv",
        spectrum_density="cohort/summarise_spectrum/{key}.tables.spectrum_density.parquet",
    log:
        "logs/summarise_spectrum/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_spectrum")
    threads: steps.threads("summarise_spectrum")
    resources:
        mem_mb=steps.mem_mb("summarise_spectrum"),
        runtime=steps.runtime("summarise_spectrum"),
    params:
        **steps.params("summarise_spectrum"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_spectrum:
    input:
        unpack(steps.inputs("publish_summarise_spectrum", made_by=["summarise_spectrum"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_spectrum.json"),
        spectrum=update(f"{VARIANT}tables/spectrum.tsv"),
        spectrum_density=update(f"{VARIANT}tables/spectrum_density.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_spectrum.log",
    localrule: True
    params:
        **steps.params("publish_summarise_spectrum"),
    run:
        steps.run(params, wildcards, output, log, threads)
