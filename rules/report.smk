# What users open.


rule export:
    input:
        unpack(plan.inputs("export")),
    output:
        plan.exports,
    log:
        "logs/export/{recording}.log",
    benchmark:
        "benchmarks/export/{recording}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("export")
    resources:
        **plan.resources("export"),
    params:
        **plan.params("export"),
    script:
        "../scripts/steps/export.py"


rule export_model:
    input:
        unpack(plan.inputs("export_model")),
    output:
        "models/{key}.json",
    log:
        "logs/export_model/{key}.log",
    benchmark:
        "benchmarks/export_model/{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("export_model")
    resources:
        **plan.resources("export_model"),
    params:
        **plan.params("export_model"),
    script:
        "../scripts/steps/export_model.py"


rule qc:
    input:
        unpack(plan.inputs("qc")),
    output:
        "recordings/{recording}/qc.png",
    log:
        "logs/qc/{recording}.log",
    benchmark:
        "benchmarks/qc/{recording}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("qc")
    resources:
        **plan.resources("qc"),
    params:
        **plan.params("qc"),
    script:
        "../scripts/steps/qc.py"


rule section:
    input:
        unpack(plan.inputs("section")),
    output:
        "sections/{key}.json",
    log:
        "logs/section/{key}.log",
    benchmark:
        "benchmarks/section/{key}.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("section")
    resources:
        **plan.resources("section"),
    params:
        **plan.params("section"),
    script:
        "../scripts/steps/section.py"


rule provenance:
    input:
        unpack(plan.inputs("provenance")),
    output:
        "provenance.json",
    log:
        "logs/provenance.log",
    benchmark:
        "benchmarks/provenance.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("provenance")
    resources:
        **plan.resources("provenance"),
    params:
        **plan.params("provenance"),
    script:
        "../scripts/steps/provenance.py"


rule report:
    input:
        unpack(plan.inputs("report")),
    output:
        "report.html",
    log:
        "logs/report.log",
    benchmark:
        "benchmarks/report.tsv"
    conda:
        "../envs/conda.yaml"
    threads: plan.threads("report")
    resources:
        **plan.resources("report"),
    params:
        **plan.params("report"),
    script:
        "../scripts/steps/report.py"
