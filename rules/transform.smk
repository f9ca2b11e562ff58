# Time-frequency representations and decompositions.


rule tfr:
    input:
        unpack(plan.inputs("tfr")),
    output:
        "recordings/{recording}/tfr/{key}.h5",
    log:
        "logs/tfr/{recording}-{key}.log",
    benchmark:
        "benchmarks/tfr/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("tfr")
    resources:
        **plan.resources("tfr"),
    params:
        **plan.params("tfr"),
    script:
        "../scripts/steps/tfr.py"


rule atoms:
    input:
        unpack(plan.inputs("atoms")),
    output:
        "recordings/{recording}/atoms/{key}.parquet",
    log:
        "logs/atoms/{recording}-{key}.log",
    benchmark:
        "benchmarks/atoms/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("atoms")
    resources:
        **plan.resources("atoms"),
    params:
        **plan.params("atoms"),
    script:
        "../scripts/steps/atoms.py"
