# With no --configfile this runs the demo. config/README.md says how to configure it.

from snakemake.utils import min_version

from spindleflow.analyses.outputs import outputs
from spindleflow.analyses.rules import declared_rules
from spindleflow.workflow.flow import ANALYSES, Flow, log_of
from spindleflow.workflow.groups import Groups
from spindleflow.workflow.hooks import forecast_dry_run, start
from spindleflow.workflow.host import folder_in, naming, prefix_in, step_in
from spindleflow.workflow.interpreter import collect_rarely, quote_interpreter, signed
from spindleflow.workflow.launcher import Launcher, tuning
from spindleflow.workflow.ledger import Ledger
from spindleflow.workflow.plan import Plan
from spindleflow.workflow.reruns import Reruns
from spindleflow.workflow.snakemake_report import reported_files

min_version("9.20")
quote_interpreter()
collect_rarely()

# Lists each job of the study, with its inputs and its own settings.
plan = Plan.from_config(config, workflow.configfiles, folder_in(workflow))

# A module with a prefix leaves the working folder to the workflow that uses it.
if not prefix_in(workflow):

    workdir: plan.study.out


wildcard_constraints:
    recording="[^/]+",
    key=r"(?!conceft\.h5)\w+",
    variant="(variants/[^/]+/)?",


rule all:
    input:
        plan.everything,
        reported_files(plan, report),


rule events:
    input:
        plan.targets("events/*", "events/held_out/*"),


rule tables:
    input:
        plan.targets("tables/*"),


rule tfrs:
    input:
        expand("recordings/{recording}/tfr/conceft.h5", recording=plan.recordings),


rule models:
    input:
        plan.targets("models/*"),


include: "rules/common.smk"
include: "rules/prepare.smk"
include: "rules/detect.smk"
include: "rules/analyses.smk"
include: "rules/aggregate.smk"
include: "rules/report.smk"
