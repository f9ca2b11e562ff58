# Every detector goes through these rules; its name is one of their settings.


rule train:
    input:
        unpack(plan.inputs("train")),
    output:
        "cohort/train/{key}.json",
    log:
        "logs/train/{key}.log",
    benchmark:
        "benchmarks/train/{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("train")
    resources:
        **plan.resources("train"),
    params:
        **plan.params("train"),
    script:
        "../scripts/steps/train.py"


rule detect:
    input:
        unpack(plan.inputs("detect")),
    output:
        "recordings/{recording}/detect/{key}.parquet",
    log:
        "logs/detect/{recording}-{key}.log",
    benchmark:
        "benchmarks/detect/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("detect")
    resources:
        **plan.resources("detect"),
    params:
        **plan.params("detect"),
    script:
        "../scripts/steps/detect.py"
