# Inputs that the workflow makes or fetches.


rule simulate:
    input:
        unpack(plan.inputs("simulate")),
    output:
        signal="demo/{recording}.edf",
        hypnogram="demo/{recording}_hypnogram.edf",
        strict="demo/{recording}_spindles_strict.tsv",
        lenient="demo/{recording}_spindles_lenient.tsv",
        truth="demo/{recording}_truth.tsv",
        planted="demo/{recording}_truth.json",
    log:
        "logs/simulate/{recording}.log",
    benchmark:
        "benchmarks/simulate/{recording}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("simulate")
    resources:
        **plan.resources("simulate"),
    params:
        **plan.params("simulate"),
    script:
        "../scripts/steps/simulate.py"


rule download:
    input:
        unpack(plan.inputs("download")),
    output:
        plan.downloads,
    log:
        "logs/download.log",
    benchmark:
        "benchmarks/download.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("download")
    resources:
        **plan.resources("download"),
    params:
        **plan.params("download"),
    script:
        "../scripts/steps/download.py"
