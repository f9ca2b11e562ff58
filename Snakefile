# With no --configfile this runs the demo. config/README.md says how to configure it.

from snakemake.utils import min_version

from spindleflow.analyses.outputs import PUBLISH, outputs
from spindleflow.analyses.registry import BUILT_IN, all_analyses, summary_rule
from spindleflow.analyses.rules import rules_of
from spindleflow.workflow.flow import ANALYSES, PUBLISHED, SUMMARIES, log_of
from spindleflow.workflow.hooks import forecast_dry_run, start, suggest_targets
from spindleflow.workflow.host import folder_in, prefix_in
from spindleflow.workflow.interpreter import collect_rarely, quote_interpreter
from spindleflow.workflow.plan import Plan
from spindleflow.workflow.snakemake_report import reported_files
from spindleflow.workflow.steps import Steps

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
    key="[0-9a-f]+",
    variant="(variants/[^/]+/)?",


rule all:
    input:
        plan.everything,
        plan.for_viewer,
        reported_files(plan, report),


rule events:
    input:
        plan.targets("events/*", "events/held_out/*"),


rule tables:
    input:
        plan.targets("tables/*", "findings/*"),
        plan.for_viewer,


rule tfrs:
    input:
        expand("recordings/{recording}/tfr/conceft.h5", recording=plan.recordings),


rule models:
    input:
        plan.targets("models/*"),


include: "rules/common.smk"
include: "rules/fetch.smk"
include: "rules/prepare.smk"
include: "rules/detect.smk"
include: "rules/spindles.smk"
include: "rules/statistics.smk"
include: "rules/compare.smk"
include: "rules/export.smk"
include: "rules/report.smk"


for analysis in BUILT_IN:

    include: f"rules/analyses/{analysis}.smk"


include: "rules/plug_ins.smk"
