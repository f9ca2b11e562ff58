# Every detector goes through these rules; its name is one of their settings.
# One that is built on an analysis, as MP-dip is, takes that analysis's files too.


rule tfr:
    """Compute the band summaries of the ConceFT that the detectors use."""
    input:
        unpack(steps.inputs("tfr", made_by=["signal", "scalp", "scoring"])),
    output:
        "recordings/{recording}/tfr/{key}.h5",
    log:
        "logs/tfr/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("tfr")
    threads: steps.threads("tfr")
    resources:
        mem_mb=steps.mem_mb("tfr"),
        runtime=steps.runtime("tfr"),
    params:
        **steps.params("tfr"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule train:
    """Train a detector on the marked recordings, and cross-validate it."""
    input:
        unpack(steps.inputs("train", made_by=["signal", "scoring", "tfr", ANALYSES])),
    output:
        "cohort/train/{key}.json",
    log:
        "logs/train/{key}.log",
    priority: USUAL
    group:
        steps.group("train")
    threads: steps.threads("train")
    resources:
        mem_mb=steps.mem_mb("train"),
        runtime=steps.runtime("train"),
    params:
        **steps.params("train"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule individual_limit:
    """Find one person's limit between slow and fast spindles."""
    input:
        unpack(steps.inputs("individual_limit", made_by=["signal", "scoring"])),
    output:
        "cohort/individual_limit/{key}.json",
    log:
        "logs/individual_limit/{key}.log",
    priority: USUAL
    group:
        steps.group("individual_limit")
    threads: steps.threads("individual_limit")
    resources:
        mem_mb=steps.mem_mb("individual_limit"),
        runtime=steps.runtime("individual_limit"),
    params:
        **steps.params("individual_limit"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule detect:
    """Detect and measure the spindles of one recording."""
    input:
        unpack(
            steps.inputs(
                "detect",
                made_by=[
                    "signal",
                    "scalp",
                    "scoring",
                    "tfr",
                    "train",
                    "individual_limit",
                    ANALYSES,
                ],
            )
        ),
    output:
        "recordings/{recording}/detect/{key}.parquet",
    log:
        "logs/detect/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("detect")
    threads: steps.threads("detect")
    resources:
        mem_mb=steps.mem_mb("detect"),
        runtime=steps.runtime("detect"),
    params:
        **steps.params("detect"),
    run:
        steps.run(params, wildcards, output, log, threads)
