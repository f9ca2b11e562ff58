# From the user's files to prepared signals, stages, marks, cues and a head model.
# Those files are the input `users_files` of each job.


rule scoring:
    """Read the sleep stages and the scorers' marks."""
    input:
        unpack(steps.inputs("scoring", made_by=["download", "simulate"])),
    output:
        "recordings/{recording}/scoring/{key}.json",
    log:
        "logs/scoring/{recording}-{key}.log",
    priority: FIRST
    group:
        steps.group("scoring")
    threads: steps.threads("scoring")
    resources:
        mem_mb=steps.mem_mb("scoring"),
        runtime=steps.runtime("scoring"),
    params:
        **steps.params("scoring"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule signal:
    """Read, re-reference and mask the analysed channels."""
    input:
        unpack(steps.inputs("signal", made_by=["download", "simulate"])),
    output:
        "recordings/{recording}/signal/{key}.h5",
    log:
        "logs/signal/{recording}-{key}.log",
    priority: NEXT_RECORDING
    group:
        steps.group("signal")
    threads: steps.threads("signal")
    resources:
        mem_mb=steps.mem_mb("signal"),
        runtime=steps.runtime("signal"),
    params:
        **steps.params("signal"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule scalp:
    """Do the same for all channels that have a position on the scalp."""
    input:
        unpack(steps.inputs("scalp", made_by=["download", "simulate"])),
    output:
        "recordings/{recording}/scalp/{key}.h5",
    log:
        "logs/scalp/{recording}-{key}.log",
    priority: NEXT_RECORDING
    group:
        steps.group("scalp")
    threads: steps.threads("scalp")
    resources:
        mem_mb=steps.mem_mb("scalp"),
        runtime=steps.runtime("scalp"),
    params:
        **steps.params("scalp"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule stimuli:
    """Read the times of the cues."""
    input:
        unpack(steps.inputs("stimuli", made_by=["download", "simulate"])),
    output:
        "recordings/{recording}/stimuli/{key}.parquet",
    log:
        "logs/stimuli/{recording}-{key}.log",
    priority: USUAL
    group:
        steps.group("stimuli")
    threads: steps.threads("stimuli")
    resources:
        mem_mb=steps.mem_mb("stimuli"),
        runtime=steps.runtime("stimuli"),
    params:
        **steps.params("stimuli"),
    run:
        steps.run(params, wildcards, output, log, threads)


rule head:
    """Compute the forward model of a head."""
    input:
        unpack(steps.inputs("head", made_by=[])),
    output:
        "cohort/head/{key}.h5",
    log:
        "logs/head/{key}.log",
    priority: USUAL
    group:
        steps.group("head")
    threads: steps.threads("head")
    resources:
        mem_mb=steps.mem_mb("head"),
        runtime=steps.runtime("head"),
    params:
        **steps.params("head"),
    run:
        steps.run(params, wildcards, output, log, threads)
