# The rules of the analysis sensitivity.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule injection:
    input:
        unpack(
            steps.inputs(
                "injection",
                made_by=[
                    "signal",
                    "scoring",
                    "detect",
                    "train",
                    "individual_limit",
                ],
            )
        ),
    output:
        curves="recordings/{recording}/injection/{key}.curves.parquet",
        rows="recordings/{recording}/injection/{key}.rows.parquet",
        spectra="recordings/{recording}/injection/{key}.spectra.parquet",
    log:
        "logs/injection/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("injection")
    threads: steps.threads("injection")
    resources:
        mem_mb=steps.mem_mb("injection"),
        runtime=steps.runtime("injection"),
    params:
        **steps.params("injection"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule common_background:
    input:
        unpack(steps.inputs("common_background", made_by=["injection"])),
    output:
        table="cohort/common_background/{key}.parquet",
    log:
        "logs/common_background/{key}.log",
    priority: USUAL
    group:
        steps.group("common_background")
    threads: steps.threads("common_background")
    resources:
        mem_mb=steps.mem_mb("common_background"),
        runtime=steps.runtime("common_background"),
    params:
        **steps.params("common_background"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule noise_matching:
    input:
        unpack(
            steps.inputs(
                "noise_matching",
                made_by=[
                    "common_background",
                    "signal",
                    "scoring",
                    "detect",
                    "train",
                    "individual_limit",
                ],
            )
        ),
    output:
        table="recordings/{recording}/noise_matching/{key}.parquet",
    log:
        "logs/noise_matching/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("noise_matching")
    threads: steps.threads("noise_matching")
    resources:
        mem_mb=steps.mem_mb("noise_matching"),
        runtime=steps.runtime("noise_matching"),
    params:
        **steps.params("noise_matching"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule size_matching:
    input:
        unpack(
            steps.inputs(
                "size_matching",
                made_by=[
                    "signal",
                    "scoring",
                    "detect",
                    "train",
                    "individual_limit",
                    "sleep",
                ],
            )
        ),
    output:
        table="recordings/{recording}/size_matching/{key}.parquet",
    log:
        "logs/size_matching/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("size_matching")
    threads: steps.threads("size_matching")
    resources:
        mem_mb=steps.mem_mb("size_matching"),
        runtime=steps.runtime("size_matching"),
    params:
        **steps.params("size_matching"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_sensitivity:
    input:
        unpack(
            steps.inputs(
                "summarise_sensitivity",
                made_by=[
                    "injection",
                    "noise_matching",
                    "size_matching",
                ],
            )
        ),
    output:
        findings="cohort/summarise_sensitivity/{key}.findings.json",
        sensitivity="cohort/summarise_sensitivity/{key}.tables.sensitivity.tsv",
        detection_curves="cohort/summarise_sensitivity/{key}.tables.detection_curves.parquet",
        size_matching="cohort/summarise_sensitivity/{key}.tables.size_matching.tsv",
        size_curves="cohort/summarise_sensitivity/{key}.tables.size_curves.parquet",
    log:
        "logs/summarise_sensitivity/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_sensitivity")
    threads: steps.threads("summarise_sensitivity")
    resources:
        mem_mb=steps.mem_mb("summarise_sensitivity"),
        runtime=steps.runtime("summarise_sensitivity"),
    params:
        **steps.params("summarise_sensitivity"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_sensitivity:
    input:
        unpack(steps.inputs("publish_summarise_sensitivity", made_by=["summarise_sensitivity"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_sensitivity.json"),
        sensitivity=update(f"{VARIANT}tables/sensitivity.tsv"),
        detection_curves=update(f"{VARIANT}tables/detection_curves.parquet"),
        size_matching=update(f"{VARIANT}tables/size_matching.tsv"),
        size_curves=update(f"{VARIANT}tables/size_curves.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_sensitivity.log",
    localrule: True
    params:
        **steps.params("publish_summarise_sensitivity"),
    run:
        steps.run(params, wildcards, output, log, threads)
