"""The cohort tables, by the step that writes them."""

TABLES = {
    "summarise_spindles": "recordings notes spindle_summary events.parquet",
    "summarise_evaluation": "detection_scores detection_summary detection_overlap detector_tests "
    "density_duration density_duration_errors sst_rus_experiments sst_rus_importance "
    "sst_rus_choices sst_rus_segments.parquet",
    "summarise_calibration": "calibration",
    "summarise_chirp": "chirp chirp_curves.parquet chirp_control chirp_subjects chirp_statistics "
    "chirp_effects chirp_recovery",
    "summarise_qps": "qps qps_simulation qps_sweeps qps_delta qps_errors qps_variances "
    "qps_subjects qps_starts qps_non_spindles",
    "summarise_propagation": "propagation_pairs propagation_nights propagation_rejections "
    "propagation_threshold_variance propagation_cohort propagation_regressions "
    "propagation_correlations propagation_origins",
    "summarise_dipoles": "dipoles gradients dipole_snr dipole_marked dipole_accuracy "
    "dipole_counts dipole_errors.parquet",
    "summarise_coupling": "coupling coupling_events.parquet",
    "statistics": "measures group_statistics",
    "check_truth": "truth_recovery",
    "reproduction": "reproduction",
    "compare_variants": "variants variant_findings",
}


def outputs(step: str, prefix: str = "{variant}") -> dict[str, str]:
    """The step's findings, and its tables by name."""
    files = [name if "." in name else f"{name}.tsv" for name in TABLES[step].split()]
    tables = {name.partition(".")[0]: f"{prefix}tables/{name}" for name in files}
    return {"findings": f"{prefix}findings/{step}.json", **tables}
