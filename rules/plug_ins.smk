# The rules of the analyses that plug-ins declare. They have the form of those in analyses/.

for analysis in sorted(all_analyses().keys() - BUILT_IN):
    for declared in rules_of(analysis, all_analyses()[analysis]):

        rule:
            name:
                declared.name
            input:
                unpack(steps.inputs(declared.name, made_by=declared.input)),
            output:
                **declared.output,
            log:
                log_of(declared.name, declared.output),
            priority: LONG if declared.is_long else USUAL
            group:
                steps.group(declared.name)
            threads: steps.threads(declared.name)
            resources:
                mem_mb=steps.mem_mb(declared.name),
                runtime=steps.runtime(declared.name),
            params:
                **steps.params(declared.name),
            run:
                steps.run(params, wildcards, output, log, threads)

    summary = summary_rule(analysis)

    rule:
        name:
            PUBLISH + summary
        input:
            unpack(steps.inputs(PUBLISH + summary, made_by=[summary])),
        output:
            **{name: update(path) for name, path in outputs(summary).items()},
        log:
            log_of(PUBLISH + summary, outputs(summary)),
        localrule: True
        params:
            **steps.params(PUBLISH + summary),
        run:
            steps.run(params, wildcards, output, log, threads)
