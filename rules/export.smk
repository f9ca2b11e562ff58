# The results in each recording's folder, and the trained models.


rule export:
    """Write one detector's events."""
    input:
        unpack(steps.inputs("export", made_by=["signal", "detect"])),
    output:
        update("recordings/{recording}/events/{key}.tsv"),
        update("recordings/{recording}/events/{key}.edf"),
    log:
        "logs/export/{recording}-{key}.log",
    wildcard_constraints:
        key=plan.keys_of("export"),
    priority: USUAL
    group:
        steps.group("export")
    threads: steps.threads("export")
    resources:
        mem_mb=steps.mem_mb("export"),
        runtime=steps.runtime("export"),
    params:
        **steps.params("export"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule export_held_out:
    """Write the cross-validated events of a marked recording."""
    input:
        unpack(steps.inputs("export_held_out", made_by=["detect"])),
    output:
        update("recordings/{recording}/events/held_out/{key}.tsv"),
    log:
        "logs/export_held_out/{recording}-{key}.log",
    wildcard_constraints:
        key=plan.keys_of("export_held_out"),
    priority: USUAL
    group:
        steps.group("export_held_out")
    threads: steps.threads("export_held_out")
    resources:
        mem_mb=steps.mem_mb("export_held_out"),
        runtime=steps.runtime("export_held_out"),
    params:
        **steps.params("export_held_out"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule export_table:
    """Write a recording's frequency fits, propagation fields, gradient or another table."""
    input:
        unpack(steps.inputs("export_table", made_by=[ANALYSES])),
    output:
        update("recordings/{recording}/{key}"),
    log:
        "logs/export_table/{recording}-{key}.log",
    wildcard_constraints:
        key=plan.keys_of("export_table"),
    priority: USUAL
    group:
        steps.group("export_table")
    threads: steps.threads("export_table")
    resources:
        mem_mb=steps.mem_mb("export_table"),
        runtime=steps.runtime("export_table"),
    params:
        **steps.params("export_table"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule export_tables:
    """Write all those tables of a recording in one job, as a whole run does, and list them."""
    input:
        unpack(steps.inputs("export_tables", made_by=[ANALYSES])),
    output:
        update("recordings/{recording}/tables.json"),
    log:
        "logs/export_tables/{recording}.log",
    priority: USUAL
    group:
        steps.group("export_tables")
    threads: steps.threads("export_tables")
    resources:
        mem_mb=steps.mem_mb("export_tables"),
        runtime=steps.runtime("export_tables"),
    params:
        **steps.params("export_tables"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule export_tfr:
    """Write the whole time-frequency representation. It is made only on request."""
    input:
        unpack(steps.inputs("export_tfr", made_by=["signal", "scoring"])),
    output:
        update("recordings/{recording}/tfr/conceft.h5"),
    log:
        "logs/export_tfr/{recording}.log",
    priority: USUAL
    group:
        steps.group("export_tfr")
    threads: steps.threads("export_tfr")
    resources:
        mem_mb=steps.mem_mb("export_tfr"),
        runtime=steps.runtime("export_tfr"),
    params:
        **steps.params("export_tfr"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule export_model:
    """Write the model that was trained on all marked subjects."""
    input:
        unpack(steps.inputs("export_model", made_by=["train"])),
    output:
        update("models/{key}.json"),
    log:
        "logs/export_model/{key}.log",
    wildcard_constraints:
        key=plan.keys_of("export_model"),
    priority: USUAL
    group:
        steps.group("export_model")
    threads: steps.threads("export_model")
    resources:
        mem_mb=steps.mem_mb("export_model"),
        runtime=steps.runtime("export_model"),
    params:
        **steps.params("export_model"),
    run:
        steps.run(params, wildcards, output, log, threads)
