"""Where the modules and the names of earlier releases are now, as paths within the package."""

MOVED = {
    "aggregate.chirp": "analyses.chirp.summary",
    "aggregate.coupling": "analyses.coupling.summary",
    "aggregate.dipoles": "analyses.dipoles.summary",
    "aggregate.gradients": "analyses.dipoles.gradients",
    "aggregate.propagation": "analyses.propagation.summary",
    "aggregate.qps": "analyses.qps.summary",
    "aggregate.truth": "demo.truth",
    "aliases": "legacy.finder",
    "api": "library.detection",
    "describe.chirp": "analyses.chirp.method",
    "describe.comparisons": "analyses.propagation.comparisons",
    "describe.coupling": "analyses.coupling.method",
    "describe.dipole_kernel": "analyses.dipoles.kernel",
    "describe.dipoles": "analyses.dipoles.method",
    "describe.fields": "analyses.propagation.fields",
    "describe.matched_bursts": "analyses.chirp.matched_bursts",
    "describe.measures": "detect.measures",
    "describe.origins": "analyses.propagation.origins",
    "describe.phase_delay": "analyses.propagation.phase_delay",
    "describe.propagation": "analyses.propagation.method",
    "describe.qps": "analyses.qps.method",
    "describe.qps_kernel": "analyses.qps.kernel",
    "describe.sources": "detect.sources",
    "draw.chirp": "analyses.chirp.draw",
    "draw.dipoles": "analyses.dipoles.draw",
    "draw.evaluation": "analyses.evaluation.draw",
    "draw.propagation": "analyses.propagation.draw",
    "draw.qps": "analyses.qps.draw",
    "evaluate.calibration": "aggregate.calibration",
    "evaluate.overlap": "analyses.evaluation.overlap",
    "evaluate.protocols": "analyses.evaluation.protocols",
    "evaluate.scores": "analyses.evaluation.scores",
    "evaluate.sst_rus_protocol": "analyses.evaluation.sst_rus_protocol",
    "released": "legacy.declarations",
    "report.provenance": "manuscript.provenance",
    "report.sections.chirp": "analyses.chirp.section",
    "report.sections.conceft": "analyses.chirp.conceft_section",
    "report.sections.coupling": "analyses.coupling.section",
    "report.sections.dipoles": "analyses.dipoles.section",
    "report.sections.evaluation": "analyses.evaluation.section",
    "report.sections.propagation": "analyses.propagation.section",
    "report.sections.qps": "analyses.qps.section",
    "report.sections.sst_rus": "analyses.evaluation.sst_rus_section",
    "report.sections.truth": "demo.section",
    "simulate.chirp_recovery": "analyses.chirp.recovery",
    "simulate.dipole_accuracy": "analyses.dipoles.accuracy",
    "simulate.qps_experiments": "analyses.qps.experiments",
    "study.bids_layout": "study.folders.bids_layout",
    "study.contents": "study.folders.contents",
    "study.first_montage": "init.first_montage",
    "study.init": "init.study_file",
    "study.layouts": "study.folders.layouts",
    "study.pairing": "study.folders.pairing",
    "study.provenance": "manuscript.provenance",
    "study.reference": "generate.reference",
    "workflow.cohort_graph": "legacy.declarations",
    "workflow.fingerprint": "core.system.fingerprint",
    "workflow.loading": "job.loading",
    "workflow.outputs": "analyses.outputs",
    "workflow.recording_graph": "legacy.declarations",
    "workflow.report_graph": "workflow.publish",
    "workflow.step": "job.step",
    "workflow.summaries": "job.summaries",
}
_GROUPED = {
    "core.system": "paths machine fingerprint libraries plug_ins references",
    "core.data": "spans filling recording electrodes head tfr",
    "core.numeric": "dsp simd kernels parallel matching",
    "core.tabular": "tables frames pooling results cells formula",
    "core.messages": "errors foreign words bands",
    "read.parsing": "workbooks text numbers time_zones vocabulary stage_codes",
    "read.common": "annotations filters source entry channels clock crops meaning",
    "read.signal_formats": (
        "edf_header edf brainvision eeglab mne_files text_columns text_signal bids"
    ),
    "read.annotation_formats": (
        "timed_table bare_tables dialects luna origins event_columns xml_annotations"
        " sheet_choice annotation_tables annotation_files stage_files"
    ),
    "read.scoring": "stage_times hypnograms marks own_marks corrections exclusions stimuli",
    "read.recordings": "joined signals companions positions",
    "read.in_memory": "given_marks given_signals given_stages",
    "read.published": "download checkpoint",
}
"""These modules lay directly in the package above."""
MOVED |= {
    f"{package.partition('.')[0]}.{name}": f"{package}.{name}"
    for package, names in _GROUPED.items()
    for name in names.split()
}
FOLDED = ("describe", "evaluate")
"""Packages of which only the former paths remain."""

MOVED_NAMES = {
    "study.study": {
        "formula_columns": "core.tabular.formula",
        **dict.fromkeys(("head_of", "uses_scalp"), "study.usage"),
    },
    "study.viewer_marks": {"unused_marks": "study.unused_marks"},
    "analyses.outputs": {"TABLES": "legacy.declarations"},
    "analyses.evaluation.draw": {"learning_curve": "draw.spindles"},
    "workflow.publish": {"EXPORTS": "legacy.declarations"},
    "store.tfr": {"read_tfr": "transform.partial_tfr"},
    "job.step": {"FAILURES": "job.failures"},
    "draw.cohort": {"coupling": "analyses.coupling.draw"},
    "aggregate.spindles": {"SCALP_SUFFIX": "detect.sources"},
    "aggregate.measures": {
        **dict.fromkeys(("tidy_measures", "UNTESTED"), "legacy.declarations"),
        **dict.fromkeys(("ANGLE", "NEVER_TESTED"), "aggregate.declared_measures"),
        **dict.fromkeys(("LONGEST_NAME", "wide_table"), "aggregate.wide"),
    },
    "analyses.chirp.method": {"polynomial_fits": "legacy.functions"},
    "core.tabular.frames": {"frame": "legacy.functions"},
    "detect.measures": {"KINDS": "core.tabular.common_columns"},
    "aggregate.atom_counts": {"add_to_dipoles": "analyses.dipoles.counts"},
}
"""For each module, the names that have left it, and the module that has each now."""
