# The cohort's tables. The wildcard `variant` is empty, or a variant's folder.


rule summarise_spindles:
    input:
        unpack(plan.inputs("summarise_spindles")),
    output:
        **outputs("summarise_spindles"),
    log:
        "{variant}logs/summarise_spindles.log",
    benchmark:
        "{variant}benchmarks/summarise_spindles.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_spindles")
    resources:
        **plan.resources("summarise_spindles"),
    params:
        **plan.params("summarise_spindles"),
    script:
        "../scripts/steps/summarise_spindles.py"


rule summarise_chirp:
    input:
        unpack(plan.inputs("summarise_chirp")),
    output:
        **outputs("summarise_chirp"),
    log:
        "{variant}logs/summarise_chirp.log",
    benchmark:
        "{variant}benchmarks/summarise_chirp.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_chirp")
    resources:
        **plan.resources("summarise_chirp"),
    params:
        **plan.params("summarise_chirp"),
    script:
        "../scripts/steps/summarise_chirp.py"


rule summarise_qps:
    input:
        unpack(plan.inputs("summarise_qps")),
    output:
        **outputs("summarise_qps"),
    log:
        "{variant}logs/summarise_qps.log",
    benchmark:
        "{variant}benchmarks/summarise_qps.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_qps")
    resources:
        **plan.resources("summarise_qps"),
    params:
        **plan.params("summarise_qps"),
    script:
        "../scripts/steps/summarise_qps.py"


rule summarise_propagation:
    input:
        unpack(plan.inputs("summarise_propagation")),
    output:
        **outputs("summarise_propagation"),
    log:
        "{variant}logs/summarise_propagation.log",
    benchmark:
        "{variant}benchmarks/summarise_propagation.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_propagation")
    resources:
        **plan.resources("summarise_propagation"),
    params:
        **plan.params("summarise_propagation"),
    script:
        "../scripts/steps/summarise_propagation.py"


rule summarise_dipoles:
    input:
        unpack(plan.inputs("summarise_dipoles")),
    output:
        **outputs("summarise_dipoles"),
    log:
        "{variant}logs/summarise_dipoles.log",
    benchmark:
        "{variant}benchmarks/summarise_dipoles.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_dipoles")
    resources:
        **plan.resources("summarise_dipoles"),
    params:
        **plan.params("summarise_dipoles"),
    script:
        "../scripts/steps/summarise_dipoles.py"


rule summarise_coupling:
    input:
        unpack(plan.inputs("summarise_coupling")),
    output:
        **outputs("summarise_coupling"),
    log:
        "{variant}logs/summarise_coupling.log",
    benchmark:
        "{variant}benchmarks/summarise_coupling.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_coupling")
    resources:
        **plan.resources("summarise_coupling"),
    params:
        **plan.params("summarise_coupling"),
    script:
        "../scripts/steps/summarise_coupling.py"


rule statistics:
    input:
        unpack(plan.inputs("statistics")),
    output:
        **outputs("statistics"),
    log:
        "{variant}logs/statistics.log",
    benchmark:
        "{variant}benchmarks/statistics.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("statistics")
    resources:
        **plan.resources("statistics"),
    params:
        **plan.params("statistics"),
    script:
        "../scripts/steps/statistics.py"


rule compare_variants:
    input:
        unpack(plan.inputs("compare_variants")),
    output:
        **outputs("compare_variants"),
    log:
        "{variant}logs/compare_variants.log",
    benchmark:
        "{variant}benchmarks/compare_variants.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("compare_variants")
    resources:
        **plan.resources("compare_variants"),
    params:
        **plan.params("compare_variants"),
    script:
        "../scripts/steps/compare_variants.py"


rule reproduction:
    input:
        unpack(plan.inputs("reproduction")),
    output:
        **outputs("reproduction"),
    log:
        "{variant}logs/reproduction.log",
    benchmark:
        "{variant}benchmarks/reproduction.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("reproduction")
    resources:
        **plan.resources("reproduction"),
    params:
        **plan.params("reproduction"),
    script:
        "../scripts/steps/reproduction.py"
