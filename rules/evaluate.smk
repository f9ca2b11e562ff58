# Methods against scorers, and against simulated truth.


rule sst_rus_protocol:
    input:
        unpack(plan.inputs("sst_rus_protocol")),
    output:
        runs="cohort/sst_rus_protocol/{key}.parquet",
        segments="cohort/sst_rus_protocol/{key}.segments.parquet",
    log:
        "logs/sst_rus_protocol/{key}.log",
    benchmark:
        "benchmarks/sst_rus_protocol/{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("sst_rus_protocol")
    resources:
        **plan.resources("sst_rus_protocol"),
    params:
        **plan.params("sst_rus_protocol"),
    script:
        "../scripts/steps/sst_rus_protocol.py"


rule summarise_evaluation:
    input:
        unpack(plan.inputs("summarise_evaluation")),
    output:
        **outputs("summarise_evaluation"),
    log:
        "{variant}logs/summarise_evaluation.log",
    benchmark:
        "{variant}benchmarks/summarise_evaluation.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_evaluation")
    resources:
        **plan.resources("summarise_evaluation"),
    params:
        **plan.params("summarise_evaluation"),
    script:
        "../scripts/steps/summarise_evaluation.py"


rule summarise_calibration:
    input:
        unpack(plan.inputs("summarise_calibration")),
    output:
        **outputs("summarise_calibration"),
    log:
        "{variant}logs/summarise_calibration.log",
    benchmark:
        "{variant}benchmarks/summarise_calibration.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("summarise_calibration")
    resources:
        **plan.resources("summarise_calibration"),
    params:
        **plan.params("summarise_calibration"),
    script:
        "../scripts/steps/summarise_calibration.py"


rule dipole_simulation:
    input:
        unpack(plan.inputs("dipole_simulation")),
    output:
        "cohort/dipole_simulation/{key}.parquet",
    log:
        "logs/dipole_simulation/{key}.log",
    benchmark:
        "benchmarks/dipole_simulation/{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("dipole_simulation")
    resources:
        **plan.resources("dipole_simulation"),
    params:
        **plan.params("dipole_simulation"),
    script:
        "../scripts/steps/dipole_simulation.py"


rule check_truth:
    input:
        unpack(plan.inputs("check_truth")),
    output:
        **outputs("check_truth"),
    log:
        "{variant}logs/check_truth.log",
    benchmark:
        "{variant}benchmarks/check_truth.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("check_truth")
    resources:
        **plan.resources("check_truth"),
    params:
        **plan.params("check_truth"),
    script:
        "../scripts/steps/check_truth.py"
