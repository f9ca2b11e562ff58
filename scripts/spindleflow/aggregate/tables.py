"""The cohort tables that belong to no analysis, by the step that writes them."""

from spindleflow.core.tabular.tables import Table

SHARED_FAMILIES = ("spindles", "spindle_details", "scalp_spindles", "scalp_spindle_details")
"""The families of tests that belong to no analysis."""
_OF_EVENTS = "duration_s sigma_ptp_uv broadband_ptp_uv rms_uv frequency_hz cycles symmetry"
SPINDLE_MEASURES = tuple(
    kind + name
    for kind in ("", "slow_", "fast_")
    for name in f"density_per_min {_OF_EVENTS} relative_amplitude".split()
)
"""The tested measures of a detector's events, for planning, which must not import their code."""
MASKING_COLUMNS = "recording subject channel stage minutes masked_percent outlying_percent"
CORRECTION_COLUMNS = (
    "recording subject reviewed_channel reviewed_percent n_accepted n_rejected n_added"
    " restaged_min marked_artefact_min bad_channels"
)
FREQUENCY_CLUSTER_COLUMNS = (
    "source channel stage term from_hz to_hz sign mass p_value p_fdr n_subjects family"
)
SHARED: dict[str, tuple[Table, ...]] = {
    "summarise_spindles": (
        Table(
            "recordings.tsv",
            "Recording: minutes by stage, masked and analysed; or why it is excluded",
            "recording subject cohort status simulated channels staging duration_min W_min"
            " N1_min N2_min N3_min REM_min masked_min analysed_min scorers reason",
        ),
        Table(
            "acquisition.tsv",
            "Recording and analysed channel: its lead, reference, sampling rate, and the filters"
            " that the file states",
            "recording channel lead reference sfreq_hz highpass_hz lowpass_hz notch_hz",
        ),
        Table(
            "masking.tsv",
            "Recording, channel and scored stage: the share that is masked, and the share that"
            " only `artefacts.outlying_epochs` has removed",
            MASKING_COLUMNS,
        ),
        Table(
            "corrections.tsv",
            "Recording: what was [reviewed and"
            " corrected](../how-to/viewer.md#correct-events-stages-and-artefacts) in the viewer",
            CORRECTION_COLUMNS,
        ),
        Table(
            "notes.tsv",
            "Interpretation or warning. Those on the whole study have no recording",
            "recording level text",
        ),
        Table(
            "spindle_summary.tsv",
            "Recording, detector, channel and stage: counts, densities, mean measures, and with"
            " `adaptive` the individual peak frequencies. Only studies with `mp_dip` have"
            " `merged_count` and `reference`. The last columns give each measure for slow and for"
            " fast spindles, and their limit `fast_from_hz`",
            "recording subject source channel stage staging minutes count slow_count fast_count"
            " density_per_min slow_density_per_min fast_density_per_min duration_s sigma_ptp_uv"
            " broadband_ptp_uv rms_uv frequency_hz cycles symmetry own_frequency_hz own_slow_hz"
            " own_fast_hz merged_count reference relative_amplitude slow_* fast_*",
        ),
        Table(
            "density_by_frequency.parquet",
            "Recording, channel, stage and bin of 0.5 Hz: the density of the main detector's"
            " spindles in that bin",
            "recording subject source channel stage frequency_hz density_per_min",
        ),
        Table(
            "density_by_amplitude.parquet",
            "Recording, channel, stage and amplitude: the density of the main detector's spindles"
            " that reach that amplitude",
            "recording subject source channel stage sigma_ptp_uv density_above_per_min",
        ),
        Table(
            "events.parquet",
            "Detected event, with the [columns of its detector](outputs.md#events)",
            "recording subject source onset duration channel stage staging sigma_ptp_uv"
            " broadband_ptp_uv rms_uv frequency_hz cycles symmetry kind *",
        ),
    ),
    "summarise_calibration": (
        Table(
            "calibration.tsv",
            "Detector and number of marked minutes: the cross-validated F1, with its range over"
            " five choices of those minutes. Zero minutes is the shipped model. It and the last"
            " row have the density and mean duration of that model's events in the marked"
            " recordings",
            "detector held_out minutes f1 f1_low f1_high seen_in_training marks_from_review"
            " density_per_min duration_s",
        ),
    ),
    "statistics": (
        Table(
            "measures.tsv",
            "Recording, source, channel, stage and measure, of every analysis. One that"
            " `depends_on_count` is not tested between groups. One of a `part` of the night starts"
            " with that, as in `half_1_density_per_min`",
            "recording subject cohort staging source channel stage measure value family"
            " depends_on_count part",
        ),
        Table(
            "group_statistics.tsv",
            "Test: estimate, 95% interval, effect size, p and FDR-corrected p; the recordings"
            " `left_out`; the term's `meaning`, and the values that it `holds_at`; the"
            " [verdict](../explanation/sensitivity.md#verdicts) `after_correction`; the measure's"
            " `mean` over the recordings",
            "source channel stage measure term estimate low high effect_size p_value p_fdr"
            " model n_subjects n_recordings df left_out meaning holds_at family after_correction"
            " mean",
        ),
        Table(
            "group_means.tsv",
            "Primary measure and group: the mean and SD over subjects",
            "source channel stage measure group n_subjects mean sd",
        ),
        Table(
            "primary_results.tsv",
            "Primary measure and term, as text for a manuscript, with a column per group",
            "*",
        ),
        Table(
            "participants.tsv",
            "Covariate or measure of sleep, as text for a manuscript, with a column per group",
            "*",
        ),
        Table(
            "measures_wide.tsv",
            "Recording, with the sheet's covariates and a column per measure, for R or SPSS",
            "recording subject cohort *",
        ),
        Table(
            "reliability.tsv",
            "Measure, where nights are repeated: ICC(1,1) with its 95% interval",
            "source channel stage measure n_subjects n_recordings icc low high",
        ),
        Table(
            "clusters.tsv",
            "Cluster of adjacent channels on which a term has an effect; the recordings"
            " `left_out`, and those with `interpolated` channels",
            "source stage measure term channels n_channels sign mass p_value p_fdr n_subjects"
            " family left_out interpolated",
        ),
        Table(
            "frequency_clusters.tsv",
            "Cluster of adjacent frequencies at which a term has an effect on the main detector's"
            " density",
            FREQUENCY_CLUSTER_COLUMNS,
        ),
        Table(
            "circular_statistics.tsv",
            "Test of a phase: Rayleigh's over subjects (`preferred phase`), and each term's",
            "source channel stage measure term n_subjects phase_deg strength p_value p_fdr"
            " family left_out",
        ),
    ),
    "check_truth": (
        Table(
            "truth_recovery.tsv",
            "Simulated quantity of the demo",
            "quantity planted recovered",
        ),
    ),
    "reproduction": (
        Table(
            "reproduction.tsv",
            "Published figure: its [status](../how-to/reproducing.md#statuses), with a note",
            "paper item published measured status note",
        ),
        Table(
            "replication.tsv",
            "Published figure with [its own"
            " estimate](../how-to/reproducing.md#replicate-on-your-own-cohort)",
            "paper item published own finding differences",
        ),
    ),
    "compare_variants": (
        Table(
            "variants.tsv",
            "Variant and its changes",
            "variant changes",
        ),
        Table(
            "variant_findings.tsv",
            "Headline figure, with a column per variant",
            "finding *",
        ),
    ),
}
