# From the user's files to prepared signals, stages, marks and a head model.


rule signal:
    input:
        unpack(plan.inputs("signal")),
    output:
        "recordings/{recording}/signal/{key}.h5",
    log:
        "logs/signal/{recording}-{key}.log",
    benchmark:
        "benchmarks/signal/{recording}-{key}.tsv"
    priority: 1
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("signal")
    resources:
        **plan.resources("signal"),
    params:
        **plan.params("signal"),
    script:
        "../scripts/steps/signal.py"


rule scalp:
    input:
        unpack(plan.inputs("scalp")),
    output:
        "recordings/{recording}/scalp/{key}.h5",
    log:
        "logs/scalp/{recording}-{key}.log",
    benchmark:
        "benchmarks/scalp/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("scalp")
    resources:
        **plan.resources("scalp"),
    params:
        **plan.params("scalp"),
    script:
        "../scripts/steps/scalp.py"


rule scoring:
    input:
        unpack(plan.inputs("scoring")),
    output:
        "recordings/{recording}/scoring/{key}.json",
    log:
        "logs/scoring/{recording}-{key}.log",
    benchmark:
        "benchmarks/scoring/{recording}-{key}.tsv"
    priority: 1
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("scoring")
    resources:
        **plan.resources("scoring"),
    params:
        **plan.params("scoring"),
    script:
        "../scripts/steps/scoring.py"


rule head:
    input:
        unpack(plan.inputs("head")),
    output:
        "cohort/head/{key}.h5",
    log:
        "logs/head/{key}.log",
    benchmark:
        "benchmarks/head/{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("head")
    resources:
        **plan.resources("head"),
    params:
        **plan.params("head"),
    script:
        "../scripts/steps/head.py"
