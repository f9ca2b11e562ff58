# What every rule shares. The other files call `step` with a rule's name, the rules whose files it
# takes, and its own files. A `key` is a digest of a job's settings and inputs.

# A bad recording should fail early, and figures can fill any core that has nothing else to do.
FIRST, USUAL, LAST = 2, 1, 0

flow, launcher = Flow(plan), Launcher(plan)


onstart:
    if workflow.local_exec:
        launcher.prepare(workflow.dag.needrun_jobs())


def step(name, input, output, priority=USUAL):
    unnamed, named = flow.add(name, output)

    rule:
        name:
            name
        input:
            unpack(tuning(workflow, flow.inputs(name, input))),
        output:
            *unnamed,
            **named,
        log:
            log_of(name, output),
        priority: priority
        threads: plan.threads(name)
        resources:
            **plan.resources(name),
        params:
            **plan.params(name),
        run:
            launcher.run(
                rule, wildcards, dict(input=input, output=output, log=log), params, threads
            )
