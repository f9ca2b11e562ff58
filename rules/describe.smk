# Analyses of each recording's spindles.


rule chirp:
    input:
        unpack(plan.inputs("chirp")),
    output:
        fits="recordings/{recording}/chirp/{key}.fits.parquet",
        control="recordings/{recording}/chirp/{key}.control.parquet",
    log:
        "logs/chirp/{recording}-{key}.log",
    benchmark:
        "benchmarks/chirp/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("chirp")
    resources:
        **plan.resources("chirp"),
    params:
        **plan.params("chirp"),
    script:
        "../scripts/steps/chirp.py"


rule qps:
    input:
        unpack(plan.inputs("qps")),
    output:
        "recordings/{recording}/qps/{key}.parquet",
    log:
        "logs/qps/{recording}-{key}.log",
    benchmark:
        "benchmarks/qps/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("qps")
    resources:
        **plan.resources("qps"),
    params:
        **plan.params("qps"),
    script:
        "../scripts/steps/qps.py"


rule coupling:
    input:
        unpack(plan.inputs("coupling")),
    output:
        events="recordings/{recording}/coupling/{key}.events.parquet",
        summary="recordings/{recording}/coupling/{key}.summary.parquet",
    log:
        "logs/coupling/{recording}-{key}.log",
    benchmark:
        "benchmarks/coupling/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("coupling")
    resources:
        **plan.resources("coupling"),
    params:
        **plan.params("coupling"),
    script:
        "../scripts/steps/coupling.py"


rule comparisons:
    input:
        unpack(plan.inputs("comparisons")),
    output:
        "recordings/{recording}/comparisons/{key}.parquet",
    log:
        "logs/comparisons/{recording}-{key}.log",
    benchmark:
        "benchmarks/comparisons/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("comparisons")
    resources:
        **plan.resources("comparisons"),
    params:
        **plan.params("comparisons"),
    script:
        "../scripts/steps/comparisons.py"


rule fields:
    input:
        unpack(plan.inputs("fields")),
    output:
        pairs="recordings/{recording}/fields/{key}.pairs.parquet",
        subject="recordings/{recording}/fields/{key}.subject.parquet",
        fields="recordings/{recording}/fields/{key}.fields.parquet",
        links="recordings/{recording}/fields/{key}.links.parquet",
    log:
        "logs/fields/{recording}-{key}.log",
    benchmark:
        "benchmarks/fields/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("fields")
    resources:
        **plan.resources("fields"),
    params:
        **plan.params("fields"),
    script:
        "../scripts/steps/fields.py"


rule dipoles:
    input:
        unpack(plan.inputs("dipoles")),
    output:
        "recordings/{recording}/dipoles/{key}.parquet",
    log:
        "logs/dipoles/{recording}-{key}.log",
    benchmark:
        "benchmarks/dipoles/{recording}-{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("dipoles")
    resources:
        **plan.resources("dipoles"),
    params:
        **plan.params("dipoles"),
    script:
        "../scripts/steps/dipoles.py"
