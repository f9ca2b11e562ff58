# The rules of the analysis dipoles.
# `python -m spindleflow.generate` writes this file from the declaration of that analysis.


rule atoms:
    input:
        unpack(steps.inputs("atoms", made_by=["scalp", "scoring"])),
    output:
        table="recordings/{recording}/atoms/{key}.parquet",
    log:
        "logs/atoms/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("atoms")
    threads: steps.threads("atoms")
    resources:
        mem_mb=steps.mem_mb("atoms"),
        runtime=steps.runtime("atoms"),
    params:
        **steps.params("atoms"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule dipoles:
    input:
        unpack(steps.inputs("dipoles", made_by=["scalp", "scoring", "atoms", "head"])),
    output:
        table="recordings/{recording}/dipoles/{key}.parquet",
    log:
        "logs/dipoles/{recording}-{key}.log",
    priority: LONG
    group:
        steps.group("dipoles")
    threads: steps.threads("dipoles")
    resources:
        mem_mb=steps.mem_mb("dipoles"),
        runtime=steps.runtime("dipoles"),
    params:
        **steps.params("dipoles"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule gradient:
    input:
        unpack(steps.inputs("gradient", made_by=["dipoles"])),
    output:
        table="recordings/{recording}/gradient/{key}.parquet",
    log:
        "logs/gradient/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("gradient")
    threads: steps.threads("gradient")
    resources:
        mem_mb=steps.mem_mb("gradient"),
        runtime=steps.runtime("gradient"),
    params:
        **steps.params("gradient"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule dipole_simulation:
    input:
        unpack(steps.inputs("dipole_simulation", made_by=["scalp", "scoring", "head"])),
    output:
        table="cohort/dipole_simulation/{key}.parquet",
    log:
        "logs/dipole_simulation/{key}.log",
    priority: USUAL
    group:
        steps.group("dipole_simulation")
    threads: steps.threads("dipole_simulation")
    resources:
        mem_mb=steps.mem_mb("dipole_simulation"),
        runtime=steps.runtime("dipole_simulation"),
    params:
        **steps.params("dipole_simulation"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule summarise_dipoles:
    input:
        unpack(
            steps.inputs(
                "summarise_dipoles",
                made_by=[
                    "signal",
                    "scoring",
                    "detect",
                    "dipoles",
                    "scalp",
                    "dipole_simulation",
                ],
            )
        ),
    output:
        findings="cohort/summarise_dipoles/{key}.findings.json",
        dipoles="cohort/summarise_dipoles/{key}.tables.dipoles.tsv",
        gradients="cohort/summarise_dipoles/{key}.tables.gradients.tsv",
        dipole_snr="cohort/summarise_dipoles/{key}.tables.dipole_snr.tsv",
        dipole_marked="cohort/summarise_dipoles/{key}.tables.dipole_marked.tsv",
        dipole_accuracy="cohort/summarise_dipoles/{key}.tables.dipole_accuracy.tsv",
        dipole_counts="cohort/summarise_dipoles/{key}.tables.dipole_counts.tsv",
        dipole_errors="cohort/summarise_dipoles/{key}.tables.dipole_errors.parquet",
    log:
        "logs/summarise_dipoles/{key}.log",
    priority: USUAL
    group:
        steps.group("summarise_dipoles")
    threads: steps.threads("summarise_dipoles")
    resources:
        mem_mb=steps.mem_mb("summarise_dipoles"),
        runtime=steps.runtime("summarise_dipoles"),
    params:
        **steps.params("summarise_dipoles"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule publish_summarise_dipoles:
    input:
        unpack(steps.inputs("publish_summarise_dipoles", made_by=["summarise_dipoles"])),
    output:
        findings=update(f"{VARIANT}findings/summarise_dipoles.json"),
        dipoles=update(f"{VARIANT}tables/dipoles.tsv"),
        gradients=update(f"{VARIANT}tables/gradients.tsv"),
        dipole_snr=update(f"{VARIANT}tables/dipole_snr.tsv"),
        dipole_marked=update(f"{VARIANT}tables/dipole_marked.tsv"),
        dipole_accuracy=update(f"{VARIANT}tables/dipole_accuracy.tsv"),
        dipole_counts=update(f"{VARIANT}tables/dipole_counts.tsv"),
        dipole_errors=update(f"{VARIANT}tables/dipole_errors.parquet"),
    log:
        f"{VARIANT}logs/publish_summarise_dipoles.log",
    localrule: True
    params:
        **steps.params("publish_summarise_dipoles"),
    run:
        steps.run(params, wildcards, output, log, threads)
