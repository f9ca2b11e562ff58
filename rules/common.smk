# What every rule shares. The wildcard `key` is a digest of a job's settings, inputs, code and
# libraries. The code of a rule is the module of its name in spindleflow.steps, or in its analysis.

# An output with a fixed name has the flag `update`, so Snakemake does not delete what lies there
# before the job starts. The job itself keeps a file that is not ours under `edited/`.

# A bad hypnogram should fail early, and a long job should not run alone at the end. A recording is
# finished before the next is read. The report's figures can fill any core that has nothing to do.
FIRST, LONG, USUAL, NEXT_RECORDING, LAST = 4, 3, 2, 1, 0

# This wildcard is empty, or a variant's folder. Snakemake plans faster if no path starts with one.
VARIANT = "{variant}" if plan.study.variants else ""

steps = Steps(plan, workflow, ancient)
forecast_dry_run(plan, workflow)
suggest_targets(plan, workflow)


onstart:
    start(plan, workflow)
    if workflow.local_exec:
        steps.launcher.prepare(workflow.dag.needrun_jobs())


onsuccess:
    plan.jobs.contents.save()
