# The figures and the report.


rule qc:
    """Draw a recording at a glance."""
    input:
        unpack(steps.inputs("qc", made_by=["signal", "scalp", "scoring", "detect"])),
    output:
        update("recordings/{recording}/qc.png"),
    log:
        "logs/qc/{recording}.log",
    priority: USUAL
    group:
        steps.group("qc")
    threads: steps.threads("qc")
    resources:
        mem_mb=steps.mem_mb("qc"),
        runtime=steps.runtime("qc"),
    params:
        **steps.params("qc"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule section:
    """Draw a section of the report from a summary's tables and one example recording."""
    input:
        unpack(
            steps.inputs(
                "section",
                made_by=[
                    SUMMARIES,
                    ANALYSES,
                    "signal",
                    "scalp",
                    "scoring",
                    "head",
                    "tfr",
                    "train",
                    "detect",
                ],
            )
        ),
    output:
        "cohort/section/{key}.json",
    log:
        "logs/section/{key}.log",
    priority: LAST
    group:
        steps.group("section")
    threads: steps.threads("section")
    resources:
        mem_mb=steps.mem_mb("section"),
        runtime=steps.runtime("section"),
    params:
        **steps.params("section"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_section:
    """Publish a section, and all its figures in figures/."""
    input:
        unpack(steps.inputs("publish_section", made_by=["section"])),
    output:
        update("sections/{key}.json"),
    log:
        "logs/publish_section/{key}.log",
    wildcard_constraints:
        key=plan.keys_of("publish_section"),
    localrule: True
    params:
        **steps.params("publish_section"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_figure:
    """Publish one figure that is asked for by its name."""
    input:
        unpack(steps.inputs("publish_figure", made_by=["section"])),
    output:
        update("figures/{key}"),
    log:
        "logs/publish_figure/{key}.log",
    wildcard_constraints:
        key=plan.figure_keys,
    localrule: True
    params:
        **steps.params("publish_figure"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule provenance:
    """Record what was run, and write the Methods section."""
    input:
        unpack(
            steps.inputs(
                "provenance", made_by=["signal", "scoring", "summarise_spindles", "statistics"]
            )
        ),
    output:
        update("provenance.json"),
        update("methods.txt"),
        update("references.bib"),
    log:
        "logs/provenance.log",
    priority: USUAL
    group:
        steps.group("provenance")
    threads: steps.threads("provenance")
    resources:
        mem_mb=steps.mem_mb("provenance"),
        runtime=steps.runtime("provenance"),
    params:
        **steps.params("provenance"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule report:
    """Assemble the report."""
    input:
        unpack(
            steps.inputs(
                "report",
                made_by=[PUBLISHED, "qc", "provenance", "summarise_spindles", "statistics"],
            )
        ),
    output:
        update("report.html"),
    log:
        "logs/report.log",
    priority: USUAL
    group:
        steps.group("report")
    threads: steps.threads("report")
    resources:
        mem_mb=steps.mem_mb("report"),
        runtime=steps.runtime("report"),
    params:
        **steps.params("report"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule data_dictionary:
    """Explain every column of the tables."""
    input:
        unpack(steps.inputs("data_dictionary", made_by=[SUMMARIES])),
    output:
        findings="cohort/data_dictionary/{key}.findings.json",
        columns="cohort/data_dictionary/{key}.tables.columns.tsv",
    log:
        "logs/data_dictionary/{key}.log",
    priority: USUAL
    group:
        steps.group("data_dictionary")
    threads: steps.threads("data_dictionary")
    resources:
        mem_mb=steps.mem_mb("data_dictionary"),
        runtime=steps.runtime("data_dictionary"),
    params:
        **steps.params("data_dictionary"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_data_dictionary:
    input:
        unpack(steps.inputs("publish_data_dictionary", made_by=["data_dictionary"])),
    output:
        findings=update(f"{VARIANT}findings/data_dictionary.json"),
        columns=update(f"{VARIANT}tables/columns.tsv"),
    log:
        f"{VARIANT}logs/publish_data_dictionary.log",
    localrule: True
    params:
        **steps.params("publish_data_dictionary"),
    run:
        steps.run(params, wildcards, output, log, threads)
